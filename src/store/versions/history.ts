// The walls that have been in use. `walls/ID.json` describes each, and `contents/HASH` holds each of their files once.
// No file lists them all, so damage to one costs no other.
import { readFileSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { z } from 'zod';
import { Refusal } from '../../common/errors.js';
import { decodeText } from '../../files/text.js';
import { storedNamesIn, writeFlushed } from '../../files/disk.js';
import { versionsFolderOf } from '../folder.js';
import { VERSIONS_KEPT } from '../limits.js';
import { openVersionsFolder } from '../scratch.js';
import { hashesOf, hashOf, idOf, type Contents, type FileHashes } from './contents.js';
import { differences } from './differences.js';

const HASHES = /[\da-f]{64}/g;
const hash = z.string().regex(/^[\da-f]{64}$/);

const format = z.object({
  version: z.literal(1),
  name: z.string(),
  profile: hash,
  files: z.record(z.string(), hash),
  /** The wall that was last in use has neither of these two. */
  replacedAt: z.iso.datetime().optional(),
  changed: z.string().optional(),
  /** A desk made it, and no person has replaced it. */
  isByDesk: z.boolean().optional(),
});
export type Version = z.infer<typeof format>;

const CAUSES = {
  save: 'Saved',
  hand: 'Edited by hand',
  desk: 'Set by a desk',
  restore: 'Restored from a backup',
  back: 'Went back',
} as const;
export type Cause = keyof typeof CAUSES;

const timeOf = ({ replacedAt }: Version): number =>
  replacedAt === undefined ? Number.MAX_VALUE : Date.parse(replacedAt);

export class History {
  readonly #wallFile: string;
  readonly #hashes: FileHashes;
  readonly #walls: string;
  readonly #contents: string;

  constructor(wallFile: string, hashes: FileHashes) {
    this.#wallFile = wallFile;
    this.#hashes = hashes;
    this.#walls = join(versionsFolderOf(wallFile), 'walls');
    this.#contents = join(versionsFolderOf(wallFile), 'contents');
  }

  /** The newest first. */
  all(): Version[] {
    return storedNamesIn(this.#walls)
      .flatMap((name) => (name.endsWith('.json') ? (this.get(name.slice(0, -'.json'.length)) ?? []) : []))
      .sort((a, b) => timeOf(b) - timeOf(a));
  }

  /** Undefined too if its description is damaged, or is from a later release. */
  get(id: string): Version | undefined {
    try {
      const version = format.parse(JSON.parse(readFileSync(join(this.#walls, `${id}.json`), 'utf8')));
      return idOf(version) === id ? version : undefined;
    } catch {
      return undefined;
    }
  }

  holds(hash: string): boolean {
    return this.#hashes.of(join(this.#contents, hash)) === hash;
  }

  /** Where a content is kept. `name` is what a refusal calls it. */
  pathOf(hash: string, name: string): string {
    if (this.holds(hash)) return join(this.#contents, hash);
    throw new Refusal('invalid', `That version cannot come back: its copy of ${name} is missing or damaged.`);
  }

  /** Notes that the wall's files now hold `contents`, and that whatever was in use before has been replaced. */
  noteInUse(contents: Contents, cause: Cause): void {
    this.keepContent(this.#wallFile, contents.profile);
    for (const [name, hash] of Object.entries(contents.files))
      this.keepContent(resolve(dirname(this.#wallFile), name), hash);
    const [id, all] = [idOf(contents), this.all()];
    const known = this.get(id);
    const isByDesk = cause === 'desk' && (known === undefined || known.isByDesk === true);
    if (known === undefined || known.replacedAt !== undefined)
      this.#write({ version: 1, name: known?.name ?? id, ...contents, isByDesk });
    // A computer with no battery for its clock starts in the past, and the newest must still sort first.
    let time = Math.max(Date.now(), ...all.map((each) => (each.replacedAt === undefined ? 0 : timeOf(each) + 1)));
    for (const old of all.filter((each) => each.replacedAt === undefined && idOf(each) !== id)) {
      const [replacedAt, changed] = [new Date(time++).toISOString(), this.describe(old, contents, cause)];
      this.#write({ ...old, replacedAt, changed, isByDesk: old.isByDesk === true && cause === 'desk' });
    }
  }

  /** Adds a wall from before the others. Its contents must have been kept. */
  addEarlier(version: Version): void {
    if (!this.get(idOf(version))) this.#write(version);
  }

  describe(old: Contents, now: Contents, cause: Cause): string {
    const textOf = (hash: string): string =>
      this.holds(hash) ? decodeText(readFileSync(join(this.#contents, hash))) : '';
    return `${CAUSES[cause]}: ${differences(old, now, textOf)}.`;
  }

  /** The copy is as private as the file. One that has been damaged is made again. */
  keepContent(path: string, hash: string): void {
    if (this.holds(hash)) return;
    const bytes = readFileSync(path);
    if (hashOf(bytes) !== hash) throw new Refusal('stale', `${path} is being changed by another program. Try again.`);
    openVersionsFolder(this.#wallFile);
    writeFlushed(join(this.#contents, hash), bytes, statSync(path).mode & 0o777);
  }

  /** Removes the oldest versions past the limits, and the contents that only they had. */
  dropOld(): void {
    const counts = { byPeople: 0, byDesks: 0 };
    const counted = new Set<string>();
    let bytes = 0;
    for (const version of this.all()) {
      const kind = version.isByDesk ? 'byDesks' : 'byPeople';
      const added = new Set(hashesOf(version).filter((hash) => !counted.has(hash)));
      const sizes = [...added].map(
        (hash) => statSync(join(this.#contents, hash), { throwIfNoEntry: false })?.size ?? 0,
      );
      const total = sizes.reduce((sum, size) => sum + size, bytes);
      const place = version.replacedAt === undefined ? 0 : ++counts[kind];
      // However large the wall is, its last change can be undone.
      if (place > VERSIONS_KEPT[kind] || (place > 1 && total > VERSIONS_KEPT.bytes)) {
        rmSync(join(this.#walls, `${idOf(version)}.json`));
        continue;
      }
      bytes = total;
      for (const hash of added) counted.add(hash);
    }
    // Searched as text, so that a description that this release cannot read keeps its contents too.
    const needed = new Set(
      storedNamesIn(this.#walls).flatMap((name) => readFileSync(join(this.#walls, name), 'latin1').match(HASHES) ?? []),
    );
    for (const name of storedNamesIn(this.#contents)) if (!needed.has(name)) rmSync(join(this.#contents, name));
  }

  #write(version: Version): void {
    openVersionsFolder(this.#wallFile);
    const { mode } = statSync(join(this.#contents, version.profile), { throwIfNoEntry: false }) ?? { mode: 0o666 };
    writeFlushed(join(this.#walls, `${idOf(version)}.json`), `${JSON.stringify(version, null, 1)}\n`, mode & 0o666);
  }
}
