import { lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';

const MAX_LINKS = 40;

function isLink(path: string): boolean {
  try {
    return lstatSync(path).isSymbolicLink();
  } catch {
    return false;
  }
}

/** Where a path leads once links are followed, whether or not anything is there yet. */
export function realPlace(path: string, linksLeft = MAX_LINKS): string {
  try {
    return realpathSync.native(path);
  } catch {
    if (dirname(path) === path) return resolve(path);
    const parent = realPlace(dirname(path), linksLeft);
    const place = join(parent, basename(path));
    return isLink(place) && linksLeft > 0 ? realPlace(resolve(parent, readlinkSync(place)), linksLeft - 1) : place;
  }
}

/** The way from a folder to a path in it, with `/` between its parts; undefined if it leads out, by a link too. */
export function nameWithin(folder: string, path: string): string | undefined {
  const name = relative(realPlace(folder), realPlace(path));
  const parts = name.split(sep);
  return parts[0] === '..' || isAbsolute(name) ? undefined : parts.join('/');
}

export const versionsFolderOf = (wallFile: string): string => `${wallFile}.versions`;

/** The way from a folder to a path as it is written, with `/` between its parts. It may begin with `../`. */
export const wayFrom = (folder: string, path: string): string => relative(folder, path).split(sep).join('/');

/** What a path is called in a folder; undefined if it leads out, as it is written or by a link. */
export function ownName(folder: string, path: string): string | undefined {
  const name = wayFrom(folder, path);
  return /^\.\.(\/|$)/.test(name) || isAbsolute(name) || nameWithin(folder, path) === undefined ? undefined : name;
}
