import { close, fstatSync, ftruncate, write } from 'node:fs';
import { promisify } from 'node:util';
import { causeOf } from '../../common/errors.js';
import { MEGABYTE } from '../../files/read.js';
import type { Batch } from '../../stream/writer.js';
import { waitUntil, type Link, type LinkEvents } from './link.js';

/** A disk that falls this far behind has pictures skipped, like any slow output. */
const MAX_QUEUED_BYTES = 64 * MEGABYTE;
/** A recording is worth a longer wait than a board. */
const CLOSE_WAIT_MS = 10_000;
const SPARE_BUFFERS = 2;

/** A regular file. It is a recording, so it gets every tick: batches queue while the disk is busy. */
export class DiskLink implements Link {
  readonly #fd: number;
  readonly #events: LinkEvents;
  readonly #queue: { buffer: Buffer; length: number }[] = [];
  readonly #spare: Buffer[] = [];
  #queuedBytes = 0;
  /** The file's length up to the end of its last whole batch. */
  #wholeBytes: number;
  #isClosed = false;

  constructor(fd: number, events: LinkEvents) {
    this.#fd = fd;
    this.#events = events;
    this.#wholeBytes = fstatSync(fd).size;
    events.up();
  }

  get isReady(): boolean {
    return this.#queuedBytes < MAX_QUEUED_BYTES;
  }

  send({ bytes }: Batch): void {
    const spare = this.#spare.pop();
    const buffer = spare && spare.length >= bytes.length ? spare : Buffer.allocUnsafeSlow(bytes.length);
    bytes.copy(buffer);
    this.#queuedBytes += buffer.length;
    if (this.#queue.push({ buffer, length: bytes.length }) === 1) this.#write(0);
  }

  hasDelivered(): boolean {
    return this.#queue.length === 0;
  }

  async close(waitMs: number): Promise<void> {
    if (waitMs > 0 && !(await waitUntil(() => this.#queue.length === 0, CLOSE_WAIT_MS)))
      this.#events.down('the disk did not take the end of the stream in time', true);
    this.#isClosed = true;
    if (this.#queue.length === 0) await this.#release();
  }

  #write(done: number): void {
    const { buffer, length } = this.#queue[0]!;
    write(this.#fd, buffer, done, length - done, null, (error, written) => {
      if (error) this.#fail(error);
      else if (done + written < length) this.#write(done + written);
      else this.#next();
    });
  }

  #next(): void {
    const { buffer, length } = this.#queue.shift()!;
    this.#wholeBytes += length;
    this.#queuedBytes -= buffer.length;
    if (this.#spare.length < SPARE_BUFFERS) this.#spare.push(buffer);
    if (this.#isClosed) void this.#release();
    else if (this.#queue.length > 0) this.#write(0);
  }

  /** Takes back the part of a batch that did fit, so that the file holds whole ticks. */
  #fail(error: Error): void {
    const report = (): void => {
      this.#queue.length = 0;
      if (this.#isClosed) void this.#release();
      else this.#events.down(causeOf(error), true);
    };
    // Standard output may be shared with other writers, so its length is not ours to change.
    if (this.#fd > 2 && fstatSync(this.#fd).size > this.#wholeBytes) ftruncate(this.#fd, this.#wholeBytes, report);
    else report();
  }

  async #release(): Promise<void> {
    if (this.#fd <= 2) return;
    await promisify(close)(this.#fd).catch((error: unknown) => this.#events.down(causeOf(error), true));
  }
}
