import { causeOf } from '../../common/errors.js';
import type { Notice } from '../../common/notice.js';
import type { Fitting, Size } from '../../common/picture-fit.js';
import { runSteps, type NowOrLater, type Steps } from '../../common/steps.js';
import { refusePipe, stampOf } from '../../files/open.js';
import { USUAL_GAP_MS } from '../../protocols/capture/timeline.js';
import type { FileOpener } from './file-opener.js';
import { isSameSize, nextItem, type Items, type Playable, type Target, type TimedItem } from './playable.js';

export interface PlaySettings extends Fitting {
  readonly path: string;
  readonly loops: boolean;
  /** A file that cannot be played at the start is waited for, as one that is being replaced is. */
  readonly isOptional?: boolean;
  /** Each frame of an animation lasts at least this long. */
  readonly leastFrameMs?: number;
}

/** The next stretch of a file. Its items' times count from its own start. */
export interface Chunk {
  readonly items: readonly TimedItem[];
  readonly lengthMs: number;
  readonly kind?: Playable['kind'];
  /** It is the start of a new file, or of another pass through the same one. */
  readonly opens?: 'file' | 'pass';
  /** The file is over with it: this is what to say then. */
  readonly ending?: Notice;
  readonly notices: readonly Notice[];
  /** Why there is nothing to play just now. */
  readonly fault?: string;
}

const CHUNK_MS = 500;
/** Shorter, so that a video starts soon. */
const VIDEO_CHUNK_MS = 100;
const CHUNK_BYTES = 2_000_000;
/** A file that is being copied is tried once it has not changed for this long. */
const SETTLED_MS = 1000;
const RETRY_MS = 5000;
/** After this long it is played even if it is cut off, as it would be at the start. */
const ABANDONED_MS = 10_000;

const bytesIn = (item: TimedItem): number =>
  ('payload' in item ? item.payload : 'picture' in item ? item.picture.rgb : item.channels).byteLength;

interface Reading {
  readonly file: Playable;
  readonly stamp: string | undefined;
  readonly size: Size;
  items: Items;
  /** Read, but due after the last chunk. */
  next: IteratorResult<TimedItem, number>;
  opens: Chunk['opens'];
  atMs: number;
  hasReportedDamage: boolean;
}

/** Reads a file for a `Player`, a chunk at a time, and takes up a new file of the same name. It belongs on a worker thread. */
export class Decoder {
  readonly #settings: PlaySettings;
  readonly #opener: FileOpener;
  readonly #notices: Notice[] = [];
  #isClosed = false;
  #reading: Reading | undefined;
  /** While the file is being replaced: how it last looked, since when, and why it is not played. */
  #waiting: { stamp: string | undefined; sinceMs: number; triedMs: number; fault: string } | undefined;

  constructor(settings: PlaySettings, opener: FileOpener) {
    this.#opener = opener;
    this.#settings = settings;
  }

  /** The first call throws an InputError if the file holds nothing to play. A call must wait for the one before. */
  read(target: Target, nowMs: number): NowOrLater<Chunk> {
    return runSteps(this.#read(target, nowMs));
  }

  close(): void {
    this.#isClosed = true;
    this.#closeFile();
  }

  *#read(size: Target, nowMs: number): Steps<Chunk> {
    const { path, loops, isOptional } = this.#settings;
    if (this.#waiting) yield* this.#tryNewFile(size, nowMs);
    else if (!this.#reading) {
      const stamp = stampOf(path);
      try {
        this.#reading = yield* this.#open(size, (notice) => this.#notices.push(notice));
      } catch (error) {
        if (!isOptional) throw error;
        this.#waiting = { stamp, sinceMs: nowMs, triedMs: nowMs, fault: causeOf(error) };
      }
    }
    let chunk: Omit<Chunk, 'notices'> = { items: [], lengthMs: 0 };
    if (this.#reading) {
      const { file, stamp } = this.#reading;
      let fault: string | undefined;
      try {
        chunk = { ...(yield* this.#nextChunk(yield* this.#refitted(this.#reading, size))), kind: file.kind };
      } catch (error) {
        fault = causeOf(error);
      }
      // This comes after the reading, so that nothing is shown of a file that was half written.
      const now = stampOf(path);
      if (now !== undefined && now !== stamp && (loops || file.kind === 'still')) fault = `${path} is being replaced`;
      if (fault !== undefined) {
        this.#closeFile();
        this.#notices.length = 0;
        this.#waiting = { stamp: now, sinceMs: nowMs, triedMs: -Infinity, fault };
        chunk = { items: [], lengthMs: 0 };
      }
    }
    if (this.#isClosed) this.#closeFile();
    return { ...chunk, notices: this.#notices.splice(0), fault: this.#waiting?.fault };
  }

  #closeFile(): void {
    this.#reading?.file.close();
    this.#reading = undefined;
  }

  *#open(size: Target, notify: (notice: Notice) => void): Steps<Reading> {
    const { path, isOptional } = this.#settings;
    if (isOptional) refusePipe(path);
    const stamp = stampOf(path);
    const file = yield* this.#opener.open(path, { ...this.#settings, target: size, notify });
    try {
      const items = file.items();
      const next = yield* nextItem(items);
      return { file, stamp, size, items, next, opens: 'file', atMs: 0, hasReportedDamage: false };
    } catch (error) {
      file.close();
      throw error;
    }
  }

  /** A picture is decoded again for a wall of a new size. One that moves and plays only once is not started again. */
  *#refitted(reading: Reading, size: Target): Steps<Reading> {
    const { kind } = reading.file;
    const isPicture = kind === 'still' || ((kind === 'animation' || kind === 'video') && this.#settings.loops);
    if (
      !isPicture ||
      isSameSize(reading.size, size) ||
      !reading.stamp ||
      reading.stamp !== stampOf(this.#settings.path)
    )
      return reading;
    reading.file.close();
    return (this.#reading = yield* this.#open(size, () => undefined));
  }

  *#tryNewFile(size: Target, nowMs: number): Steps<void> {
    const waiting = this.#waiting!;
    const stamp = stampOf(this.#settings.path);
    if (stamp !== waiting.stamp) Object.assign(waiting, { stamp, sinceMs: nowMs, triedMs: -Infinity });
    if (stamp === undefined || nowMs - waiting.sinceMs < SETTLED_MS || nowMs - waiting.triedMs < RETRY_MS) return;
    waiting.triedMs = nowMs;
    try {
      const notices: Notice[] = [];
      // A recording has no length in its header, so only reading it through shows that it is cut off.
      const { file, items } = yield* this.#open(size, (notice) => notices.push(notice));
      if (file.kind === 'recording') while (!items.next().done);
      file.close();
      const damage = notices.find(({ event }) => event !== 'picture-resized');
      if (damage && nowMs - waiting.sinceMs < ABANDONED_MS) throw new Error(damage.message);
      this.#reading = yield* this.#open(size, (notice) => this.#notices.push(notice));
      this.#waiting = undefined;
    } catch (error) {
      waiting.fault = causeOf(error);
    }
  }

  *#nextChunk(reading: Reading): Steps<Omit<Chunk, 'notices'>> {
    const { path, loops } = this.#settings;
    if (this.#isClosed) return { items: [], lengthMs: 0 };
    if (reading.next.done && reading.next.value < Infinity) {
      reading.items = reading.file.items();
      Object.assign(reading, { next: yield* nextItem(reading.items), opens: 'pass', atMs: 0 });
    }
    const { atMs: startMs, opens } = reading;
    const endMs = startMs + (reading.file.kind === 'video' ? VIDEO_CHUNK_MS : CHUNK_MS);
    const items: TimedItem[] = [];
    let ending: Notice = { level: 'info', event: 'playback-ended', message: `${path} has played to its end.` };
    for (let bytes = 0; !reading.next.done && bytes < CHUNK_BYTES && reading.next.value.atMs < endMs;) {
      const item = reading.next.value;
      items.push({ ...item, atMs: item.atMs - startMs });
      bytes += bytesIn(item);
      try {
        reading.next = yield* nextItem(reading.items);
      } catch (error) {
        // A loop goes round from the last good frame of a damaged file, so that a wall with nobody near it plays on.
        reading.next = { done: true, value: item.atMs + USUAL_GAP_MS };
        ending = { level: 'error', event: 'playback-failed', message: `Playback has stopped: ${causeOf(error)}` };
        const message = `${causeOf(error)}. The loop goes round from there.`;
        if (loops && !reading.hasReportedDamage)
          this.#notices.push({ level: 'warning', event: 'playback-damaged', message });
        reading.hasReportedDamage = true;
      }
    }
    const { done, value } = reading.next;
    reading.opens = undefined;
    if (value === Infinity) return { items, lengthMs: 0, opens };
    reading.atMs = done ? value : Math.min(value.atMs, endMs);
    return { items, lengthMs: reading.atMs - startMs, opens, ending: done && !loops ? ending : undefined };
  }
}
