import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ifPossible } from '../common/attempt.js';
import { causeOf, InputError, Refusal, RunError } from '../common/errors.js';
import { readInputFile } from '../files/read.js';
import { decodeText } from '../files/text.js';
import type { SavedVersion } from '../model/saved-version.js';
import type { Wall } from '../model/wall.js';
import { MAX_PROFILE_BYTES } from '../profile/source.js';
import { newWallFrom, newWallOf, type Change, type NewWall } from './changes.js';
import { checkNewWall } from './check-new-wall.js';
import { makeFolder } from '../files/disk.js';
import { versionsFolderOf } from './folder.js';
import { compileGuarded, type Guards, type InUse } from './guards.js';
import type { SavedProfile } from './profile-store.js';
import { closeScratch, openScratch } from './scratch.js';
import { finishSwitch } from './switch-files.js';
import { FileHashes, filesNamed, hashOf, idOf, versionedFiles, type Contents } from './versions/contents.js';
import { DatedCopies } from './versions/dated-copies.js';
import { History, type Cause, type Version } from './versions/history.js';
import { clearWay, writeBack, writeFiles, type Replaced } from './write-files.js';

/** What the wall's files hold now. */
interface OnDisk {
  readonly id: string;
  readonly contents: Contents;
  readonly paths: readonly string[];
  /** False while they have mistakes. Only a wall that loads becomes a version. */
  readonly loads: boolean;
}

export interface Written {
  readonly wall: Wall;
  readonly etag: string;
  readonly replaced: readonly Replaced[];
}

/** Names the file and the fault, for a failure of the disk. */
export function unsaved(error: unknown, folder: string): Error {
  if (error instanceof InputError) return error;
  const { path = folder } = error as { path?: string };
  const place = /\.versions|\.ewd-/.test(path) ? folder : path;
  return new RunError(`Nothing was saved, because ${place} cannot be written: ${causeOf(error)}`);
}

/** A wall's files and their versions. `inUse` is what its running bridge last loaded. Without one there are no guards. */
export class WallFolder {
  readonly #file: string;
  readonly #hashes = new FileHashes();
  readonly #history: History;
  readonly #dated: DatedCopies;
  #last: OnDisk | undefined;

  constructor(file: string) {
    this.#file = file;
    this.#history = new History(file, this.#hashes);
    this.#dated = new DatedCopies(file);
  }

  read(inUse: InUse): SavedProfile {
    // The tag is taken first, so that a text never comes with the tag of a later one.
    const etag = `"${this.#onDisk(inUse)?.id ?? ''}"`;
    return { file: this.#file, text: decodeText(readInputFile(this.#file, MAX_PROFILE_BYTES)), etag };
  }

  /** Makes a version of the wall that has just been loaded or saved. */
  keepLoaded(wall: Pick<Wall, 'files' | 'media'>, cause: Cause): void {
    const paths = versionedFiles(wall);
    const contents = this.#hashes.contents(this.#file, paths);
    if (!contents) return;
    // Files that differ from those that were saved have been edited since, and may not load.
    if (cause === 'hand' || this.#last?.id === idOf(contents)) this.#keep(this.#remember(contents, paths, true), cause);
    this.#history.dropOld();
  }

  /** The newest first, without the one that the files hold now. */
  versions(inUse: InUse): SavedVersion[] {
    const now = this.#onDisk(inUse);
    const described = (version: Version): SavedVersion => {
      const { name, replacedAt, changed } = version;
      if (replacedAt !== undefined) return { name, replacedAt, changed };
      // The files have been edited since this one was loaded.
      const times = [this.#file, ...(now?.paths ?? [])].map((path) => (existsSync(path) ? statSync(path).ctimeMs : 0));
      const editedAt = new Date(times.reduce((a, b) => Math.max(a, b)) || Date.now()).toISOString();
      return {
        name,
        replacedAt: editedAt,
        changed: now ? 'Edited by hand, and not in use yet.' : 'The profile was deleted.',
      };
    };
    const earlier = this.#history.all().filter((version) => idOf(version) !== now?.id);
    return [...earlier.map(described), ...this.#dated.waiting()];
  }

  versionText(name: string): string {
    const dated = this.#dated.textOf(name);
    return dated ?? decodeText(readFileSync(this.#history.pathOf(this.#version(name).profile, basename(this.#file))));
  }

  /** Checks a change, and only then writes it. `keepLoaded` makes it a version, and `undo` takes it back. */
  save(change: Change, inUse: InUse | undefined, ifMatch?: string): Written {
    let scratch: string | undefined;
    const openOnce = (): string => (scratch ??= openScratch(this.#file));
    try {
      finishSwitch(this.#file);
      const cleared = inUse ? [] : clearWay(versionsFolderOf(this.#file), true);
      if (ifMatch !== undefined) this.#refuseStale(this.#onDisk(inUse), ifMatch);
      const next = this.#newWall(change, inUse);
      const checked = checkNewWall(this.#file, next, inUse && this.#guardsFor(change, next, inUse), openOnce);
      const files = new Map([...checked.files].map(([name, from]) => [join(dirname(this.#file), name), from]));
      files.set(this.#file, join(openOnce(), 'profile'));
      writeFileSync(files.get(this.#file)!, next.profile);

      // Checking a large wall takes seconds, in which somebody may have saved a file.
      const before = this.#onDisk(inUse);
      this.#refuseStale(before, ifMatch);
      this.#keep(before, 'hand');
      const folders = checked.folders.map((name) => join(dirname(this.#file), name));
      if (!inUse)
        cleared.push(
          ...folders.flatMap((path) => clearWay(path, true)),
          ...[...files.keys()].flatMap((path) => clearWay(path)),
        );
      folders.forEach(makeFolder);
      const replaced = writeFiles(this.#file, files, (place) => this.#keptAt(place), !inUse);
      const wall = checked.wall ?? this.#compileWritten(next, replaced);
      const paths = versionedFiles(wall);
      const contents = this.#hashes.contents(this.#file, paths)!;
      return { wall, etag: `"${this.#remember(contents, paths, true).id}"`, replaced: [...cleared, ...replaced] };
    } catch (error) {
      throw unsaved(error, dirname(this.#file));
    } finally {
      if (scratch !== undefined) closeScratch(scratch);
    }
  }

  undo(replaced: readonly Replaced[]): void {
    const scratch = openScratch(this.#file);
    try {
      writeBack(this.#file, replaced, scratch);
    } finally {
      closeScratch(scratch);
    }
  }

  /** Reading the profile again is slow, so that is done only for files that are new to it. */
  #onDisk(inUse: InUse | undefined): OnDisk | undefined {
    const contentsOf = (paths: readonly string[]): Contents | undefined => this.#hashes.contents(this.#file, paths);
    const loaded = inUse ? versionedFiles(inUse) : [];
    const likely = this.#last?.paths ?? loaded;
    const contents = contentsOf(likely);
    if (!contents) return undefined;
    if (idOf(contents) === this.#last?.id && this.#last.loads) return this.#last;
    if (inUse && this.#history.get(idOf(contents))) return this.#remember(contents, likely, true);
    const { paths, loads } = filesNamed(this.#file);
    const all = loads ? paths : [...paths, ...loaded];
    const found = contentsOf(all);
    return found && this.#remember(found, all, loads);
  }

  #remember(contents: Contents, paths: readonly string[], loads: boolean): OnDisk {
    return (this.#last = { id: idOf(contents), contents, paths, loads });
  }

  #keep(wall: OnDisk | undefined, cause: Cause): void {
    if (wall?.loads) this.#history.noteInUse(wall.contents, cause);
    // They stay listed and readable, so this may fail.
    ifPossible(() => this.#dated.addTo(this.#history, this.#hashes, wall?.loads ? wall.contents : undefined));
  }

  #keptAt(place: string): string | undefined {
    const hash = this.#hashes.of(place);
    return hash !== undefined && this.#history.holds(hash) ? this.#history.pathOf(hash, place) : undefined;
  }

  /** With no profile there is nothing that a save could overwrite unseen. */
  #refuseStale(now: OnDisk | undefined, ifMatch: string | undefined): void {
    if (ifMatch === undefined || ifMatch.trim() === '*' || !now) return;
    // A proxy that compresses replies marks their tags as weak.
    if (ifMatch.split(',').some((offer) => offer.replace(/^\s*(W\/)?"?|"?\s*$/g, '') === now.id)) return;
    const cure = 'Read it again, and make the change anew.';
    throw new Refusal('stale', `${this.#file}, or a file that it names, has changed since it was read. ${cure}`);
  }

  #version(name: string): Version {
    const id = this.#dated.idOf(name);
    const version = this.#history.all().find((each) => each.name === name || idOf(each) === id);
    if (!version) throw new Refusal('not-found', 'No such version is kept');
    return version;
  }

  #newWall(change: Change, inUse: InUse | undefined): NewWall {
    if (!('version' in change)) return newWallOf(this.#file, change);
    if (this.#dated.waiting().length > 0) this.#keep(this.#onDisk(inUse), 'hand');
    return newWallFrom(this.#file, this.#version(change.version), this.#history, this.#hashes);
  }

  /** What this wall has been, it may be again. */
  #guardsFor(change: Change, { profile }: NewWall, inUse: InUse): Guards | undefined {
    if ('version' in change) return undefined;
    if (!('backup' in change)) return { inUse };
    const hash = hashOf(profile);
    return { inUse, outputs: this.#history.all().some((each) => each.profile === hash) ? 'any' : 'unplugged too' };
  }

  #compileWritten({ profile }: NewWall, replaced: readonly Replaced[]): Wall {
    try {
      return compileGuarded(this.#file, decodeText(profile), undefined, { isIdleOptional: true });
    } catch (error) {
      this.undo(replaced);
      throw error;
    }
  }
}
