import type { Notify } from '../common/notice.js';
import { namedModules } from '../common/ranges.js';
import type { PatternOptions } from '../model/pattern.js';
import type { Engine } from '../engine/engine.js';
import { chosenAddresses } from '../wall/patterns.js';

const describeMaster = (level: number): string => (level === 0 ? 'at blackout' : level === 255 ? 'at full' : 'down');

/** What an operator changes by hand. Each change is shown at once, and logged. */
export class Controls {
  readonly #engine: Engine;
  readonly #onChange: () => void;
  readonly #notify: Notify;

  constructor(engine: Engine, onChange: () => void, notify: Notify) {
    this.#engine = engine;
    this.#onChange = onChange;
    this.#notify = notify;
  }

  setPattern(name: string, where?: number | PatternOptions): void {
    const { overrides, wall } = this.#engine;
    overrides.set(wall, name, where);
    this.#onChange();
    const addresses = chosenAddresses(overrides.pattern!);
    const place = addresses ? namedModules(addresses) : 'the wall';
    this.#tell('pattern-set', `The test pattern "${name}" overrides the console on ${place}.`);
  }

  clearPattern(): void {
    const { overrides } = this.#engine;
    if (overrides.pattern) this.#tell('pattern-cleared', 'The test pattern is off.');
    overrides.pattern = null;
    this.#onChange();
  }

  setMaster(level: number): void {
    const { master } = this.#engine;
    const before = describeMaster(master.level);
    master.set(level);
    this.#onChange();
    // A fader sends many levels, and the log needs only the turning points.
    if (describeMaster(level) !== before) this.#tell('master', `The master is ${describeMaster(level)}.`);
  }

  #tell(event: string, message: string): void {
    this.#notify({ level: 'info', event, message });
  }
}
