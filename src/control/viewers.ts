import type { AddressInfo } from 'node:net';
import { causeOf, RunError } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import { hostAndPort, makeKeys, pageAddress } from './http/keys.js';
import { showCalls, type ShowParts } from './show-calls.js';
import type { TerminalSpace } from './terminal/terminal.js';
import { LazyListener } from './http/lazy-listener.js';
import { SideThread } from '../threads/side-thread.js';
import type { ViewerCalls } from './threads/viewers-thread.js';
import type { WebSettings } from './http/web-server.js';

export interface WebOptions {
  readonly host: string;
  /** 0 takes any free port. */
  readonly port: number;
  /** Asked for on any address but loopback, where one is made if none is given. */
  readonly token?: string;
  /** Lets its holder watch, but change nothing. One is made wherever a token is needed to watch. */
  readonly watchToken?: string;
}

export interface PageAddresses {
  /** The page's address, with `?token=` when one is needed. */
  readonly url: string;
  /** The same for somebody who may only watch. Undefined on loopback, where watching needs no token. */
  readonly watchUrl?: string;
}

const RETRY_MS = 1000;
/** What a viewer makes is garbage at once, and V8 lets more of it lie the larger the heap may grow. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 4, maxOldGenerationSizeMb: 384 };

/** Everything that looks at a show, on one thread of its own. That thread starts when somebody first looks. */
export class Viewers {
  readonly #parts: ShowParts;
  readonly #notify: Notify;
  readonly #thread: SideThread<ViewerCalls>;
  readonly #lazyListener = new LazyListener(() => void this.#answerDoor());
  #settings: WebSettings | undefined;
  #isServing = false;
  #retryTimer: NodeJS.Timeout | undefined;
  #lastFault = '';
  #isClosed = false;

  constructor(parts: ShowParts, notify: Notify) {
    this.#parts = parts;
    this.#notify = notify;
    this.#thread = new SideThread({
      script: 'control/threads/viewers-thread.js',
      offer: () => showCalls(parts, (cause) => this.#report(cause)),
      limits: HEAP_LIMITS,
      onDeath: (cause) => {
        this.#report(`its thread stopped (${cause}), and is started again`);
        // The guide that was trying a draft has gone with it.
        parts.store?.dropDraft().catch((error: unknown) => this.#report(causeOf(error)));
        if (this.#isServing) void this.#waitAtDoor();
      },
    });
  }

  /** Serves the page, the API and the live feed. Rejects with a RunError if it cannot listen. */
  async serve({ host, port, token, watchToken }: WebOptions): Promise<PageAddresses> {
    let bound: AddressInfo;
    try {
      bound = await this.#lazyListener.open(host, port);
    } catch (error) {
      throw new RunError(`The monitor cannot listen on ${hostAndPort(host, port)}: ${causeOf(error)}`);
    }
    const { downloads, store, editable = false } = this.#parts;
    const keys = makeKeys(bound.address, { token, watchToken, editable });
    const formats = downloads === 'console files' ? downloads : [...(downloads?.formats ?? [])];
    this.#settings = { bound, boundName: host, keys, hasFiles: store !== undefined, editable, downloads: formats };
    const watchUrl = keys.isOpen ? undefined : pageAddress(bound, keys.watchToken);
    return { url: pageAddress(bound, keys.token), watchUrl };
  }

  /** The wall and a few lines of status, to fit a terminal. */
  terminalLines(space: TerminalSpace): Promise<string[]> {
    return this.#thread.methods.terminalLines(space);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#retryTimer);
    this.#lazyListener.close();
    await this.#thread.close();
  }

  async #answerDoor(): Promise<void> {
    const { methods } = this.#thread;
    try {
      await methods.prepareServer(this.#settings!);
      await this.#lazyListener.handOver(() => methods.listen());
      this.#isServing = true;
    } catch (error) {
      this.#recoverFrom(error);
    }
  }

  async #waitAtDoor(): Promise<void> {
    const { address, port } = this.#settings!.bound;
    this.#isServing = false;
    await this.#lazyListener.open(address, port).catch((error: unknown) => this.#recoverFrom(error));
  }

  #recoverFrom(error: unknown): void {
    if (this.#isClosed) return;
    this.#report(causeOf(error));
    this.#lazyListener.close();
    this.#retryTimer = setTimeout(() => void this.#waitAtDoor(), RETRY_MS);
  }

  #report(cause: string): void {
    if (cause !== this.#lastFault)
      this.#notify({ level: 'error', event: 'monitor-failed', message: `The monitor failed: ${cause}` });
    this.#lastFault = cause;
  }
}
