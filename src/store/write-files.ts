import { accessSync, constants, copyFileSync, existsSync, lstatSync, renameSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { freeCopyName, haveSameBytes, keptAs } from '../files/keep.js';
import { realPlace } from './folder.js';
import { switchFiles } from './switch-files.js';

/** A file that was written, and where its earlier content is kept, if it had any. */
export interface Replaced {
  readonly place: string;
  readonly earlier?: string;
  /** No version holds that content, so it is kept beside the file. */
  readonly isBeside?: boolean;
}

/** Moves aside a folder that has a file's name, or a file that has the name of one of its folders. */
export function clearWay(path: string, isFolder = false): Replaced[] {
  const above = dirname(path) === path ? [] : clearWay(dirname(path), true);
  const isInWay = existsSync(path)
    ? statSync(path).isDirectory() !== isFolder
    : lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  if (!isInWay) return above;
  const earlier = freeCopyName(path);
  renameSync(path, earlier);
  return [...above, { place: path, earlier, isBeside: true }];
}

function isSame(place: string, from: string): boolean {
  try {
    return haveSameBytes(place, from);
  } catch {
    return false;
  }
}

/**
 * Moves waiting files to their paths, where they differ: all of them, or none. `keptAt` says where the versions hold
 * what a file has now. Nothing is lost, since any other content is first kept beside its file.
 */
export function writeFiles(
  wallFile: string,
  files: ReadonlyMap<string, string>,
  keptAt: (place: string) => string | undefined,
  mayReplaceProtected: boolean,
): Replaced[] {
  const byPlace = new Map([...files].map(([path, from]) => [realPlace(path), from]));
  const changes = [...byPlace]
    .map(([place, from]) => ({ place, from }))
    .filter(({ place, from }) => !isSame(place, from));
  for (const { place } of changes.filter((each) => existsSync(each.place))) {
    if (!statSync(place).isFile())
      throw Object.assign(new Error(`something that is not a file is in the way`), { path: place });
    // Renaming would replace even a file that is write-protected.
    if (!mayReplaceProtected) accessSync(place, constants.W_OK);
  }
  const replaced = changes.map(({ place }): Replaced => {
    if (!existsSync(place) || statSync(place).size === 0) return { place };
    const earlier = keptAt(place);
    return earlier === undefined ? { place, earlier: keptAs(place), isBeside: true } : { place, earlier };
  });
  switchFiles(wallFile, changes);
  return replaced;
}

/** Undoes `writeFiles`, in one step too. */
export function writeBack(wallFile: string, replaced: readonly Replaced[], scratch: string): void {
  const changes = replaced.map(({ place, earlier }, index) => {
    if (earlier === undefined) return { place };
    copyFileSync(earlier, join(scratch, String(index)), constants.COPYFILE_FICLONE);
    return { place, from: join(scratch, String(index)) };
  });
  switchFiles(wallFile, changes);
}
