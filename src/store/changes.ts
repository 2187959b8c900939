// Each kind of save, as the files that it would give the wall.
import { copyFileSync, existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, parse, resolve } from 'node:path';
import { Refusal } from '../common/errors.js';
import { encodeLike } from '../files/encode-like.js';
import { kindOf, unusableFile } from '../files/kind.js';
import { readInputFile } from '../files/read.js';
import { decodeText } from '../files/text.js';
import { MAX_PROFILE_BYTES } from '../profile/source.js';
import type { ChannelMoves } from '../wall/move-modules.js';
import { readdressText, relabelText } from './addresses.js';
import { Backup } from './backups/unpack.js';
import { clipFileName, withClip } from './clip-upload.js';
import { amendText } from './edits/amend.js';
import { nameWithin, ownName } from './folder.js';
import type { Amendment } from './profile-store.js';
import { namesInFolder, relinked } from './relink.js';
import type { Supply } from './staging.js';
import type { FileHashes } from './versions/contents.js';
import type { History, Version } from './versions/history.js';

export type Change =
  | { readonly text: string | Uint8Array }
  | { readonly amendments: readonly Amendment[] }
  | { readonly moves: ChannelMoves }
  | { readonly labels: ReadonlyMap<number, string> }
  | { readonly idlePicture: Uint8Array }
  /** A clip's name, and the path of its file. */
  | { readonly clip: string; readonly upload: string }
  /** The path of a zip, and what errors call it. */
  | { readonly backup: string; readonly label: string }
  /** A version's name. */
  | { readonly version: string };

export interface NewWall {
  readonly profile: Uint8Array;
  readonly supply?: Supply;
  /** If this is given, the wall may name nothing else in its folder that the supply lacks. */
  readonly mayLack?: readonly string[];
  /** The change is not about the idle picture, so one that cannot be read does not stop it. */
  readonly isIdleOptional: boolean;
}

const PICTURE_ENDINGS: Partial<Record<string, string>> = { png: 'png', jpeg: 'jpg', gif: 'gif' };

/** Each file is some bytes, or the path of a file to copy. */
function supplyOf(files: ReadonlyMap<string, Uint8Array | string>): Supply {
  return {
    write(name, to) {
      const content = files.get(name);
      if (typeof content === 'string') copyFileSync(content, to);
      else if (content) writeFileSync(to, content);
      return content !== undefined;
    },
  };
}

function pictureName(file: string, picture: Uint8Array): string {
  const kind = kindOf(picture);
  const ending = PICTURE_ENDINGS[kind.id ?? ''];
  if (ending === undefined)
    throw new Refusal('invalid', unusableFile('The upload', kind, 'a PNG, JPEG or GIF picture').message);
  const name = `${parse(file).name.replace(/^\.+/, '')}-idle.${ending}`;
  if (nameWithin(dirname(file), join(dirname(file), name)) !== name)
    throw new Refusal('invalid', `${name} in the wall's folder is a link to another file, so it will not be written.`);
  return name;
}

export function newWallOf(file: string, change: Exclude<Change, { version: string }>): NewWall {
  if ('backup' in change) {
    const backup = new Backup(change.backup, change.label, basename(file));
    return { profile: backup.profile, supply: backup, mayLack: backup.absent, isIdleOptional: true };
  }
  if ('text' in change && typeof change.text !== 'string') return { profile: change.text, isIdleOptional: false };
  const bytes = readInputFile(file, MAX_PROFILE_BYTES);
  const saved = { file, text: decodeText(bytes) };
  const withText = (text: string, isIdleOptional: boolean): NewWall => ({
    profile: text === saved.text ? bytes : encodeLike(bytes, text),
    isIdleOptional,
  });
  if ('text' in change) return withText((change.text as string).replaceAll('\r\n', '\n'), false);
  if ('moves' in change) return withText(readdressText(saved, change.moves), true);
  if ('labels' in change) return withText(relabelText(saved, change.labels), true);
  if ('amendments' in change) {
    const isAboutIdle = change.amendments.some(({ path }) => /^idle$/i.test(String(path[0])));
    return withText(amendText(saved.text, change.amendments), !isAboutIdle);
  }
  if ('clip' in change) {
    const clipFile = clipFileName(file, change.clip, change.upload);
    const write: Supply['write'] = (name, to) => name === clipFile && (renameSync(change.upload, to), true);
    return { ...withText(withClip(saved.text, change.clip, clipFile), true), supply: { write } };
  }
  const name = pictureName(file, change.idlePicture);
  const text = amendText(saved.text, [{ path: ['idle', 'picture'], value: name }]);
  return { ...withText(text, false), supply: supplyOf(new Map([[name, change.idlePicture]])) };
}

/**
 * A version as it was. Files outside the wall's folder are never written, because other walls may share them. If one
 * has changed, the version's own come back in `linked/`, as from a backup.
 */
export function newWallFrom(file: string, version: Version, history: History, hashes: FileHashes): NewWall {
  const [wallFile, folder] = [resolve(file), dirname(resolve(file))];
  const wanted = new Map(Object.entries(version.files).map(([way, hash]) => [resolve(folder, way), hash]));
  const kept = (path: string): string => history.pathOf(wanted.get(path) ?? version.profile, basename(path));
  const own = (path: string): string | undefined => (path === wallFile ? basename(file) : ownName(folder, path));
  const paths = [...wanted.keys()];
  const changed = paths.filter((path) => hashes.of(path) !== wanted.get(path));
  if (changed.every((path) => own(path) !== undefined)) {
    const supply = supplyOf(new Map(changed.map((path) => [own(path)!, kept(path)])));
    return { profile: readFileSync(kept(wallFile)), supply, isIdleOptional: true };
  }
  const names = namesInFolder([wallFile, ...paths], own, undefined, (name) => existsSync(join(folder, name)));
  const gathered = (path: string): Uint8Array => relinked(path, readFileSync(kept(path)), names);
  const supply = supplyOf(new Map(paths.map((path) => [names.get(path)!, gathered(path)])));
  return { profile: gathered(wallFile), supply, isIdleOptional: true };
}
