import { setTimeout as delay } from 'node:timers/promises';
import { causeOf } from '../../common/errors.js';
import type { Notify } from '../../common/notice.js';
import { shared } from '../../common/sharing.js';
import { pictureFaults } from '../../model/health.js';
import type { RemoteStatus } from '../../model/remote.js';
import type { Status, Warning } from '../../model/status.js';
import type { Wall } from '../../model/wall.js';
import { REMOTE_COMMANDS, type RemoteCommand } from '../../remote/adapter.js';
import type { Adapters } from '../../remote/adapters.js';
import { LazyWorker } from '../../threads/lazy-worker.js';
import type { BoundCommands } from '../command.js';

export interface RemoteHost {
  readonly wall: Wall;
  readonly commands: BoundCommands;
  status(): Status;
}

interface RemoteOptions {
  readonly bind: string | undefined;
  readonly alertFiles: string | undefined;
}

const REPORT_EVERY_MS = 200;
const CLOSE_WITHIN_MS = 2000;

/** The show's end of the thread that has the adapters. */
export class RemoteLink {
  status: RemoteStatus = {};
  warnings: readonly Warning[] = [];

  readonly #host: RemoteHost;
  readonly #options: RemoteOptions;
  readonly #thread: LazyWorker<Adapters>;
  #isClosed = false;

  constructor(host: RemoteHost, options: RemoteOptions, notify: Notify) {
    const command = ([name, input]: RemoteCommand): unknown =>
      REMOTE_COMMANDS.includes(name) ? host.commands[name]!.call(input) : undefined;
    this.#host = host;
    this.#options = options;
    this.#thread = new LazyWorker({ script: 'runtime/sign/remote-thread.js', offer: () => ({ command, notify }) });
  }

  /** Tells the adapters of the wall as it is now. Calls that come close together share one report. */
  readonly report = shared(async (): Promise<void> => {
    const { remote, clips, input } = this.#host.wall;
    if (!remote || this.#isClosed) return;
    const status = this.#host.status();
    const { name, master, playing, schedule, warnings } = status;
    const report = {
      name,
      master,
      playing,
      schedule,
      warnings,
      clips: clips.map((clip) => clip.name),
      healthy: pictureFaults(status).length === 0,
    };
    const { bind, alertFiles } = this.#options;
    const osc = remote.osc && { ...remote.osc, bind, interfaces: input.interfaces };
    try {
      Object.assign(this, await this.#thread.methods.update({ ...remote, osc, alertFiles }, report));
    } catch (error) {
      const message = `Alerts and remote control have stopped: ${causeOf(error)}.`;
      this.warnings = [{ code: 'remote-failed', message, cure: 'The bridge keeps starting them again.' }];
    }
  }, REPORT_EVERY_MS);

  async testAlerts(): Promise<(string | null)[]> {
    await this.report();
    return this.#thread.methods.testAlerts();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    const closing = this.#thread.methods.close().catch(() => undefined);
    await Promise.race([closing, delay(CLOSE_WITHIN_MS, undefined, { ref: false })]);
    void this.#thread.close();
  }
}
