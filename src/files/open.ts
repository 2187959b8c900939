import { statSync, type Stats } from 'node:fs';
import { InputError } from '../common/errors.js';
import { ByteQueue } from './byte-queue.js';
import { gunzip, PackingError } from './inflate.js';
import { HEAD_BYTES, kindOf, type FileKind } from './kind.js';
import { readChunks } from './read.js';

/** Enough to recognise every playable kind. Unpacking more would fail on a short gzip file that is cut off. */
const SIGNATURE_BYTES = 16;

export interface OpenFile {
  readonly kind: FileKind;
  /** From the first byte. Whoever takes it closes it. */
  readonly queue: ByteQueue;
  /** Undefined where it cannot be known beforehand: in a pipe, or under gzip. */
  readonly size?: number;
}

/** Opens a file and says what it is, looking through gzip. It is read only once, so it may be a pipe. */
export function openFile(path: string): OpenFile {
  const stored = new ByteQueue(readChunks(path));
  const kind = kindOf(stored.peek(HEAD_BYTES));
  if (kind.id !== 'gzip') {
    const stats = statSync(path, { throwIfNoEntry: false });
    return { kind, queue: stored, size: stats?.isFile() ? stats.size : undefined };
  }
  const queue = new ByteQueue(gunzip(path, stored));
  try {
    return { kind: kindOf(queue.peek(SIGNATURE_BYTES)), queue };
  } catch (error) {
    throw error instanceof PackingError ? new InputError(`${path}: the gzip file is ${error.fault}`) : error;
  }
}

/** Differs whenever a file's content may. Undefined for a pipe, a folder, and a file that has gone. */
export function stampOf(path: string): string | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() ? [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join() : undefined;
  } catch {
    return undefined;
  }
}

/** What a plain file is. Undefined for anything else, and for one that cannot be read. */
export function kindOfFile(path: string): FileKind | undefined {
  try {
    if (stampOf(path) === undefined) return undefined;
    const { kind, queue } = openFile(path);
    queue.close();
    return kind;
  } catch {
    return undefined;
  }
}

export function isPictureFile(path: string): boolean {
  const { id = '', ffmpeg } = kindOfFile(path) ?? {};
  return ffmpeg?.isStill ?? ['png', 'jpeg', 'gif'].includes(id);
}

/** A clip's file is read again and again, and a pipe or a device could hold up its reader for ever. */
export function refusePipe(path: string): void {
  let stats: Stats;
  try {
    stats = statSync(path);
  } catch {
    return;
  }
  if (!stats.isFile() && !stats.isDirectory()) throw new InputError(`${path}: it is a pipe or a device, not a file`);
}
