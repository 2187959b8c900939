import { createInterface, type Interface } from 'node:readline';

/** Lines that a person types. Standard input is opened only when the first is asked for. */
export class Keyboard {
  #input: Interface | undefined;
  #lines: AsyncIterator<string> | undefined;

  /** Undefined if the input has ended, or `signal` is aborted. */
  async ask(prompt: string, signal: AbortSignal): Promise<string | undefined> {
    if (signal.aborted) return undefined;
    this.#input ??= createInterface({ input: process.stdin, terminal: false });
    this.#lines ??= this.#input[Symbol.asyncIterator]();
    const close = (): void => this.close();
    signal.addEventListener('abort', close);
    process.stderr.write(prompt);
    const line = await this.#lines.next();
    signal.removeEventListener('abort', close);
    return line.done ? undefined : line.value;
  }

  close(): void {
    this.#input?.close();
  }
}
