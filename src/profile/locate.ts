import { existsSync, readdirSync, statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { InputError } from '../common/errors.js';
import { packagePath } from '../common/package.js';
import { nearest } from '../common/text.js';

export const DEFAULT_WALL = 'ewd-48x16';

export type ProfileKind = 'wall' | 'panel';

export function bundledNames(kind: ProfileKind): string[] {
  return readdirSync(packagePath(`profiles/${kind}s`))
    .map((file) => file.replace(/\.yaml$/, ''))
    .sort();
}

export const isBundled = (path: string): boolean => path.startsWith(packagePath('profiles/'));

type FindFile = (folder: string, written: string) => string;

export const plainPathFrom: FindFile = (folder, written) => {
  const from = (path: string): string => (isAbsolute(path) ? path : join(folder, path));
  return existsSync(from(written)) ? from(written) : from(written.replaceAll('\\', '/'));
};

let findFile = plainPathFrom;

/** A path written in a profile, on any system, taken from that profile's folder. Every named file is found by this. */
export const pathFrom: FindFile = (folder, written) => findFile(folder, written);

/** Runs `read` with `find` in the place of `pathFrom`, so that a file can be refused before it is opened. */
export function findingFilesBy<Result>(find: FindFile, read: () => Result): Result {
  const before = findFile;
  findFile = find;
  try {
    return read();
  } finally {
    findFile = before;
  }
}

/** The file of a bundled profile's name, or of a path from `folder`. */
export function locateProfile(kind: ProfileKind, nameOrPath: string, folder = '.'): string {
  const names = bundledNames(kind);
  const name = nameOrPath.trim().toLowerCase();
  if (names.includes(name)) return packagePath(`profiles/${kind}s/${name}.yaml`);
  const path = pathFrom(folder, nameOrPath);
  if (existsSync(path)) {
    if (statSync(path).isDirectory()) throw new InputError(`${path} is a folder. Name the ${kind} profile in it.`);
    return path;
  }
  const near = nearest(name, names);
  const cure = near === undefined ? `The bundled ${kind}s are ${names.join(', ')}.` : `Did you mean ${near}?`;
  throw new InputError(`there is no file ${path}, and no bundled ${kind} of that name. ${cure}`);
}
