// What a wall's files hold at one moment.
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../../common/errors.js';
import { readChunks } from '../../files/read.js';
import type { Wall } from '../../model/wall.js';
import { isBundled, pathFrom, type FindFile } from '../../profile/locate.js';
import { readWall } from '../../profile/wall.js';
import { isPictureName, isVideoName } from '../file-names.js';
import { wayFrom } from '../folder.js';

/** File times are coarse, so a file that has just changed may change again and keep its time. */
const SETTLED_MS = 3000;
const MAX_REMEMBERED = 50_000;

/** The SHA-256 of the profile, and of each other file by its way from the wall's folder. */
export interface Contents {
  readonly profile: string;
  readonly files: Readonly<Record<string, string>>;
}

export const hashOf = (data: Uint8Array | string): string => createHash('sha256').update(data).digest('hex');

export const hashesOf = ({ profile, files }: Contents): string[] => [profile, ...Object.values(files)];

/** The same for the same files, whenever and wherever they are. */
export function idOf({ profile, files }: Contents): string {
  const names = Object.keys(files).sort();
  return hashOf(JSON.stringify([profile, ...names.map((name) => [name, files[name]])])).slice(0, 32);
}

/** What belongs in a version. A picture that is missing or damaged is among a wall's `media`, and belongs too. */
export const versionedFiles = ({ files, media = [] }: Pick<Wall, 'files' | 'media'>): string[] => [
  ...files,
  ...media.filter(isPictureName),
];

/** The files that a wall names. One with mistakes does not load, and gives those that were reached. */
export function filesNamed(
  file: string,
  text?: string,
  find: FindFile = pathFrom,
): { paths: readonly string[]; loads: boolean } {
  const reached: string[] = [];
  const findFile: FindFile = (folder, written) => reached[reached.push(find(folder, written)) - 1]!;
  try {
    return { paths: versionedFiles(readWall(file, { text, findFile, isIdleOptional: true })), loads: true };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { paths: reached.filter((path) => !isVideoName(path)), loads: false };
  }
}

/** Hashes files, and reads one again only if it has changed. */
export class FileHashes {
  readonly #known = new Map<string, string>();

  /** Undefined for what is missing, unreadable or not a file. */
  of(path: string): string | undefined {
    try {
      const stats = statSync(path, { bigint: true });
      if (!stats.isFile()) return undefined;
      const key = [stats.dev, stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs, path].join();
      if (this.#known.has(key)) return this.#known.get(key);
      const isSettled = Date.now() - Number(stats.ctimeMs) > SETTLED_MS;
      const hash = createHash('sha256');
      for (const chunk of readChunks(path)) hash.update(chunk);
      const digest = hash.digest('hex');
      if (this.#known.size > MAX_REMEMBERED) this.#known.clear();
      if (isSettled) this.#known.set(key, digest);
      return digest;
    } catch {
      return undefined;
    }
  }

  /** Undefined if the profile is missing. Bundled panels belong to the program, and are left out. */
  contents(wallFile: string, paths: readonly string[]): Contents | undefined {
    const profile = this.of(wallFile);
    const others = [...new Set(paths.map((path) => resolve(path)))].filter(
      (path) => path !== resolve(wallFile) && !isBundled(path),
    );
    const files = others.flatMap((path) => {
      const hash = this.of(path);
      return hash === undefined ? [] : [[wayFrom(dirname(wallFile), path), hash] as const];
    });
    return profile === undefined ? undefined : { profile, files: Object.fromEntries(files) };
  }
}
