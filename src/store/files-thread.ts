// Reading and saving a large wall takes seconds, so it is done on this thread and not on the show's.
import { parentPort } from 'node:worker_threads';
import { codePageWarnings } from '../files/text.js';
import { loadWallToRun } from '../profile/wall.js';
import { Calls } from '../threads/calls.js';
import { lowerThreadPriority } from '../threads/priority.js';
import { backUp } from './backup.js';
import { saveChange } from './changes.js';
import { compileGuarded } from './guards.js';
import { readProfile } from './profile-text.js';
import { rollBack } from './replace-files.js';
import { dropOldVersions, listVersions, readVersion } from './versions.js';

const jobs = {
  loadWallToRun,
  codePageWarnings,
  readProfile,
  compileGuarded,
  saveChange,
  rollBack,
  backUp,
  listVersions,
  readVersion,
  dropOldVersions,
};

export type FileJobs = typeof jobs;

lowerThreadPriority();
new Calls(parentPort!, jobs);
