import type { Status } from '../../model/status.js';
import type { Api } from './api.js';
import type { Failures } from './failures.js';
import type { BridgeState } from './state.js';
import { Watched } from './watched.js';

interface Parts {
  readonly api: Api;
  readonly state: BridgeState;
  readonly failures: Failures;
}

/** Something that an operator sets during a show, such as the master. The newest change replaces any before it. */
export class Control<Change extends object | null> {
  /** What has been asked for, and is not known to be done. */
  readonly pending = new Watched<Change | undefined>(undefined);
  #inFlight: AbortController | undefined;

  /** `statusOf` gives the part of the status that a reply tells of. A change that is null is sent as DELETE. */
  constructor(
    private readonly parts: Parts,
    private readonly path: string,
    private readonly statusOf: (reply: never) => Partial<Status>,
  ) {}

  /** Goes at once, whatever else is on its way. */
  set(change: Change): void {
    this.#inFlight?.abort();
    void this.#send(change);
  }

  /** For a fader, which moves faster than answers come: only its newest place follows the change that is on its way. */
  slide(change: Change): void {
    if (this.#inFlight) this.pending.value = change;
    else void this.#send(change);
  }

  async #send(change: Change): Promise<void> {
    const { api, state, failures } = this.parts;
    const { signal } = (this.#inFlight = new AbortController());
    this.pending.value = change;
    const options = { body: change ?? undefined, kind: 'urgent', signal } as const;
    const isDone = await failures.attempt(() =>
      state
        .showReply(api.json<never>(change ? 'PUT' : 'DELETE', this.path, options).then(this.statusOf))
        .catch((error: unknown) => {
          if (!signal.aborted) throw error;
        }),
    );
    if (signal.aborted) return;
    this.#inFlight = undefined;
    const next = this.pending.value;
    if (isDone && next !== change) void this.#send(next);
    else this.pending.value = undefined;
  }
}
