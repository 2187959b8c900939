import { posix } from 'node:path';
import { causeOf, Refusal } from '../common/errors.js';
import { counted, printable } from '../common/text.js';
import { kindOf } from '../files/kind.js';
import { MEGABYTE } from '../files/read.js';
import { decodeText } from '../files/text.js';
import { Zip } from '../files/zip.js';
import { MAX_BACKUP_BYTES, MAX_BACKUP_FILES, MAX_UPLOAD_BYTES } from './limits.js';
import type { NewFiles } from './replace-files.js';

export const CONTENTS_FILE = 'ewd-backup.json';
export const BACKUP_VERSION = 1;

const refusal = (cause: string): Refusal => new Refusal('invalid', `That backup cannot be restored: ${cause}`);
const tooLarge = (limit: string): Refusal =>
  new Refusal('too-large', `That backup holds more than the limit of ${limit}`);

/** Undefined for a folder, and for what macOS adds. */
function cleanName(name: string): string | undefined {
  if (/^(\/|[a-z]:)|(^|\/)\.\.(\/|$)/i.test(name))
    throw refusal(`"${printable(name)}" leads out of the wall's folder.`);
  return /\/$|^__MACOSX\//.test(name) ? undefined : posix.normalize(name);
}

/** The sizes that the zip states can be trusted, because `Zip` refuses a member that outgrows its own. */
function unzip(bytes: Uint8Array): Map<string, Uint8Array> {
  const zip = new Zip('the upload', Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  if (zip.members.length > MAX_BACKUP_FILES) throw tooLarge(counted(MAX_BACKUP_FILES, 'file'));
  const total = zip.members.reduce((sum, { size, packedSize }) => sum + Math.max(size, packedSize), 0);
  if (total > MAX_BACKUP_BYTES) throw tooLarge(`${MAX_BACKUP_BYTES / MEGABYTE} MB`);
  const files = new Map<string, Uint8Array>();
  for (const member of zip.members) {
    const name = cleanName(member.name);
    if (name !== undefined) files.set(name, zip.unpack(member, MAX_BACKUP_BYTES));
  }
  return files;
}

/** A zip that was packed by hand has no list of contents. */
function findWall(files: ReadonlyMap<string, Uint8Array>, ownName: string): string {
  const named = (wanted: string): string[] => [...files.keys()].filter((name) => posix.basename(name) === wanted);
  const [contentsFile] = named(CONTENTS_FILE);
  if (contentsFile === undefined) {
    const own = named(ownName);
    const walls =
      own.length > 0 ? own : [...files.keys()].filter((name) => kindOf(files.get(name)!).name === 'a wall profile');
    if (walls.length !== 1) throw refusal(`it holds ${counted(walls.length, 'wall profile')}, and must hold one.`);
    return walls[0]!;
  }
  const contents = JSON.parse(decodeText(files.get(contentsFile)!)) as { version?: unknown; wall?: unknown } | null;
  if (contents?.version !== BACKUP_VERSION)
    throw refusal(`this release reads backups of version ${BACKUP_VERSION}. Update ewd-bridge.`);
  const wall = posix.join(posix.dirname(contentsFile), String(contents.wall));
  if (!files.has(wall)) throw refusal(`its wall, ${printable(wall)}, is missing.`);
  return wall;
}

/** The wall in a backup, and the files beside it. It may have been unpacked, and packed again with its folder. */
export function unpackBackup(zip: Uint8Array, ownName: string): NewFiles {
  try {
    const files = unzip(zip);
    const wall = findWall(files, ownName);
    const profile = files.get(wall)!;
    if (profile.length > MAX_UPLOAD_BYTES.profile)
      throw tooLarge(`${MAX_UPLOAD_BYTES.profile / MEGABYTE} MB for a profile`);
    const folder = wall.slice(0, wall.lastIndexOf('/') + 1);
    const others = [...files].filter(([name]) => name !== wall && name.startsWith(folder));
    return { profile, others: new Map(others.map(([name, data]) => [name.slice(folder.length), data])) };
  } catch (error) {
    throw error instanceof Refusal ? error : refusal(`it is not a zip file, or it is damaged (${causeOf(error)}).`);
  }
}
