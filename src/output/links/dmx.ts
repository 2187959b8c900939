import { fork, type ChildProcess } from 'node:child_process';
import { causeOf } from '../../common/errors.js';
import type { Target } from '../../model/target.js';
import type { Batch } from '../../stream/writer.js';
import { deviceObstacle } from './device-fault.js';
import { DmxUniverses } from './dmx-universes.js';
import { waitUntil, type CurrentProfile, type Link, type LinkEvents, type Opener } from './link.js';

/** By way of the package's root, so that it is also found when this file is run from its source. */
const PROGRAM = new URL('../../../dist/output/links/dmx-process.js', import.meta.url);

type DmxTarget = Extract<Target, { kind: 'dmx' }>;

/** To the widget's process: the next universe, or the word to finish. */
export type DmxOrder = Uint8Array | 'finish';
/** From it. `taken` means that the last universe has started on its way, so there is room for another. */
export type DmxReport = 'opened' | 'taken' | { readonly fault: string };

/** A USB-DMX widget. Its driver throws where nothing can catch it, so it runs in a process of its own. */
class DmxLink implements Link {
  readonly #child: ChildProcess;
  readonly #universes: DmxUniverses;
  #isWaiting = false;
  #hasEnded = false;

  constructor({ path, driver }: DmxTarget, current: CurrentProfile, events: LinkEvents) {
    this.#universes = new DmxUniverses(() => current().settings);
    this.#child = fork(PROGRAM, [path, driver], {
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.#child.on('message', (report: DmxReport) => {
      if (report === 'opened') events.up();
      else if (report === 'taken') this.#isWaiting = false;
      else events.down(report.fault);
    });
    this.#child.on('error', (error) => events.down(`its driver's process failed: ${causeOf(error)}`));
    this.#child.on('close', (code, signal) => {
      this.#hasEnded = true;
      events.down(`its driver's process ended (${signal ?? `status ${code ?? ''}`})`);
    });
  }

  get isReady(): boolean {
    return !this.#isWaiting;
  }

  send(batch: Batch): void {
    const [universe] = this.#universes.take(batch, performance.now());
    if (!universe) return;
    this.#isWaiting = true;
    this.#order(universe.slots);
  }

  async close(waitMs: number): Promise<void> {
    if (waitMs > 0) {
      this.#order('finish');
      await waitUntil(() => this.#hasEnded, waitMs);
    }
    this.#child.kill('SIGKILL');
  }

  #order(order: DmxOrder): void {
    this.#child.send(order);
  }
}

export function dmxOpener(target: DmxTarget, current: CurrentProfile): Opener {
  return (events) => {
    const obstacle = deviceObstacle(target.path);
    if (obstacle === undefined) return new DmxLink(target, current, events);
    events.down(obstacle);
    return undefined;
  };
}
