import { RequestError, type Api } from './api.js';
import { Watched } from './watched.js';

/** Long enough to be read, where the bridge is back at once. */
const ASK_AGAIN_MS = 4000;

/** Why the last action failed. It goes at the next action, and a lack of an answer goes when the bridge answers. */
export class Failures {
  readonly reason = new Watched('');
  #timer = 0;

  constructor(private readonly api: Api) {}

  /** Runs an action, and shows why if it fails. Resolves to whether it worked. */
  async attempt(action: () => Promise<unknown>): Promise<boolean> {
    this.clear();
    try {
      await action();
      return true;
    } catch (error) {
      this.show((error as Error).message);
      if (error instanceof RequestError && error.status === 0) this.#clearOnceAnswered();
      return false;
    }
  }

  show(reason: string): void {
    clearTimeout(this.#timer);
    this.#timer = 0;
    this.reason.value = reason;
  }

  clear(): void {
    this.show('');
  }

  #clearOnceAnswered(): void {
    const timer = setTimeout(() => {
      this.api.request('GET', '/healthz', { kind: 'urgent' }).then(
        () => timer === this.#timer && this.clear(),
        () => timer === this.#timer && this.#clearOnceAnswered(),
      );
    }, ASK_AGAIN_MS);
    this.#timer = timer;
  }
}
