import { constants } from 'node:fs';
import { mkdir, open, rename, type FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import { causeOf } from '../../common/errors.js';
import { serialQueue } from '../../common/sharing.js';
import { MEGABYTE } from '../../files/read.js';
import type { Warning } from '../../model/status.js';

/** What was on the wall. `marks` names whatever kept it from being seen whole. */
export interface Shown {
  readonly clip: string;
  readonly item: string;
  readonly by: string;
  readonly marks: string;
}

/** For a download: the rows in each file after its first two lines, up to `bytes`, and then `rows`. */
export interface PlayLogParts {
  readonly heading: string;
  readonly files: readonly { readonly path: string; readonly bytes: number }[];
  readonly rows: string;
}

const HEADING = 'start,end,seconds,clip,item,chosen_by,marks\n';
const FILE_START = `# ewd-bridge proof of play, version 1\n${HEADING}`;
const WRITE_EVERY_MS = 5000;
/** Rows are kept in memory, up to this many, while they cannot be written. */
const MAX_UNWRITTEN = 10_000;
const LONGEST_ROW_BYTES = 16_384;

const isSame = (a: Shown | undefined, b: Shown | undefined): boolean =>
  a?.clip === b?.clip && a?.item === b?.item && a?.by === b?.by && a?.marks === b?.marks;

/** Where a file's last whole row ends, since a power cut may have torn one. Undefined for a file that is not ours. */
async function wholeLength(file: FileHandle): Promise<number | undefined> {
  const { size } = await file.stat();
  const read = async (from: number, length: number): Promise<Buffer> =>
    (await file.read(Buffer.alloc(length), 0, length, from)).buffer;
  if (size === 0) return 0;
  if ((await read(0, FILE_START.length)).toString() !== FILE_START) return undefined;
  const from = Math.max(0, size - LONGEST_ROW_BYTES);
  const end = (await read(from, size - from)).lastIndexOf('\n');
  return end < 0 ? undefined : from + end + 1;
}

/** Proof of play, as CSV in two files: when the newer is full, it replaces the older. */
export class PlayLog {
  warning: Warning | undefined;

  readonly #path: string | undefined;
  readonly #maxFileBytes: number;
  readonly #queue = serialQueue();
  readonly #unwritten: string[] = [];
  #current: { readonly shown: Shown; readonly startedAt: number; readonly startMs: number } | undefined;
  /** The length of the file's finished rows. The row that is still going on follows them, and is written again. */
  #finishedBytes: number | undefined;
  #dueMs = -Infinity;

  /** Without a `path`, only the newest rows are kept, in memory. */
  constructor(path: string | undefined, maxFileBytes = 16 * MEGABYTE) {
    this.#path = path;
    this.#maxFileBytes = maxFileBytes;
  }

  /** To be called in each tick. Lengths are from `nowMs`, which never leaps, and a leap of the date starts a new row. */
  note(shown: Shown | undefined, nowMs: number): void {
    const current = this.#current;
    const hasLeapt = current && Math.abs(Date.now() - current.startedAt - (nowMs - current.startMs)) > 60_000;
    if (hasLeapt || !isSame(shown, current?.shown)) {
      if (current && this.#unwritten.push(this.#currentRow(nowMs)) > MAX_UNWRITTEN) this.#unwritten.shift();
      this.#current = shown && { shown, startedAt: Date.now(), startMs: nowMs };
    }
    if (nowMs < this.#dueMs || (!this.#current && this.#unwritten.length === 0)) return;
    this.#dueMs = Infinity;
    void this.#queue(() => this.#write(nowMs)).then(() => (this.#dueMs = nowMs + WRITE_EVERY_MS));
  }

  parts(nowMs: number): Promise<PlayLogParts> {
    return this.#queue(async () => {
      await this.#write(nowMs);
      const path = this.#path;
      const files =
        path === undefined
          ? []
          : [
              { path: `${path}.older`, bytes: Infinity },
              { path, bytes: this.#finishedBytes ?? Infinity },
            ];
      return { heading: HEADING, files, rows: this.#unwritten.join('') + this.#currentRow(nowMs) };
    });
  }

  close(nowMs: number): Promise<void> {
    this.note(undefined, nowMs);
    return this.#queue(() => this.#write(nowMs));
  }

  #currentRow(nowMs: number): string {
    if (!this.#current) return '';
    const { shown, startedAt, startMs } = this.#current;
    const lengthMs = Math.max(0, nowMs - startMs);
    const times = [startedAt, startedAt + lengthMs].map((ms) => new Date(ms).toISOString());
    const words = [shown.clip, shown.item, shown.by, shown.marks].map((text) => text.replace(/\p{Cc}/gu, ' '));
    return stringify([[...times, (lengthMs / 1000).toFixed(3), ...words]], { escape_formulas: true });
  }

  async #write(nowMs: number): Promise<void> {
    const path = this.#path;
    if (path === undefined) return;
    const rows = this.#unwritten.splice(0);
    try {
      await this.#append(path, rows.join(''), this.#currentRow(nowMs));
      this.warning = undefined;
    } catch (error) {
      this.#unwritten.unshift(...rows);
      this.#unwritten.splice(0, this.#unwritten.length - MAX_UNWRITTEN);
      const message = `The proof of play cannot be written to ${path}: ${causeOf(error)}.`;
      this.warning = {
        code: 'play-log-unsaved',
        message,
        cure: 'Make that folder writable, or name another with --state.',
      };
    }
  }

  async #append(path: string, finished: string, current: string): Promise<void> {
    await mkdir(dirname(path), { recursive: true });
    const file = await open(path, constants.O_RDWR | constants.O_CREAT);
    let at: number | undefined;
    try {
      // Somebody may have deleted the file, or cut it short.
      const known = this.#finishedBytes ?? Infinity;
      at = known <= (await file.stat()).size ? known : await wholeLength(file);
      if (at !== undefined && at < this.#maxFileBytes) {
        const rows = (at === 0 ? FILE_START : '') + finished;
        const bytes = Buffer.from(rows + current);
        this.#finishedBytes = at;
        if ((await file.write(bytes, 0, bytes.length, at)).bytesWritten < bytes.length)
          throw new Error('the disk is full');
        await file.truncate(at + bytes.length);
        this.#finishedBytes = at + Buffer.byteLength(rows);
        return;
      }
      if (at !== undefined) await file.truncate(at);
    } finally {
      await file.close();
    }
    await rename(path, `${path}.${at === undefined ? 'bak' : 'older'}`);
    this.#finishedBytes = undefined;
    await this.#append(path, finished, current);
  }
}
