import type { IncomingMessage } from 'node:http';
import { ORDER_HEADER } from '../messages.js';
import { HttpError } from './http.js';

const MOST_KEPT = 256;

/** On a weak network, a fader's level may arrive after the blackout that was sent later, and would end it. */
export class RequestOrder {
  /** For each sender and path, the one heard last coming last. */
  readonly #newest = new Map<string, number>();

  /** Throws an HttpError if a later request of the same sender has already come to this path. */
  check({ headers }: IncomingMessage, path: string): void {
    const given = headers[ORDER_HEADER.toLowerCase()];
    if (given === undefined) return;
    const [, sender, count] = /^([\w-]{1,64}) (\d{1,15})$/.exec(String(given)) ?? [];
    if (!sender) throw new HttpError(400, `${ORDER_HEADER} must be a name and a count, as in "desk-1 17"`);
    const key = `${sender} ${path}`;
    if (Number(count) < (this.#newest.get(key) ?? 0)) throw new HttpError(409, 'A later request has replaced this one');
    this.#newest.delete(key);
    this.#newest.set(key, Number(count));
    if (this.#newest.size > MOST_KEPT) this.#newest.delete(this.#newest.keys().next().value!);
  }
}
