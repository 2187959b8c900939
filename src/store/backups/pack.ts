import { existsSync, readFileSync, statSync, type Stats } from 'node:fs';
import { basename, dirname, join, posix, resolve } from 'node:path';
import { Refusal } from '../../common/errors.js';
import { counted } from '../../common/text.js';
import { listFolder } from '../../files/folder.js';
import { kindOfFile } from '../../files/open.js';
import { kindOf } from '../../files/kind.js';
import { MEGABYTE, readChunks } from '../../files/read.js';
import type { ZipEntry, ZipPlan } from '../../files/zip-stream.js';
import { isBundled, pathFrom } from '../../profile/locate.js';
import { readWall } from '../../profile/wall.js';
import { toShared } from '../../threads/calls.js';
import { isOrdinary, isPlayable, mayBeWritten } from '../file-names.js';
import { ownName } from '../folder.js';
import { GIGABYTE, MAX_BACKUP_FILES, MAX_UNPACKED, MAX_UPLOAD_BYTES } from '../limits.js';
import { namesInFolder, relinked } from '../relink.js';
import { BACKUP_VERSION, CONTENTS_FILE } from './unpack.js';

/** Ample for a zip's own headers. */
const HEADER_BYTES = 2048;
/** Past this, files are stored as they are, so that no backup unpacks to more than a restore allows. */
const MAX_DEFLATED_BYTES = MAX_UNPACKED.bytes / 2;

const statsOf = (path: string): Stats | undefined => (existsSync(path) ? statSync(path) : undefined);
const isFolder = (path: string): boolean => statsOf(path)?.isDirectory() === true;

/** What a file needs after its name, for the page to restore it. It is known by its content, and not by this. */
function endingFor(name: string, path: string): string {
  if (isFolder(path) || mayBeWritten(name) || !statsOf(path)?.isFile()) return '';
  const [head] = readChunks(path);
  return kindOf(head ?? Buffer.alloc(0)).isText ? '.txt' : '.dat';
}

function datedName(wall: string): string {
  const now = new Date();
  const date = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
  const words = wall.replace(/[^\p{L}\p{M}\p{N} _()+-]+/gu, '-').replace(/^[ -]+|[ -]+$/g, '');
  return `${Array.from(words).slice(0, 50).join('') || 'wall'}-backup-${date}.zip`;
}

function mediaEntries(path: string, name: string): ZipEntry[] {
  if (!isFolder(path)) return [{ name, path }];
  const inside = listFolder(path).flatMap((each) => {
    const { id, ffmpeg } = isPlayable(each) ? {} : (kindOfFile(join(path, each)) ?? {});
    const ending = isPlayable(each) ? '' : (id ?? ffmpeg) && '.dat';
    return ending === undefined
      ? []
      : { name: posix.join(name, each.replaceAll('\\', '_') + ending), path: join(path, each) };
  });
  return name === '' ? inside : [{ name, isFolder: true }, ...inside];
}

function refuseTooLarge(entries: readonly ZipEntry[]): void {
  const sizes = entries.map((each) =>
    'data' in each ? each.data.length : 'path' in each ? statSync(each.path).size : 0,
  );
  const isTooLarge = sizes.reduce((sum, size) => sum + size + HEADER_BYTES, MEGABYTE) > MAX_UPLOAD_BYTES.backup;
  if (!isTooLarge && entries.length <= MAX_BACKUP_FILES) return;
  const limit = isTooLarge ? `${MAX_UPLOAD_BYTES.backup / GIGABYTE} GB` : counted(MAX_BACKUP_FILES, 'file');
  throw new Refusal('too-large', `The wall and its clips are more than a backup may hold, which is ${limit}.`);
}

/**
 * What goes in a zip of the saved wall: every file that it names, but for bundled panels. The wall's own files are read
 * now, so that they belong together. Videos and folders are read as the zip is written.
 */
export function planBackup(wallFile: string): ZipPlan & { readonly inputs: string[] } {
  const file = resolve(wallFile);
  const named = new Set<string>();
  const findFile = (folder: string, written: string): string => {
    named.add(resolve(pathFrom(folder, written)));
    return pathFrom(folder, written);
  };
  const wall = readWall(file, { findFile, isIdleOptional: true });
  const files = new Set(wall.files.map((path) => resolve(path)).filter((path) => path === file || !isBundled(path)));
  const media = new Set(wall.media?.map((path) => resolve(path)));
  const own = (path: string): string | undefined => {
    if (path === file) return basename(file);
    const name = ownName(dirname(file), path);
    if (name === undefined || name === CONTENTS_FILE || /\\|^[a-z]:/i.test(name)) return undefined;
    return (statsOf(path)?.isFile() ? mayBeWritten(name) : isOrdinary(name)) ? name : undefined;
  };
  const missing = [...named].filter((path) => !isFolder(path) && !statsOf(path)?.isFile());
  const names = namesInFolder([...new Set([...files, ...media, ...missing])], own, endingFor);
  const absent = missing.map((path) => names.get(path)!);
  const contents = { version: BACKUP_VERSION, wall: basename(file), ...(absent.length > 0 && { absent }) };

  const entries = new Map<string, ZipEntry>();
  let bytes = 0;
  const add = (name: string, data: Uint8Array): unknown =>
    entries.set(name, { name, data: toShared(data), isDeflated: (bytes += data.length) <= MAX_DEFLATED_BYTES });
  add(CONTENTS_FILE, Buffer.from(`${JSON.stringify(contents)}\n`));
  for (const path of [...files].filter((each) => statsOf(each)?.isFile()))
    add(names.get(path)!, relinked(path, readFileSync(path), names));
  for (const entry of [...media].flatMap((path) =>
    missing.includes(path) ? [] : mediaEntries(path, names.get(path)!),
  ))
    if (!entries.has(entry.name)) entries.set(entry.name, entry);
  refuseTooLarge([...entries.values()]);
  const inputs = [...files, ...[...entries.values()].flatMap((entry) => ('path' in entry ? entry.path : []))];
  return { name: datedName(wall.name), entries: [...entries.values()], inputs };
}
