import { readFileSync, renameSync, statSync } from 'node:fs';
import { open, rename } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { errorCode } from '../common/errors.js';
import { MEGABYTE } from '../files/read.js';
import type { EpaperHistory } from './history.js';
import { decodeState } from './state-format.js';

const MAX_STATE_BYTES = 400 * MEGABYTE;

/** A hidden file beside the state. It holds the id of the process that is using the state, and shows that there was one. */
export const pidFileOf = (path: string): string => join(dirname(path), `.${basename(path)}.used`);

/** True if another bridge, in this process or another, is using the state file. */
export function isInUse(path: string): boolean {
  try {
    const pid = Number(readFileSync(pidFileOf(path), 'utf8'));
    // A run that crashed may have had this process's id, as happens in a container.
    if (pid === process.pid) return statSync(pidFileOf(path)).mtimeMs >= performance.timeOrigin;
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

export function readState(path: string): EpaperHistory[] {
  const stats = statSync(path);
  if (!stats.isFile() || stats.size > MAX_STATE_BYTES) throw new Error('it is not a state file');
  return decodeState(readFileSync(path, 'utf8'));
}

export function readOrNothing(path: string): EpaperHistory[] {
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
