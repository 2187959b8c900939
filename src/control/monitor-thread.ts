import type { AddressInfo } from 'node:net';
import { causeOf, RunError } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import { isOnNetwork } from '../discovery/services.js';
import { hostAndPort, pageAddress, settleTokens, TokenKeeper } from './http/tokens.js';
import type { ProfileStore } from '../store/profile-store.js';
import { controllerOf, type Controller } from './commands.js';
import type { Downloads, MonitorHost } from './host.js';
import { bridgeCalls } from './bridge-calls.js';
import type { TerminalSpace } from './terminal/terminal.js';
import { LazyListener } from './http/lazy-listener.js';
import { LazyWorker } from '../threads/lazy-worker.js';
import type { MonitorWorker } from './monitor-worker.js';
import type { WebSettings } from './http/web-server.js';

export interface MonitorParts {
  readonly host: MonitorHost;
  /** A program's own, or those of `ewd-bridge export`. */
  readonly downloads?: Downloads | 'console files';
  readonly store?: ProfileStore;
  /** True lets the holder of the token save to `store`. */
  readonly editable?: boolean;
  /** Where made tokens are kept from one run to the next. */
  readonly tokenFile?: string;
  /** Lets the guide ask for boards by mDNS, if the monitor or `inputAddress`, where consoles are heard, is on a network. */
  readonly mdns?: { readonly inputAddress: string };
}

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
/** V8 collects less often the larger a heap may grow, so small limits keep this thread's memory low. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 4, maxOldGenerationSizeMb: 384 };

/** Runs the web server and the terminal's drawing on one thread, which starts at the first request or drawing. */
export class MonitorThread {
  readonly #parts: MonitorParts;
  readonly #notify: Notify;
  readonly #controller: Controller;
  readonly #thread: LazyWorker<MonitorWorker>;
  readonly #lazyListener = new LazyListener(() => void this.#startServer());
  #settings: WebSettings | undefined;
  #isServing = false;
  #retryTimer: NodeJS.Timeout | undefined;
  #lastFault = '';
  #isClosed = false;

  constructor(parts: MonitorParts, notify: Notify) {
    this.#parts = parts;
    this.#notify = notify;
    this.#controller = controllerOf(parts.host, parts.store);
    this.#thread = new LazyWorker({
      script: 'control/monitor-worker.js',
      offer: () =>
        bridgeCalls(parts.host, this.#controller, {
          buildDownload: (format) => (parts.downloads as Downloads).build(format),
          report: (cause) => this.#report(cause),
        }),
      limits: HEAP_LIMITS,
      onDeath: (cause) => {
        this.#report(`its thread stopped (${cause}), and is started again`);
        // The set-up guide ran on that thread, so nothing else would end its draft.
        parts.store?.dropDraft().catch((error: unknown) => this.#report(causeOf(error)));
        if (this.#isServing) void this.#holdPort();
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
    const { downloads, store, editable = false, tokenFile, mdns } = this.#parts;
    const tokens = settleTokens(bound.address, { token, watchToken, editable, tokenFile }, (message) =>
      this.#notify({ level: 'warning', event: 'token-unsaved', message }),
    );
    const formats = downloads === 'console files' ? downloads : [...(downloads?.formats ?? [])];
    const commands = Object.fromEntries(
      Object.entries(this.#controller.commands).map(([name, command]) => [name, { ...command, call: undefined }]),
    );
    this.#settings = {
      bound,
      boundName: host,
      tokens,
      commands,
      hasFiles: store !== undefined,
      editable,
      downloads: formats,
      findsBoards: mdns !== undefined && [bound.address, mdns.inputAddress].some(isOnNetwork),
    };
    const { current } = new TokenKeeper(tokens);
    const watchUrl = tokens.isOpen ? undefined : pageAddress(bound, current.watchToken);
    return { url: pageAddress(bound, current.token), watchUrl };
  }

  /** Where the page is served, once it is. */
  get bound(): AddressInfo | undefined {
    return this.#settings?.bound;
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

  async #startServer(): Promise<void> {
    const { methods } = this.#thread;
    try {
      await methods.prepareServer(this.#settings!);
      await this.#lazyListener.handOver(() => methods.listen());
      this.#isServing = true;
    } catch (error) {
      this.#recoverFrom(error);
    }
  }

  async #holdPort(): Promise<void> {
    const { address, port } = this.#settings!.bound;
    this.#isServing = false;
    await this.#lazyListener.open(address, port).catch((error: unknown) => this.#recoverFrom(error));
  }

  #recoverFrom(error: unknown): void {
    if (this.#isClosed) return;
    this.#report(causeOf(error));
    this.#lazyListener.close();
    this.#retryTimer = setTimeout(() => void this.#holdPort(), RETRY_MS);
  }

  #report(cause: string): void {
    if (cause !== this.#lastFault)
      this.#notify({ level: 'error', event: 'monitor-failed', message: `The monitor failed: ${cause}` });
    this.#lastFault = cause;
  }
}
