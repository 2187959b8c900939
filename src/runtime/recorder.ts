import { open, type FileHandle } from 'node:fs/promises';
import { causeOf, RunError } from '../common/errors.js';
import { MEGABYTE } from '../files/read.js';
import { setAside } from '../files/keep.js';
import type { Notify } from '../common/notice.js';
import type { Arrival } from '../net/reader.js';
import { pcapngHeader, pcapngPacket } from '../protocols/capture/write.js';
import { BEAT_MS, RecorderClock } from './recorder-clock.js';

const MAX_BACKLOG_BYTES = 32 * MEGABYTE;

/** Writes what the bridge receives to a pcapng file. A slow or full disk costs the recording, never the show. */
export class Recorder {
  /** Set once the file cannot be written. */
  failure: string | undefined;

  readonly #path: string;
  readonly #file: FileHandle;
  readonly #notify: Notify;
  readonly #clock = new RecorderClock(performance.now());
  readonly #beats = setInterval(() => this.#clock.beat(performance.now()), BEAT_MS).unref();
  #backlog = [pcapngHeader()];
  #backlogBytes = 0;
  #isBehind = false;
  #writing: Promise<void> | undefined;

  private constructor(path: string, file: FileHandle, notify: Notify) {
    this.#path = path;
    this.#file = file;
    this.#notify = notify;
  }

  static async open(path: string, notify: Notify): Promise<Recorder> {
    setAside(path, (message) => notify({ level: 'info', event: 'file-kept', message }));
    try {
      return new Recorder(path, await open(path, 'w'), notify);
    } catch (error) {
      throw new RunError(`Cannot record to ${path}: ${causeOf(error)}`);
    }
  }

  add(payload: Uint8Array, { address, port: sourcePort, destination, atMs }: Arrival, port: number): void {
    if (this.failure !== undefined) return;
    if (this.#backlogBytes > MAX_BACKLOG_BYTES) {
      if (!this.#isBehind)
        this.#notify({
          level: 'warning',
          event: 'recording-behind',
          message: `The disk is too slow: ${this.#path} will miss packets.`,
        });
      this.#isBehind = true;
      return;
    }
    const datagram = { address, sourcePort, destination, port, payload };
    const block = pcapngPacket(datagram, performance.timeOrigin + this.#clock.timeOf(atMs));
    this.#backlog.push(block);
    this.#backlogBytes += block.length;
  }

  /** Hands the backlog to the system, so that a crash loses next to nothing. */
  flush(): void {
    if (this.#writing || this.#backlog.length === 0) return;
    const bytes = Buffer.concat(this.#backlog);
    this.#backlog = [];
    this.#backlogBytes = 0;
    this.#writing = this.#file
      .writeFile(bytes)
      .catch((error: unknown) => {
        this.failure = `Cannot record to ${this.#path}: ${causeOf(error)}`;
        this.#backlog = [];
        this.#notify({
          level: 'error',
          event: 'recording-failed',
          message: `${this.failure}. The recording ends here; the wall goes on.`,
        });
      })
      .finally(() => (this.#writing = undefined));
  }

  async close(): Promise<void> {
    clearInterval(this.#beats);
    await this.#writing;
    this.flush();
    await this.#writing;
    await this.#file.close();
  }
}
