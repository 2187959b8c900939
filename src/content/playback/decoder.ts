import { statSync } from 'node:fs';
import { causeOf } from '../../common/errors.js';
import type { Notice } from '../../common/notice.js';
import type { Fitting, Size } from '../../common/picture-fit.js';
import { USUAL_GAP_MS } from '../../protocols/capture/timeline.js';
import { isSameSize } from './clip.js';
import { openPlayable, type Playable, type TimedItem } from './playable.js';

export interface PlaySettings extends Fitting {
  readonly path: string;
  readonly loops: boolean;
}

/** The next stretch of a file. Its items' times count from its own start. */
export interface Chunk {
  readonly items: readonly TimedItem[];
  readonly lengthMs: number;
  /** It is the start of a new file, or of another pass through the same one. */
  readonly opens?: 'file' | 'pass';
  /** The file is over with it: this is what to say then. */
  readonly ending?: Notice;
  readonly notices: readonly Notice[];
  /** Why there is nothing to play just now. */
  readonly fault?: string;
}

const CHUNK_MS = 500;
const CHUNK_BYTES = 4_000_000;
/** A file that is being copied is tried once it has not changed for this long. */
const SETTLED_MS = 1000;
const RETRY_MS = 5000;
/** After this long it is played even if it is cut off, as it would be at the start. */
const ABANDONED_MS = 10_000;

const bytesIn = (item: TimedItem): number =>
  ('payload' in item ? item.payload : 'picture' in item ? item.picture.rgb : item.channels).byteLength;

/** Differs whenever a file's content may. Undefined for a pipe, and for a file that has gone. */
function stampOf(path: string): string | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() ? [stats.ino, stats.size, stats.mtimeMs].join() : undefined;
  } catch {
    return undefined;
  }
}

interface Reading {
  readonly file: Playable;
  readonly stamp: string | undefined;
  readonly size: Size;
  items: Generator<TimedItem, number>;
  /** Read, but due after the last chunk. */
  next: IteratorResult<TimedItem, number>;
  opens: Chunk['opens'];
  atMs: number;
  hasReportedDamage: boolean;
}

/** Reads a file for a `Player`, a chunk at a time, and takes up a new file of the same name. It belongs on a worker thread. */
export class Decoder {
  readonly #settings: PlaySettings;
  readonly #notices: Notice[] = [];
  #reading: Reading | undefined;
  /** While the file is being replaced: how it last looked, since when, and why it is not played. */
  #waiting: { stamp: string | undefined; sinceMs: number; triedMs: number; fault: string } | undefined;

  constructor(settings: PlaySettings) {
    this.#settings = settings;
  }

  /** The first call throws an InputError if the file holds nothing to play. */
  read(size: Size, nowMs: number): Chunk {
    const { path, loops } = this.#settings;
    if (this.#waiting) this.#tryNewFile(size, nowMs);
    else this.#reading ??= this.#open(size, (notice) => this.#notices.push(notice));
    let chunk: Omit<Chunk, 'notices'> = { items: [], lengthMs: 0 };
    if (this.#reading) {
      const { file, stamp } = this.#reading;
      let fault: string | undefined;
      try {
        chunk = this.#nextChunk(this.#refitted(this.#reading, size));
      } catch (error) {
        fault = causeOf(error);
      }
      // This comes after the reading, so that nothing is shown of a file that was half written.
      const now = stampOf(path);
      if (now !== undefined && now !== stamp && (loops || file.kind === 'still')) fault = `${path} is being replaced`;
      if (fault !== undefined) {
        this.close();
        this.#notices.length = 0;
        this.#waiting = { stamp: now, sinceMs: nowMs, triedMs: -Infinity, fault };
        chunk = { items: [], lengthMs: 0 };
      }
    }
    return { ...chunk, notices: this.#notices.splice(0), fault: this.#waiting?.fault };
  }

  close(): void {
    this.#reading?.file.close();
    this.#reading = undefined;
  }

  #open(size: Size, notify: (notice: Notice) => void): Reading {
    const { path } = this.#settings;
    const stamp = stampOf(path);
    const file = openPlayable(path, { ...this.#settings, size, notify }, 'playback-damaged');
    try {
      const items = file.items();
      return { file, stamp, size, items, next: items.next(), opens: 'file', atMs: 0, hasReportedDamage: false };
    } catch (error) {
      file.close();
      throw error;
    }
  }

  /** A picture is decoded again for a wall of a new size. One that moves and plays only once is not started again. */
  #refitted(reading: Reading, size: Size): Reading {
    const { kind } = reading.file;
    const isPicture = kind === 'still' || (kind === 'animation' && this.#settings.loops);
    if (
      !isPicture ||
      isSameSize(reading.size, size) ||
      !reading.stamp ||
      reading.stamp !== stampOf(this.#settings.path)
    )
      return reading;
    return (this.#reading = this.#open(size, () => undefined));
  }

  #tryNewFile(size: Size, nowMs: number): void {
    const waiting = this.#waiting!;
    const stamp = stampOf(this.#settings.path);
    if (stamp !== waiting.stamp) Object.assign(waiting, { stamp, sinceMs: nowMs, triedMs: -Infinity });
    if (stamp === undefined || nowMs - waiting.sinceMs < SETTLED_MS || nowMs - waiting.triedMs < RETRY_MS) return;
    waiting.triedMs = nowMs;
    try {
      const notices: Notice[] = [];
      // A recording has no length in its header, so only reading it through shows that it is cut off.
      const { file, items } = this.#open(size, (notice) => notices.push(notice));
      if (file.kind === 'recording') while (!items.next().done);
      file.close();
      const damage = notices.find(({ event }) => event !== 'picture-resized');
      if (damage && nowMs - waiting.sinceMs < ABANDONED_MS) throw new Error(damage.message);
      this.#reading = this.#open(size, (notice) => this.#notices.push(notice));
      this.#waiting = undefined;
    } catch (error) {
      waiting.fault = causeOf(error);
    }
  }

  #nextChunk(reading: Reading): Omit<Chunk, 'notices'> {
    const { path, loops } = this.#settings;
    if (reading.next.done && reading.next.value < Infinity) {
      reading.items = reading.file.items();
      Object.assign(reading, { next: reading.items.next(), opens: 'pass', atMs: 0 });
    }
    const { atMs: startMs, opens } = reading;
    const items: TimedItem[] = [];
    let ending: Notice = { level: 'info', event: 'playback-ended', message: `${path} has played to its end.` };
    for (let bytes = 0; !reading.next.done && bytes < CHUNK_BYTES && reading.next.value.atMs < startMs + CHUNK_MS;) {
      const item = reading.next.value;
      items.push({ ...item, atMs: item.atMs - startMs });
      bytes += bytesIn(item);
      try {
        reading.next = reading.items.next();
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
    reading.atMs = done ? value : Math.min(value.atMs, startMs + CHUNK_MS);
    return { items, lengthMs: reading.atMs - startMs, opens, ending: done && !loops ? ending : undefined };
  }
}
