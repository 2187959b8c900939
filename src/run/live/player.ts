import { causeOf } from '../../common/errors.js';
import { readChunks } from '../../files/read.js';
import type { Notify } from '../../common/notice.js';
import type { Receiver } from '../../pipeline/input/receiver.js';
import { readCapture, type CapturedPacket } from '../../pipeline/protocols/capture/read.js';

/** From a loop's last packet to its first: about one frame. */
const LOOP_GAP_MS = 25;
/** After a longer stall the show goes on from where it was, in place of rushing to catch up. */
const MAX_CATCH_UP_MS = 1000;

/** Feeds a recording to the receiver in real time. It keeps its place while a live console has the wall. */
export class Player {
  readonly #path: string;
  readonly #loops: boolean;
  readonly #notify: Notify;
  #packets: Generator<CapturedPacket, void>;
  #next: CapturedPacket | undefined;
  #startMs: number | undefined;
  /** Between two passes of a loop, when the earlier one began. */
  #lastStartMs: number | undefined;

  /** Throws an InputError if the file holds nothing to play. */
  constructor(path: string, loops: boolean, notify: Notify) {
    this.#path = path;
    this.#loops = loops;
    this.#notify = notify;
    this.#packets = readCapture(path, readChunks(path), (message) =>
      notify({ level: 'warning', event: 'playback-damaged', message }),
    );
    this.#next = this.#take();
  }

  /** Delivers the packets that are due. */
  advance(receiver: Receiver, nowMs: number): void {
    this.#startMs = Math.max(this.#startMs ?? nowMs, nowMs - (this.#next?.atMs ?? 0) - MAX_CATCH_UP_MS);
    try {
      while (this.#next && this.#startMs + this.#next.atMs <= nowMs) {
        const { protocol, payload, address, atMs } = this.#next;
        if (this.#lastStartMs !== undefined) receiver.standIns.rewind(this.#lastStartMs);
        this.#lastStartMs = undefined;
        receiver.receive(protocol, payload, address, this.#startMs + atMs, 'playback');
        this.#next = this.#take();
        if (this.#next) continue;
        if (!this.#loops) {
          this.#notify({ level: 'info', event: 'playback-ended', message: `${this.#path} has played to its end.` });
          return;
        }
        this.#packets = readCapture(this.#path, readChunks(this.#path), () => undefined);
        this.#next = this.#take();
        this.#lastStartMs = this.#startMs;
        this.#startMs += atMs + LOOP_GAP_MS;
        return;
      }
    } catch (error) {
      this.#next = undefined;
      this.#notify({ level: 'error', event: 'playback-failed', message: `Playback has stopped: ${causeOf(error)}` });
    }
  }

  close(): void {
    this.#packets.return();
  }

  #take(): CapturedPacket | undefined {
    const { done, value } = this.#packets.next();
    return done ? undefined : value;
  }
}
