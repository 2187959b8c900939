import { readFileSync, renameSync, statSync } from 'node:fs';
import { open, rename } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { errorCode } from '../common/errors.js';
import { MEGABYTE } from '../files/read.js';
import type { PaperHistory } from './history.js';
import { decodeState } from './state-format.js';

const MAX_STATE_BYTES = 400 * MEGABYTE;

/** The files of this process's bridges. */
export const openPaths = new Set<string>();

/** A hidden file beside the state. It holds the id of the process that has the state, and shows that there was one. */
export const markOf = (path: string): string => join(dirname(path), `.${basename(path)}.used`);

export function isInUse(path: string): boolean {
  try {
    const pid = Number(readFileSync(markOf(path), 'utf8'));
    return openPaths.has(path) || (pid > 0 && pid !== process.pid && process.kill(pid, 0));
  } catch (error) {
    return openPaths.has(path) || errorCode(error) === 'EPERM';
  }
}

export function readState(path: string): PaperHistory[] {
  const stats = statSync(path);
  if (!stats.isFile() || stats.size > MAX_STATE_BYTES) throw new Error('it is not a state file');
  return decodeState(readFileSync(path, 'utf8'));
}

export function readOrNothing(path: string): PaperHistory[] {
  try {
    return readState(path);
  } catch {
    return [];
  }
}

/** Gives a sentence that says where the file is now, if it could be moved. */
export function keepAside(path: string): string {
  try {
    if (!statSync(path).isFile()) return '';
    renameSync(path, `${path}.bak`);
    return ` The file is kept as ${path}.bak.`;
  } catch {
    return '';
  }
}

/** A crash or a power cut leaves the old file or the new one, never a part of either. */
export async function replaceFile(path: string, bytes: Buffer): Promise<void> {
  const draft = join(dirname(path), `.${basename(path)}.part`);
  const file = await open(draft, 'w');
  try {
    await file.writeFile(bytes);
    await file.datasync();
  } finally {
    await file.close();
  }
  await rename(draft, path);
}
