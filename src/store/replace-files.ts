import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { causeOf, RunError } from '../common/errors.js';
import { writeWholeFiles } from '../files/write.js';
import { keepVersions } from './versions.js';

/** The profile's new bytes, and files to go beside it, by their names in its folder. */
export interface NewFiles {
  readonly profile: Uint8Array;
  readonly others: ReadonlyMap<string, Uint8Array>;
}

/** A file that was written, and the copy of what it replaced. */
export interface Replaced {
  readonly path: string;
  readonly copy: string | undefined;
}

/** A wall is often switched off at the mains as soon as it is set up. */
function flushToDisk(path: string): void {
  const file = openSync(path, 'r+');
  try {
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** Undoes `replaceFiles`. */
export function rollBack(replaced: readonly Replaced[]): void {
  for (const { path, copy } of replaced.toReversed()) {
    const earlier = copy === undefined ? undefined : readFileSync(copy);
    if (earlier && !earlier.equals(readFileSync(path))) writeWholeFiles([{ path, data: earlier, isUpdate: true }]);
    if (existsSync(copy ?? path)) rmSync(copy ?? path);
  }
}

/** Writes those of `files` that differ, by their names in the wall's folder: all of them, or none. */
export function replaceFiles(wallFile: string, files: ReadonlyMap<string, Uint8Array>): Replaced[] {
  const pathOf = (name: string): string => join(dirname(wallFile), name);
  const isThere = (name: string): boolean => existsSync(pathOf(name));
  let replaced: Replaced[] = [];
  try {
    const changed = [...files].filter(([name, data]) => !isThere(name) || !readFileSync(pathOf(name)).equals(data));
    if (changed.length === 0) return [];
    const copies = keepVersions(wallFile, changed.map(([name]) => name).filter(isThere));
    replaced = changed.map(([name]) => ({ path: pathOf(name), copy: copies.get(name) }));
    for (const { path } of replaced) mkdirSync(dirname(path), { recursive: true });
    writeWholeFiles(changed.map(([name, data]) => ({ path: pathOf(name), data, isUpdate: true })));
    for (const { path } of replaced) flushToDisk(path);
    return replaced;
  } catch (error) {
    rollBack(replaced);
    throw new RunError(`Nothing was saved: ${causeOf(error)}`);
  }
}
