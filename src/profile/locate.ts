import { existsSync, readdirSync, statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { InputError } from '../common/errors.js';
import { packagePath } from '../common/package.js';
import { nearest } from '../common/text.js';

export const DEFAULT_WALL = 'ewd-48x16';
/** The same wall with a few clips. */
export const DEMO_WALL = 'demo';

export type ProfileKind = 'wall' | 'panel';

export function bundledNames(kind: ProfileKind): string[] {
  return readdirSync(packagePath(`profiles/${kind}s`))
    .map((file) => file.replace(/\.yaml$/, ''))
    .sort();
}

export const isBundled = (path: string): boolean => path.startsWith(packagePath('profiles/'));

/** Gives the path of a file that a profile in `folder` names. It may throw, to refuse the file before it is opened. */
export type FindFile = (folder: string, written: string) => string;

/** The usual way to find a file. It also takes a path that was written on Windows. */
export const pathFrom: FindFile = (folder, written) => {
  const from = (path: string): string => (isAbsolute(path) ? path : join(folder, path));
  return existsSync(from(written)) ? from(written) : from(written.replaceAll('\\', '/'));
};

/** The file of a bundled profile's name, or of a path from `folder`. */
export function locateProfile(kind: ProfileKind, nameOrPath: string, folder = '.', findFile = pathFrom): string {
  const names = bundledNames(kind);
  const name = nameOrPath.trim().toLowerCase();
  if (names.includes(name)) return packagePath(`profiles/${kind}s/${name}.yaml`);
  const path = findFile(folder, nameOrPath);
  if (existsSync(path)) {
    if (statSync(path).isDirectory()) throw new InputError(`${path} is a folder. Name the ${kind} profile in it.`);
    return path;
  }
  const near = nearest(name, names);
  const cure = near === undefined ? `The bundled ${kind}s are ${names.join(', ')}.` : `Did you mean ${near}?`;
  throw new InputError(`there is no file ${path}, and no bundled ${kind} of that name. ${cure}`);
}
