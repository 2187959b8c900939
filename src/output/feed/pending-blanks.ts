import { UNIVERSE_WAIT_MS } from '../../colour/wall-levels.js';
import type { WallState } from '../../model/wall-state.js';
import { addModules, type Addressee } from '../../stream/module-records.js';
import type { RecordWriter } from '../../stream/writer.js';

const REFRESH_MS = 500;
/** Nothing follows a blank to make good its loss, so on a line that can lose records it is sent this often. */
const LOSSY_BLANKS = 3;

/** An electrowetting module that a board may still be driving. */
export interface LitModule extends Addressee {
  /** What it was last sent; undefined once that was a blank. */
  readonly levels: Uint8Array | undefined;
  /** This run has sent it nothing, but an earlier one may have left it lit. */
  readonly isFromBefore?: boolean;
  /** Since when it has had no data. */
  readonly sinceMs?: number;
}

interface Leftover {
  module: LitModule;
  /** The output still carries it, so data may yet come. */
  readonly isAwaited: boolean;
  dueMs: number;
  blanksOwed: number;
}

/**
 * Lit modules that a reload has left without data. One that has left the output is blanked. One whose channels have
 * moved keeps its picture for as long as a module waits for its universes, and is then blanked too.
 */
export class Leftovers {
  readonly #byWire = new Map<number, Leftover>();
  readonly #blanks: number;

  constructor(isLossy: boolean) {
    this.#blanks = isLossy ? LOSSY_BLANKS : 1;
  }

  get isEmpty(): boolean {
    return this.#byWire.size === 0;
  }

  /** True while some module has not been sent its blank. */
  get owesBlanks(): boolean {
    return [...this.#byWire.values()].some(({ blanksOwed }) => blanksOwed > 0);
  }

  keep(module: LitModule, isAwaited: boolean): void {
    this.#byWire.set(module.wire, { module, isAwaited, dueMs: -Infinity, blanksOwed: this.#blanks });
  }

  /** The module has data again. */
  release(wire: number): void {
    this.#byWire.delete(wire);
  }

  takeAll(): LitModule[] {
    const modules = [...this.#byWire.values()].map(({ module }) => module);
    this.#byWire.clear();
    return modules;
  }

  /** The last link may have lost a blank. */
  restart(): void {
    for (const { module, isAwaited } of this.#byWire.values()) this.keep(module, isAwaited);
  }

  add(writer: RecordWriter, { tick, nowMs }: WallState, blanksAll: boolean): void {
    for (const leftover of this.#byWire.values()) {
      if (leftover.blanksOwed === 0) continue;
      const { levels, sinceMs = nowMs, panel } = leftover.module;
      const isHeld = levels && leftover.isAwaited && !blanksAll && nowMs - sinceMs < UNIVERSE_WAIT_MS;
      if (isHeld && nowMs < leftover.dueMs) continue;
      leftover.module = { ...leftover.module, sinceMs, levels: isHeld ? levels : undefined };
      leftover.dueMs = nowMs + REFRESH_MS;
      if (!isHeld) leftover.blanksOwed--;
      const sent = leftover.module.levels ?? new Uint8Array(panel.width * panel.height * panel.layers.length);
      addModules(writer, leftover.module, sent, tick);
    }
  }
}
