import { readdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { open, rename } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { MEGABYTE } from '../files/read.js';
import type { EpaperHistory } from './history.js';
import { decodeState, type State } from './state-format.js';

const MAX_STATE_BYTES = 400 * MEGABYTE;

/** A hidden file beside the state, which shows that there was one. */
export const markerOf = (path: string): string => join(dirname(path), `.${basename(path)}.used`);

/** The paths of a folder's state files, with those that are missing but have a marker. */
export function statePathsIn(folder: string): string[] {
  const names = namesIn(folder).map((name) => /^\.(.+)\.used$/.exec(name)?.[1] ?? name);
  const isState = (name: string): boolean => name.endsWith('.json') && !name.endsWith('-remembered.json');
  return [...new Set(names)].filter(isState).map((name) => join(folder, name));
}

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

export function readState(path: string): State {
  const stats = statSync(path);
  if (!stats.isFile() || stats.size > MAX_STATE_BYTES) throw new Error('it is not a state file');
  return decodeState(readFileSync(path, 'utf8'));
}

export function readOrNothing(path: string): EpaperHistory[] {
  try {
    return readState(path).histories;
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
  await syncFolder(dirname(path));
}

/** Until its folder is written, a power cut can undo a rename. Windows and some file systems cannot do this. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(() => undefined);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}
