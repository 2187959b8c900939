import { fork, type ChildProcess } from 'node:child_process';
import { causeOf } from '../../common/errors.js';
import type { Batch } from '../../stream/writer.js';
import type { TargetOf } from '../targets/kinds.js';
import { deviceObstacle } from './device-fault.js';
import { DmxUniverses } from './dmx-universes.js';
import { waitUntil, type Link, type LinkContext, type LinkEvents } from './link.js';

/** By way of the package's root, so that it is also found when this file is run from its source. */
const PROGRAM = new URL('../../../dist/output/links/dmx-process.js', import.meta.url);

/** To the widget's process: the next universe, or `finish`. */
export type DmxCommand = Uint8Array | 'finish';
/** From the widget's process. `taken` means that the last universe has started on its way, so there is room for another. */
export type DmxReport = 'opened' | 'taken' | { readonly fault: string };

/** A USB-DMX widget. Its driver throws where nothing can catch it, so it runs in a process of its own. */
class DmxLink implements Link {
  readonly #child: ChildProcess;
  readonly #universes: DmxUniverses;
  #isWaiting = false;
  #hasEnded = false;

  constructor({ path, driver }: TargetOf<'dmx'>, events: LinkEvents, context: LinkContext) {
    this.#universes = new DmxUniverses(() => context.settings);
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
    this.#child.send(universe.slots);
  }

  async close(waitMs: number): Promise<void> {
    if (waitMs > 0) {
      this.#child.send('finish');
      await waitUntil(() => this.#hasEnded, waitMs);
    }
    this.#child.kill('SIGKILL');
  }
}

export function openDmx(target: TargetOf<'dmx'>, events: LinkEvents, context: LinkContext): Link | undefined {
  const obstacle = deviceObstacle(target.path);
  if (obstacle === undefined) return new DmxLink(target, events, context);
  events.down(obstacle);
  return undefined;
}
