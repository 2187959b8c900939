import type { MessagePort, Worker } from 'node:worker_threads';
import { causeOf, InputError, Refusal, RunError, type RefusalReason } from '../common/errors.js';
import type { Problem } from '../profile/source.js';

/** An object on another thread: each method gives a promise, and arguments and results are copied. */
export type Remote<Api> = {
  readonly [Name in keyof Api]: Api[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

/** An error as it crosses between threads, which would otherwise lose its class. */
interface Failure {
  readonly message: string;
  readonly isInput: boolean;
  readonly reason?: RefusalReason;
  readonly problems?: readonly Problem[];
}

type Message =
  | { readonly id: number; readonly method: string; readonly args: unknown[] }
  | { readonly id: number; readonly result?: unknown; readonly failure?: Failure };

function toFailure(error: unknown): Failure {
  const isInput = error instanceof InputError;
  return {
    message: causeOf(error),
    isInput,
    reason: error instanceof Refusal ? error.reason : undefined,
    problems: isInput && 'problems' in error ? (error.problems as Problem[]) : undefined,
  };
}

async function toError({ message, isInput, reason, problems }: Failure): Promise<Error> {
  // Loaded late, because it brings the YAML parser with it.
  if (problems) return new (await import('../profile/source.js')).ProfileError(problems);
  if (reason !== undefined) return new Refusal(reason, message);
  return isInput ? new InputError(message) : new RunError(message);
}

/** The same bytes in memory that all threads share, so that they pass through the show's thread without a copy. */
export function toShared(bytes: Uint8Array): Uint8Array {
  const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
  shared.set(bytes);
  return shared;
}

/** An object whose every method is `call` with that method's name. */
export function remote<Api>(call: (method: string, args: unknown[]) => Promise<unknown>): Remote<Api> {
  return new Proxy({} as Remote<Api>, {
    get:
      (_, method) =>
      (...args: unknown[]) =>
        call(String(method), args),
  });
}

/** Method calls between two threads. It answers the other thread's calls with the methods of `own`. */
export class Calls {
  readonly #port: MessagePort | Worker;
  readonly #own: object;
  readonly #waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  #lastId = 0;

  constructor(port: MessagePort | Worker, own: object) {
    this.#port = port;
    this.#own = own;
    port.on('message', (message: Message) => {
      if ('method' in message) {
        void this.#answer(message.id, message.method, message.args);
        return;
      }
      const caller = this.#waiting.get(message.id);
      this.#waiting.delete(message.id);
      if (message.failure) void toError(message.failure).then((error) => caller?.reject(error));
      else caller?.resolve(message.result);
    });
  }

  readonly call = (method: string, args: unknown[]): Promise<unknown> =>
    new Promise((resolve, reject) => {
      const id = ++this.#lastId;
      this.#port.postMessage({ id, method, args });
      this.#waiting.set(id, { resolve, reject });
    });

  /** Fails every call that waits, because the other end has gone. */
  abandon(error: Error): void {
    for (const caller of this.#waiting.values()) caller.reject(error);
    this.#waiting.clear();
  }

  async #answer(id: number, method: string, args: unknown[]): Promise<void> {
    try {
      const result = await (this.#own as Record<string, (...args: unknown[]) => unknown>)[method]!(...args);
      this.#port.postMessage({ id, result });
    } catch (error) {
      this.#port.postMessage({ id, failure: toFailure(error) });
    }
  }
}
