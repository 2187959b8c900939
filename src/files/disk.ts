// Writing that outlasts a power cut, and leaves files with the owners that they should have.
import {
  chmodSync,
  chownSync,
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { open, rename } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { attempt, ifPossible } from '../common/attempt.js';
import { errorCode } from '../common/errors.js';

/** None if the folder is missing or cannot be read. */
export const namesIn = (folder: string): string[] => attempt(() => readdirSync(folder).sort()) ?? [];

/** None if the folder is missing. One that cannot be read throws, so that what it holds is never taken to be gone. */
export const storedNamesIn = (folder: string): string[] =>
  existsSync(folder) && statSync(folder).isDirectory() ? readdirSync(folder) : [];

/** Flushes a file, or a folder's list of files. Windows and some shares cannot flush a folder. */
export function flush(path: string): void {
  let file: number | undefined;
  try {
    fsyncSync((file = openSync(path, process.platform === 'win32' ? 'r+' : 'r')));
  } catch (error) {
    if (!['EISDIR', 'EPERM', 'EINVAL', 'EACCES', 'ENOTSUP'].includes(errorCode(error) ?? '')) throw error;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** What root makes in a service's folder must be the service's, or it could not save again. */
export function giveToFolderOwner(path: string): void {
  if (process.getuid?.() !== 0) return;
  const { uid, gid } = statSync(dirname(path));
  ifPossible(() => chownSync(path, uid, gid));
}

/** Only root can give a file away, but a member of its group can keep the group. */
export function copyOwnerAndMode(from: string, to: string): void {
  const { uid, gid, mode } = statSync(from);
  if (!ifPossible(() => chownSync(to, uid, gid))) ifPossible(() => chownSync(to, -1, gid));
  ifPossible(() => chmodSync(to, mode & 0o7777));
}

export function makeFolder(path: string): void {
  if (existsSync(path)) return;
  makeFolder(dirname(path));
  // Node's own recursive form reports a read-only disk as a missing folder.
  mkdirSync(path);
  giveToFolderOwner(path);
  flush(dirname(path));
}

/** The file has its old content or its new, whenever the power goes. */
export function writeFlushed(path: string, data: Uint8Array | string, mode?: number): void {
  const draft = `${path}.part`;
  makeFolder(dirname(path));
  try {
    rmSync(draft, { force: true });
    writeFileSync(draft, data, { mode });
    giveToFolderOwner(draft);
    flush(draft);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
  flush(dirname(path));
}

/** Gives a sentence that says where the file is now, if it could be moved. */
export function keepAside(path: string): string {
  try {
    if (!statSync(path).isFile()) return '';
    renameSync(path, `${path}.bak`);
    return ` The file is kept as ${path}.bak.`;
  } catch {
    return '';
  }
}

/** Like `writeFlushed`, for the thread of the show, which must never wait for a disk. Its folder must be there. */
export async function replaceFile(path: string, bytes: Buffer): Promise<void> {
  const draft = join(dirname(path), `.${basename(path)}.part`);
  const file = await open(draft, 'w');
  try {
    await file.writeFile(bytes);
    await file.datasync();
  } finally {
    await file.close();
  }
  await rename(draft, path);
  await syncFolder(dirname(path));
}

/** Until its folder is written, a power cut can undo a rename. Windows and some file systems cannot do this. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(() => undefined);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}
