import { getHeapStatistics } from 'node:v8';
import { Worker, type ResourceLimits } from 'node:worker_threads';
import { causeOf, RunError } from '../common/errors.js';
import { packagePath } from '../common/package.js';
import { Calls, remote, type Remote } from './calls.js';

/** V8 lets a heap grow to four times its contents if it may reach 2,048 MB, and to under twice if not. */
const HEAP_MB = 1536;

export interface LazyWorkerOptions {
  /** Its code, by its path in `dist/`. */
  readonly script: string;
  /** Makes the object whose methods the worker may call. It is called at each start. */
  readonly offer?: () => object;
  /** It is ended when it has had no call for this long, which gives its memory back. */
  readonly idleMs?: number;
  readonly limits?: ResourceLimits;
  readonly beforeCall?: () => void;
  /** Is called when the worker ends by itself, as in a crash. */
  readonly onDeath?: (cause: string) => void;
}

/** A worker that starts when it is first called, and again at the next call after it has ended or died. */
export class LazyWorker<Api> {
  readonly methods: Remote<Api> = remote((method, args) => this.#call(method, args));

  readonly #options: LazyWorkerOptions;
  #running: { readonly worker: Worker; readonly calls: Calls } | undefined;
  #openCalls = 0;
  #idleTimer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(options: LazyWorkerOptions) {
    this.#options = options;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#end();
  }

  async #call(method: string, args: unknown[]): Promise<unknown> {
    if (this.#isClosed) throw new RunError('the bridge is stopping');
    const { idleMs, beforeCall } = this.#options;
    beforeCall?.();
    const { calls } = (this.#running ??= this.#start());
    clearTimeout(this.#idleTimer);
    this.#openCalls++;
    try {
      return await calls.call(method, args);
    } finally {
      if (--this.#openCalls === 0 && idleMs !== undefined)
        this.#idleTimer = setTimeout(() => void this.#end(), idleMs).unref();
    }
  }

  #start(): { worker: Worker; calls: Calls } {
    const { script, offer, limits, onDeath } = this.#options;
    const maxOldGenerationSizeMb = Math.min(HEAP_MB, Math.floor(getHeapStatistics().heap_size_limit / 2 ** 20));
    const resourceLimits = { maxOldGenerationSizeMb, ...limits };
    // Some of the program's own options, such as --input-type, would stop a worker from starting.
    const worker = new Worker(packagePath(`dist/${script}`), { execArgv: [], resourceLimits });
    const calls = new Calls(worker, offer?.() ?? {});
    let cause = 'it was ended';
    worker.on('error', (error) => (cause = causeOf(error)));
    worker.on('exit', () => {
      calls.abandon(new RunError(`the thread that did this work has stopped: ${cause}`));
      if (this.#running?.worker !== worker) return;
      this.#running = undefined;
      onDeath?.(cause);
    });
    return { worker, calls };
  }

  async #end(): Promise<void> {
    const worker = this.#running?.worker;
    this.#running = undefined;
    clearTimeout(this.#idleTimer);
    await worker?.terminate();
  }
}
