// Uploads and files that are being checked wait among the versions. That is on the wall's own disk, where a video
// fills no memory and takes its name without being copied.
import { randomBytes } from 'node:crypto';
import { readdirSync, rmdirSync, rmSync, statfsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ifPossible } from '../common/attempt.js';
import { RunError } from '../common/errors.js';
import { MEGABYTE } from '../files/read.js';
import { isRunning, makeFolder } from '../files/disk.js';
import { nameWithin, versionsFolderOf } from './folder.js';

const SCRATCH = /^scratch-(\d+)-(\d+)-/;
/** A bridge that crashed may have had this process's id, as happens in a container. */
const STARTED = Math.round(performance.timeOrigin);

/** Makes the folder of the versions, if it is not there. */
export function openVersionsFolder(wallFile: string): string {
  const folder = versionsFolderOf(wallFile);
  if (nameWithin(dirname(wallFile), folder) === undefined)
    throw new RunError(`${folder} leads out of the wall's folder, so no version can be kept there.`);
  makeFolder(folder);
  return folder;
}

export function requireSpace(folder: string, bytes: number): void {
  const { bavail, bsize, blocks } = statfsSync(folder);
  const megabytes = (count: number): string => `${Math.ceil(count / MEGABYTE)} MB`;
  // Some shares give no size at all.
  if (blocks > 0 && bytes > bavail * bsize)
    throw new RunError(
      `the disk is full. It has ${megabytes(bavail * bsize)} free, and ${megabytes(bytes)} are needed.`,
    );
}

/** A new, empty folder. Those that a killed process left are removed. */
export function openScratch(wallFile: string): string {
  const folder = openVersionsFolder(wallFile);
  for (const name of readdirSync(folder)) {
    const [pid, started] = SCRATCH.exec(name)?.slice(1).map(Number) ?? [];
    if (pid !== undefined && (pid === process.pid ? started !== STARTED : !isRunning(pid)))
      ifPossible(() => rmSync(join(folder, name), { recursive: true }));
  }
  const scratch = join(folder, `scratch-${process.pid}-${STARTED}-${randomBytes(6).toString('hex')}`);
  makeFolder(scratch);
  return scratch;
}

export function closeScratch(scratch: string): void {
  ifPossible(() => rmSync(scratch, { recursive: true }));
  // It goes only if it is empty.
  ifPossible(() => rmdirSync(dirname(scratch)));
}
