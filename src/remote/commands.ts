import { causeOf } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import { printable } from '../common/text.js';
import type { RemoteCommand, SendCommand } from './adapter.js';

/** Passes one adapter's commands to the show's thread, one at a time, and counts the messages that it cannot use. */
export class CommandQueue {
  unusable = 0;

  readonly #protocol: string;
  readonly #send: SendCommand;
  readonly #notify: Notify;
  /** Only the newest of each kind waits, so that a flood builds no queue. */
  readonly #waiting = new Map<string, { readonly address: string; readonly command: RemoteCommand }>();
  #isSending = false;

  constructor(protocol: 'OSC' | 'MQTT', send: SendCommand, notify: Notify) {
    this.#protocol = protocol;
    this.#send = send;
    this.#notify = notify;
  }

  add(address: string, command: RemoteCommand): void {
    const kind = [command[0], ...Object.keys(command[1] ?? {})].join();
    this.#waiting.delete(kind);
    this.#waiting.set(kind, { address, command });
    if (!this.#isSending) void this.#sendAll();
  }

  refuse(address: string, cause: string): void {
    this.unusable++;
    const message = printable(
      `${this.#protocol} ${address.slice(0, 80)} was not used: ${cause.replace(/(?<![.?])$/, '.')}`,
    );
    this.#notify({ level: 'warning', event: `${this.#protocol.toLowerCase()}-unusable`, message });
  }

  async #sendAll(): Promise<void> {
    this.#isSending = true;
    for (const [kind, { address, command }] of this.#waiting) {
      this.#waiting.delete(kind);
      await this.#send(command).catch((error: unknown) => this.refuse(address, causeOf(error)));
    }
    this.#isSending = false;
  }
}
