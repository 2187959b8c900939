import { closeSync, writeSync } from 'node:fs';
import { causeOf, errorCode } from '../../common/errors.js';
import type { Batch } from '../../stream/writer.js';
import { waitUntil, type Link, type LinkEvents } from './link.js';

const AGAIN_MS = 2;

/** A character device, such as /dev/null, opened so that it never blocks. */
export class DeviceLink implements Link {
  readonly #fd: number;
  readonly #events: LinkEvents;
  #again: NodeJS.Timeout | undefined;

  constructor(fd: number, events: LinkEvents) {
    this.#fd = fd;
    this.#events = events;
    events.up();
  }

  get isReady(): boolean {
    return this.#again === undefined;
  }

  send({ bytes }: Batch): void {
    this.#write(bytes, 0);
  }

  async close(waitMs: number): Promise<void> {
    if (waitMs > 0) await waitUntil(() => this.isReady, waitMs);
    clearTimeout(this.#again);
    if (this.#fd > 2) closeSync(this.#fd);
  }

  #write(bytes: Buffer, done: number): void {
    this.#again = undefined;
    try {
      done += writeSync(this.#fd, bytes, done);
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') {
        this.#events.down(causeOf(error), true);
        return;
      }
    }
    if (done < bytes.length) this.#again = setTimeout(() => this.#write(bytes, done), AGAIN_MS);
  }
}
