import { existsSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { Refusal } from '../common/errors.js';
import { encodeLike } from '../files/encode-like.js';
import { kindOf, unusableFile } from '../files/kind.js';
import { decodeText } from '../files/text.js';
import type { Wall } from '../model/wall.js';
import type { ChannelMoves } from '../wall/move-modules.js';
import { ProfileError } from '../profile/source.js';
import { readdressText, relabelText } from './addresses.js';
import { nameWithin } from './folder.js';
import { compileGuarded, type InUse } from './guards.js';
import type { Amendment } from './profile-store.js';
import { amendText } from './edits/amend.js';
import { etagOf, readProfile } from './profile-text.js';
import { rollBack, replaceFiles, type NewFiles, type Replaced } from './replace-files.js';
import { checkWithFiles } from './staging.js';
import { unpackBackup } from './unpack-backup.js';

export type Change =
  | { readonly text: string | Uint8Array }
  | { readonly amendments: readonly Amendment[] }
  | { readonly moves: ChannelMoves }
  | { readonly labels: ReadonlyMap<number, string> }
  | { readonly idlePicture: Uint8Array }
  | { readonly backup: Uint8Array };

const PICTURE_ENDINGS: Partial<Record<string, string>> = { png: 'png', jpeg: 'jpg', gif: 'gif' };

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

function newFiles(file: string, change: Change): NewFiles {
  if ('backup' in change) return unpackBackup(change.backup, basename(file));
  const saved = readProfile(file);
  const inBytes = (text: string): Buffer => encodeLike(saved.bytes, text.replaceAll('\r\n', '\n'));
  if ('text' in change)
    return { profile: typeof change.text === 'string' ? inBytes(change.text) : change.text, others: new Map() };
  if ('amendments' in change) return { profile: inBytes(amendText(saved.text, change.amendments)), others: new Map() };
  if ('moves' in change) return { profile: inBytes(readdressText(saved, change.moves)), others: new Map() };
  if ('labels' in change) return { profile: inBytes(relabelText(saved, change.labels)), others: new Map() };
  const name = pictureName(file, change.idlePicture);
  const profile = inBytes(amendText(saved.text, [{ path: ['idle', 'picture'], value: name }]));
  return { profile, others: new Map([[name, change.idlePicture]]) };
}

function refuseStale(file: string, ifMatch: string | undefined): void {
  if (ifMatch === undefined) return;
  const etag = existsSync(file) ? readProfile(file).etag : undefined;
  // A proxy that compresses replies marks their tags as weak.
  const offers = ifMatch.split(',').map((offer) => `"${offer.replace(/^\s*(W\/)?"?|"?\s*$/g, '')}"`);
  if (etag === undefined || !(offers.includes(etag) || ifMatch.trim() === '*'))
    throw new Refusal('stale', `${file} has changed since it was read. Read it again, and make the change anew.`);
}

/** Checks a change, and only then writes it. `replaced` undoes it, should the bridge be unable to run the wall. */
export function saveChange(
  file: string,
  change: Change,
  inUse: InUse,
  ifMatch?: string,
): { wall: Wall; etag: string; replaced: Replaced[] } {
  refuseStale(file, ifMatch);
  const { profile, others } = newFiles(file, change);
  const text = decodeText(profile);
  const compile = (): Wall => compileGuarded(file, text, inUse, { isIdleOptional: 'moves' in change });
  const used = others.size > 0 ? checkWithFiles(file, text, inUse, others) : others;
  if (used.has(basename(file)))
    throw new ProfileError([{ file, line: 1, column: 1, message: 'the wall names a file that has its own name' }]);
  const checked = others.size > 0 ? undefined : compile();
  // Checking a large wall takes seconds, in which somebody may have saved the file.
  refuseStale(file, ifMatch);
  // The profile comes last, so that it never names a file that is not there yet.
  const replaced = replaceFiles(file, new Map([...used, [basename(file), profile]]));
  try {
    return { wall: checked ?? compile(), etag: etagOf(profile), replaced };
  } catch (error) {
    rollBack(replaced);
    throw error;
  }
}
