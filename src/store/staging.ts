import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join, posix, sep } from 'node:path';
import { ProfileError } from '../profile/source.js';
import { isPlayable } from './file-names.js';
import { ownName, wayFrom } from './folder.js';

/** Files for a wall's folder, by their names in it. */
export interface Supply {
  /** Writes one at `to`, in a folder that is there. False if it has none of that name. */
  write(name: string, to: string): boolean;
  /** The files in a folder; undefined if it has no such folder. */
  list?(name: string): string[] | undefined;
}

/** Lets a profile be read with files that are not in the wall's folder yet. Only those that it names are fetched. */
export class Staging {
  /** Where each file waits, by its name in the wall's folder. */
  readonly files = new Map<string, string>();
  readonly folders = new Set<string>();
  /** What the profile names in the wall's folder, and the supply lacks. */
  readonly lacking = new Set<string>();

  readonly #wallFolder: string;
  readonly #root: string;
  readonly #supply: Supply;
  #fault: Error | undefined;

  constructor(wallFile: string, scratch: string, supply: Supply) {
    this.#wallFolder = dirname(wallFile);
    this.#root = join(scratch, 'files');
    this.#supply = supply;
  }

  /** For a path among the waiting files, the same path in the wall's folder. Any other is returned as it is. */
  ownPath(path: string): string {
    return `${path}${sep}`.startsWith(this.#root + sep) ? join(this.#wallFolder, path.slice(this.#root.length)) : path;
  }

  /** Where a file or folder of the wall is to be read. */
  find(path: string): string {
    const name = wayFrom(this.#wallFolder, path);
    if (/^\.\.(\/|$)/.test(name)) return path;
    try {
      if (this.#fetchFile(name) || this.#fetchFolder(name)) return join(this.#root, name);
    } catch (error) {
      this.#fault ??= error as Error;
      throw error;
    }
    if (ownName(this.#wallFolder, path) !== undefined) this.lacking.add(name);
    return path;
  }

  /** Runs what reads the profile. A failure to fetch a file is thrown as it is, whatever the reader made of it. */
  read<Result>(reader: () => Result): Result {
    const unstaged = (words: string): string => words.replaceAll(this.#root + sep, '');
    try {
      const result = reader();
      if (this.#fault) throw this.#fault;
      return result;
    } catch (error) {
      if (this.#fault || !(error instanceof ProfileError)) throw this.#fault ?? error;
      throw new ProfileError(
        error.problems.map((each) => ({ ...each, file: unstaged(each.file), message: unstaged(each.message) })),
      );
    }
  }

  #fetchFile(name: string): boolean {
    if (this.files.has(name)) return true;
    const to = join(this.#root, name);
    if (existsSync(to)) return false;
    mkdirSync(dirname(to), { recursive: true });
    if (this.#supply.write(name, to)) this.files.set(name, to);
    return this.files.has(name);
  }

  #fetchFolder(name: string): boolean {
    const inside = this.#supply.list?.(name);
    if (!inside) return false;
    mkdirSync(join(this.#root, name), { recursive: true });
    this.folders.add(name);
    for (const each of inside.filter(isPlayable)) this.#fetchFile(posix.join(name, each));
    return true;
  }
}
