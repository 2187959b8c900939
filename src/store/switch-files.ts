// Replaces several files in one step, as any program sees them. No system call does that, so each file first becomes
// a link to its old content, by way of one link that they share. One rename turns that link to the new contents, and
// then those take their names. After a kill the files read as all old or all new, and `finishSwitch` tidies up.
// Where there are no links, as on a memory stick, the same rename marks the new files as due, for `finishSwitch` to move.
import { randomBytes } from 'node:crypto';
import {
  copyFileSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { ifPossible } from '../common/attempt.js';
import { errorCode, Refusal } from '../common/errors.js';
import { keepEarlier } from '../files/keep.js';
import { copyOwnerAndMode, flush, giveToFolderOwner, isRunning, makeFolder, writeFlushed } from '../files/disk.js';
import { realPlace, versionsFolderOf } from './folder.js';

/** A switch takes a moment. An older one was cut off, even if its process's id is in use again. */
const LONGEST_SWITCH_MS = 60_000;

export interface FileChange {
  /** With its links followed. */
  readonly place: string;
  /** The file that is moved there. With none, what is there is removed. */
  readonly from?: string;
}

interface Plan {
  readonly version: 1;
  readonly pid: number;
  readonly tag: string;
  /** By their ways from the switch's folder, so that a copy of the wall's folder is put right too. */
  readonly files: readonly { readonly way: string; readonly isRemoved: boolean }[];
}

interface Paths extends Record<'place' | 'old' | 'new' | 'link' | 'linkText', string> {
  readonly isRemoved: boolean;
}

const isThere = (path: string): boolean => ifPossible(() => lstatSync(path));
const folderOf = (wallFile: string): string => join(realPlace(versionsFolderOf(wallFile)), 'switch');

/** The old and new contents wait beside each file, because a rename cannot leave its disk. */
function pathsOf(folder: string, { tag, files }: Plan): Paths[] {
  return files.map(({ way, isRemoved }, index) => {
    const place = resolve(folder, way);
    const beside = (ending: string): string => join(dirname(place), `.ewd-${tag}-${index}.${ending}`);
    const linkText = relative(dirname(place), join(folder, 'live', String(index)));
    return { place, old: beside('old'), new: beside('new'), link: beside('link'), linkText, isRemoved };
  });
}

function flushFolders(files: readonly Paths[]): void {
  for (const folder of new Set(files.map(({ place }) => dirname(place)))) if (existsSync(folder)) flush(folder);
}

function stage(from: string, file: Paths): void {
  makeFolder(dirname(file.place));
  try {
    renameSync(from, file.new);
  } catch (error) {
    if (errorCode(error) !== 'EXDEV') throw error;
    copyFileSync(from, file.new);
  }
  if (existsSync(file.place)) copyOwnerAndMode(file.place, file.new);
  else giveToFolderOwner(file.new);
  flush(file.new);
}

/** Makes every link, but puts none in a file's place. False where the disk or the system has no links. */
function prepareLinks(folder: string, files: readonly Paths[]): boolean {
  const canLink = ifPossible(() => {
    for (const side of ['old', 'new'] as const) {
      mkdirSync(join(folder, side));
      for (const [index, file] of files.entries())
        symlinkSync(relative(join(folder, side), file[side]), join(folder, side, String(index)));
      flush(join(folder, side));
    }
    symlinkSync('old', join(folder, 'live'));
    for (const { link, linkText } of files) symlinkSync(linkText, link);
    symlinkSync('new', join(folder, 'next'));
  });
  if (!canLink) {
    rmSync(join(folder, 'old'), { recursive: true, force: true });
    return false;
  }
  for (const { place, old } of files) {
    if (!existsSync(place) || ifPossible(() => linkSync(place, old))) continue;
    copyFileSync(place, old);
    copyOwnerAndMode(place, old);
    flush(old);
  }
  renameSync(join(folder, 'next'), join(folder, 'pending'));
  return true;
}

/** Leaves ordinary files, all old or all new, and nothing else. It may be cut off and run again. */
function settle(folder: string, files: readonly Paths[], beforeReplacing?: (file: Paths) => void): void {
  const side = isThere(join(folder, 'pending')) ? 'old' : 'new';
  const hasLinks = existsSync(join(folder, 'old'));
  for (const file of files) {
    const { place, linkText } = file;
    // Anything but the link is settled already, or has been saved by an editor since.
    const isLinked = ifPossible(() => readlinkSync(place)) && readlinkSync(place) === linkText;
    if (hasLinks ? !isLinked : side === 'old' || !(file.isRemoved || existsSync(file.new))) continue;
    if (!hasLinks) beforeReplacing?.(file);
    if (existsSync(file[side])) renameSync(file[side], place);
    else if (isThere(place)) unlinkSync(place);
  }
  flushFolders(files);
  for (const file of files) for (const path of [file.link, file.old, file.new]) if (isThere(path)) unlinkSync(path);
  rmSync(join(folder, 'plan.json'), { force: true });
  flush(folder);
  rmSync(folder, { recursive: true });
}

function readPlan(folder: string): Plan | undefined {
  try {
    return JSON.parse(readFileSync(join(folder, 'plan.json'), 'utf8')) as Plan;
  } catch {
    return undefined;
  }
}

/** Tidies up after a switch that was cut off. One that another process is making now is left alone. */
export function finishSwitch(wallFile: string): void {
  const folder = folderOf(wallFile);
  if (!existsSync(folder)) return;
  const plan = readPlan(folder);
  const isRecent = Math.abs(Date.now() - statSync(folder).mtimeMs) < LONGEST_SWITCH_MS;
  if (plan && isRecent && plan.pid !== process.pid && isRunning(plan.pid)) return;
  // A file may have been edited by hand since the switch was cut off.
  settle(folder, plan ? pathsOf(folder, plan) : [], (file) => keepEarlier(file.place, () => undefined));
}

/** Makes all of the changes, or none. A file that is replaced keeps its owner and mode. */
export function switchFiles(wallFile: string, changes: readonly FileChange[]): void {
  if (changes.length === 0) return;
  finishSwitch(wallFile);
  const folder = folderOf(wallFile);
  if (existsSync(folder)) throw new Refusal('conflict', 'Another program is saving this wall. Try again.');
  const plan: Plan = {
    version: 1,
    pid: process.pid,
    tag: randomBytes(4).toString('hex'),
    files: changes.map(({ place, from }) => ({ way: relative(folder, place), isRemoved: from === undefined })),
  };
  const files = pathsOf(folder, plan);
  let hasLinks = false;
  makeFolder(folder);
  try {
    writeFileSync(join(folder, 'pending'), '');
    writeFlushed(join(folder, 'plan.json'), JSON.stringify(plan));
    for (const [index, { from }] of changes.entries()) if (from !== undefined) stage(from, files[index]!);
    const [first] = files as [Paths];
    if (files.length === 1 && !first.isRemoved) renameSync(first.new, first.place);
    else {
      hasLinks = prepareLinks(folder, files);
      flushFolders(files);
      flush(folder);
      if (hasLinks) for (const { link, place } of files) renameSync(link, place);
      flushFolders(files);
      renameSync(join(folder, 'pending'), join(folder, 'live'));
    }
  } catch (error) {
    ifPossible(() => settle(folder, isThere(join(folder, 'pending')) ? files : []));
    throw error;
  }
  try {
    flush(folder);
    settle(folder, files);
  } catch (error) {
    // Through their links the files are the new ones already, and the next save tidies up.
    if (!hasLinks) throw error;
  }
}
