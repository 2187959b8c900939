import { Socket } from 'node:net';
import { causeOf } from '../../common/errors.js';
import type { Batch } from '../../stream/writer.js';
import { waitUntil, type Link, type LinkEvents } from './link.js';

const WATCH_MS = 250;

/** A FIFO, or standard output when another program reads it. */
export class PipeLink implements Link {
  readonly #socket: Socket;
  readonly #watch: NodeJS.Timeout | undefined;

  /** An idle pipe does not notice that its reader has gone, so `absence` is polled. It gives the reason if so. */
  constructor(fd: number, events: LinkEvents, absence?: () => string | undefined) {
    this.#socket = new Socket({ fd, readable: false, writable: true });
    this.#socket.on('error', (error) => events.down(causeOf(error)));
    this.#watch =
      absence &&
      setInterval(() => {
        const reason = absence();
        if (reason !== undefined) events.down(reason);
      }, WATCH_MS);
    events.up();
  }

  get isReady(): boolean {
    return this.#socket.writableLength === 0;
  }

  send({ bytes }: Batch): void {
    this.#socket.write(bytes);
  }

  async close(waitMs: number): Promise<void> {
    clearInterval(this.#watch);
    if (waitMs > 0) await waitUntil(() => this.isReady || this.#socket.destroyed, waitMs);
    this.#socket.destroy();
  }
}
