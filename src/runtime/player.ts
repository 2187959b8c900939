import { causeOf } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import type { Receiver } from '../input/receiver.js';
import { USUAL_GAP_MS } from '../protocols/capture/timeline.js';
import type { ClipOptions } from '../content/playback/open.js';
import { openShow, type Cue, type Show } from '../content/playback/show.js';

/** After a longer stall the show goes on from where it was, in place of rushing to catch up. */
const MAX_CATCH_UP_MS = 1000;

/** Feeds a recording, a sequence or a picture to the receiver in real time. It runs on unseen behind a live console. */
export class Player {
  readonly #path: string;
  readonly #loops: boolean;
  readonly #notify: Notify;
  readonly #show: Show;
  #cues: Generator<Cue, number>;
  #next: Cue | undefined;
  #startMs: number | undefined;
  #hasReportedDamage = false;
  /** Between two passes of a looped recording, when the earlier one began. */
  #lastStartMs: number | undefined;

  /** Throws an InputError if the file holds nothing to play. */
  constructor(path: string, loops: boolean, notify: Notify, options: Omit<ClipOptions, 'notify'>) {
    this.#path = path;
    this.#loops = loops;
    this.#notify = notify;
    this.#show = openShow(path, { ...options, notify }, 'playback-damaged');
    this.#cues = this.#begin();
  }

  /** Delivers the packets that are due. */
  advance(receiver: Receiver, nowMs: number): void {
    this.#startMs = Math.max(this.#startMs ?? nowMs, nowMs - (this.#next?.atMs ?? 0) - MAX_CATCH_UP_MS);
    try {
      while (this.#next && this.#startMs + this.#next.atMs <= nowMs) {
        if (this.#lastStartMs !== undefined) receiver.standIns.rewind(this.#lastStartMs);
        this.#lastStartMs = undefined;
        for (const { protocol, payload, address } of this.#next.packets(receiver.merger.wall))
          receiver.receive(protocol, payload, address, this.#startMs + this.#next.atMs, 'playback');
        const { done, value } = this.#after(this.#next);
        this.#next = done ? undefined : value;
        if (!done) continue;
        if (!this.#loops) {
          this.#notify({ level: 'info', event: 'playback-ended', message: `${this.#path} has played to its end.` });
          return;
        }
        this.#cues = this.#begin();
        if (this.#show.kind === 'capture') this.#lastStartMs = this.#startMs;
        this.#startMs += value;
        return;
      }
    } catch (error) {
      this.#next = undefined;
      this.#notify({ level: 'error', event: 'playback-failed', message: `Playback has stopped: ${causeOf(error)}` });
    }
  }

  close(): void {
    this.#show.close();
  }

  /** A loop goes round from the last good frame of a damaged file, so that a wall with nobody near it plays on. */
  #after({ atMs }: Cue): IteratorResult<Cue, number> {
    try {
      return this.#cues.next();
    } catch (error) {
      if (!this.#loops) throw error;
      const message = `${causeOf(error)}. The loop goes round from there.`;
      if (!this.#hasReportedDamage) this.#notify({ level: 'warning', event: 'playback-damaged', message });
      this.#hasReportedDamage = true;
      return { done: true, value: atMs + USUAL_GAP_MS };
    }
  }

  #begin(): Generator<Cue, number> {
    const cues = this.#show.cues();
    try {
      const { done, value } = cues.next();
      this.#next = done ? undefined : value;
    } catch (error) {
      this.close();
      throw error;
    }
    return cues;
  }
}
