// Release 0.1 kept a copy of each file that a save replaced, under its name and the time. Those are made into whole
// versions once, and are left as they are.
import { copyFileSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { decodeText } from '../../files/text.js';
import type { SavedVersion } from '../../model/saved-version.js';
import { isBundled, pathFrom } from '../../profile/locate.js';
import { storedNamesIn, writeFlushed } from '../../files/disk.js';
import { versionsFolderOf, wayFrom } from '../folder.js';
import { closeScratch, openScratch } from '../scratch.js';
import { Staging } from '../staging.js';
import { filesNamed, idOf, type Contents, type FileHashes } from './contents.js';
import type { History } from './history.js';

/** Such as `2030-01-31T19-30-00.000Z_wall.yaml`. A `/` in a file's name became `_`. */
const DATED_NAME = /^(\d{4}-\d\d-\d\dT\d\d)-(\d\d)-(\d\d\.\d{3}Z)_(.+)$/;

interface Copy {
  readonly name: string;
  readonly file: string;
  readonly ms: number;
}

export class DatedCopies {
  readonly #wallFile: string;
  readonly #folder: string;
  readonly #takenFile: string;

  constructor(wallFile: string) {
    this.#wallFile = wallFile;
    this.#folder = versionsFolderOf(wallFile);
    this.#takenFile = join(this.#folder, 'dated-copies.json');
  }

  /** Those of the profile that are not versions yet, the newest first. */
  waiting(): SavedVersion[] {
    const taken = this.#taken();
    return this.#profiles()
      .filter(({ name }) => !Object.hasOwn(taken, name))
      .map(({ name, ms }) => ({ name, replacedAt: new Date(ms).toISOString(), changed: 'Saved.' }));
  }

  /** The version that a copy of the profile became. */
  idOf(name: string): string | undefined {
    return new Map(Object.entries(this.#taken())).get(name);
  }

  textOf(name: string): string | undefined {
    const isThere = this.#profiles().some((copy) => copy.name === name);
    return isThere ? decodeText(readFileSync(join(this.#folder, name))) : undefined;
  }

  /** `inUse` is the wall that came after them all. */
  addTo(history: History, hashes: FileHashes, inUse: Contents | undefined): void {
    const waiting = this.waiting();
    if (waiting.length === 0) return;
    const ids = this.#taken();
    let next = inUse;
    for (const { name, replacedAt } of waiting) {
      const scratch = openScratch(this.#wallFile);
      const keep = (path: string): string | undefined => {
        const hash = hashes.of(path);
        if (hash !== undefined) history.keepContent(path, hash);
        return hash;
      };
      let contents: Contents;
      try {
        const files = this.#filesAt(name, Date.parse(replacedAt), scratch).map(([way, path]) => [way, keep(path)]);
        const kept = files.filter((file): file is [string, string] => file[1] !== undefined);
        contents = { profile: keep(join(this.#folder, name))!, files: Object.fromEntries(kept) };
      } finally {
        closeScratch(scratch);
      }
      const changed = next ? history.describe(contents, next, 'save') : 'Saved.';
      history.addEarlier({ version: 1, name, ...contents, replacedAt, changed });
      [ids[name], next] = [idOf(contents), contents];
    }
    writeFlushed(this.#takenFile, `${JSON.stringify({ version: 1, ids }, null, 1)}\n`);
  }

  /** Where each file of a wall is as it was then: in its first copy from that save on, or else in its own place. */
  #filesAt(profile: string, ms: number, scratch: string): [way: string, path: string][] {
    const copies = this.#copies();
    // One save's copies are a millisecond apart, and the profile's is the last.
    const times = new Set(copies.filter(({ file }) => file !== basename(this.#wallFile)).map((copy) => copy.ms));
    let from = ms;
    while (times.has(from - 1)) from--;
    const staging = new Staging(this.#wallFile, scratch, {
      write: (name, to) => {
        const copy = copies.find(({ file, ms }) => file === name.replaceAll('/', '_') && ms >= from);
        if (copy) copyFileSync(join(this.#folder, copy.name), to);
        return copy !== undefined;
      },
    });
    const { paths } = filesNamed(this.#wallFile, this.textOf(profile), (folder, written) =>
      staging.find(pathFrom(staging.ownPath(folder), written)),
    );
    return paths
      .filter((path) => path !== this.#wallFile && !isBundled(path))
      .map((path) => [wayFrom(dirname(this.#wallFile), staging.ownPath(path)), path]);
  }

  /** The oldest first. */
  #copies(): Copy[] {
    return storedNamesIn(this.#folder)
      .sort()
      .flatMap((name) => {
        const [, hour, minute, second, file] = DATED_NAME.exec(name) ?? [];
        const ms = Date.parse(`${hour!}:${minute!}:${second!}`);
        return file === undefined || Number.isNaN(ms) ? [] : { name, file, ms };
      });
  }

  #profiles(): Copy[] {
    return this.#copies()
      .filter(({ file }) => file === basename(this.#wallFile))
      .reverse();
  }

  #taken(): Record<string, string> {
    try {
      return { ...(JSON.parse(readFileSync(this.#takenFile, 'utf8')) as { ids: Record<string, string> }).ids };
    } catch {
      return {};
    }
  }
}
