import { accessSync, constants, copyFileSync, linkSync, lstatSync, realpathSync, rmSync, statSync } from 'node:fs';
import { causeOf, RunError } from '../common/errors.js';
import { printable } from '../common/text.js';
import { readChunks } from './read.js';

/** Shows a message to the user. */
export type Tell = (message: string) => void;

export const tellTerminal: Tell = (message) => void process.stderr.write(`${printable(message)}\n`);

export function haveSameBytes(a: string, b: string): boolean {
  if (statSync(a).size !== statSync(b).size) return false;
  const others = readChunks(b);
  try {
    for (const chunk of readChunks(a)) if (!others.next().value?.equals(chunk)) return false;
    return true;
  } finally {
    others.return();
  }
}

/** The extension differs, so that no console or script takes the copy for a second file of its kind. */
const copyName = (path: string, number: number): string => (number === 1 ? `${path}.bak` : `${path}.${number}.bak`);

function duplicate(path: string, copy: string): void {
  try {
    // A hard link costs no time or space. A file that already has another link could change through that, so it is copied.
    if (statSync(path).nlink === 1) {
      linkSync(path, copy);
      return;
    }
  } catch {
    // Memory sticks and some shares have no links.
  }
  copyFileSync(path, copy, constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE);
}

/** The first such name that nothing has. */
export function freeCopyName(path: string): string {
  let number = 1;
  while (lstatSync(copyName(path, number), { throwIfNoEntry: false })) number++;
  return copyName(path, number);
}

/** Keeps a copy beside a file, unless it has the same one already, and gives its path. */
export function keptAs(path: string): string {
  for (let number = 1; ; number++) {
    const copy = copyName(path, number);
    const taken = lstatSync(copy, { throwIfNoEntry: false });
    if (!taken) duplicate(path, copy);
    if (!taken || (taken.isFile() && haveSameBytes(copy, path))) return copy;
  }
}

/**
 * Backs up a file that is about to be replaced: unless it is empty, or equals the file at `replacement`, it
 * is first kept as `NAME.bak`, or `NAME.2.bak` and so on, and `tell` is told. True if it was kept.
 */
export function keepEarlier(path: string, tell: Tell, replacement?: string): boolean {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (!existing?.isFile() || existing.size === 0) return false;
    if (replacement !== undefined && haveSameBytes(path, replacement)) return false;
    const copy = keptAs(lstatSync(path).isSymbolicLink() ? realpathSync(path) : path);
    tell(`${path} was already there with other contents. The earlier file is kept as ${copy}.`);
    return true;
  } catch (error) {
    throw new RunError(`Cannot keep a copy of ${path}, so it was not replaced: ${causeOf(error)}`, { cause: error });
  }
}

/** Backs up and removes a file that is about to be written in place, as a recording is. */
export function setAside(path: string, tell: Tell): void {
  try {
    accessSync(path, constants.W_OK);
  } catch {
    // It is absent or write-protected, and opening it will deal with either.
    return;
  }
  if (keepEarlier(path, tell)) rmSync(realpathSync(path));
}
