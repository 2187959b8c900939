// Reading and saving a large wall takes seconds, so it is done on this thread and not on the show's.
import { dirname, join } from 'node:path';
import { parentPort } from 'node:worker_threads';
import { codePageWarnings } from '../files/text.js';
import type { Wall } from '../model/wall.js';
import { loadWallToRun } from '../profile/wall.js';
import { Calls } from '../threads/calls.js';
import { lowerThreadPriority } from '../threads/priority.js';
import { planBackup } from './backups/pack.js';
import type { Change } from './changes.js';
import { compileGuarded, type InUse } from './guards.js';
import { closeScratch, openScratch, requireSpace } from './scratch.js';
import type { Cause } from './versions/history.js';
import { unsaved, WallFolder } from './wall-folder.js';
import type { Replaced } from './write-files.js';

const folders = new Map<string, WallFolder>();
const folderOf = (file: string): WallFolder => folders.get(file) ?? folders.set(file, new WallFolder(file)).get(file)!;

const jobs = {
  loadWallToRun,
  codePageWarnings,
  planBackup,
  check: (file: string, text: string, inUse: InUse) => compileGuarded(file, text, { inUse }),
  read: (file: string, inUse: InUse) => folderOf(file).read(inUse),
  versions: (file: string, inUse: InUse) => folderOf(file).versions(inUse),
  versionText: (file: string, name: string) => folderOf(file).versionText(name),
  save: (file: string, change: Change, inUse: InUse, ifMatch?: string) => folderOf(file).save(change, inUse, ifMatch),
  undo: (file: string, replaced: readonly Replaced[]) => folderOf(file).undo(replaced),
  keepLoaded: (wall: Pick<Wall, 'files' | 'media'>, cause: Cause) => folderOf(wall.files[0]!).keepLoaded(wall, cause),
  openUpload(file: string, bytes: number): string {
    let scratch: string | undefined;
    try {
      requireSpace((scratch = openScratch(file)), bytes);
      return join(scratch, 'upload');
    } catch (error) {
      if (scratch !== undefined) closeScratch(scratch);
      throw unsaved(error, dirname(file));
    }
  },
  closeUpload: (upload: string) => closeScratch(dirname(upload)),
};

export type FileJobs = typeof jobs;

lowerThreadPriority();
new Calls(parentPort!, jobs);
