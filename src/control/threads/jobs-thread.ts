// What runs on a jobs thread. Each job loads only its own code.
import { parentPort } from 'node:worker_threads';
import { Calls } from '../../threads/calls.js';
import { giveWayToShow } from '../../threads/give-way.js';

giveWayToShow();

function job<Args extends unknown[], Result>(
  load: () => Promise<(...args: Args) => Result>,
): (...args: Args) => Promise<Awaited<Result>> {
  return async (...args): Promise<Awaited<Result>> => await (await load())(...args);
}

const jobs = {
  loadWall: job(async () => (await import('../../profile/wall.js')).loadWall),
  buildDownload: job(async () => (await import('../downloads/build.js')).buildDownload),
  loadingSteps: job(async () => (await import('../../commission/guide/loading-steps.js')).loadingSteps),
  readProfile: job(async () => (await import('../../store/profile-text.js')).readProfile),
  codePageWarnings: job(async () => (await import('../../files/text.js')).codePageWarnings),
  compileGuarded: job(async () => (await import('../../store/guards.js')).compileGuarded),
  saveChange: job(async () => (await import('../../store/changes.js')).saveChange),
  listVersions: job(async () => (await import('../../store/versions.js')).listVersions),
  readVersion: job(async () => (await import('../../store/versions.js')).readVersion),
  dropOldVersions: job(async () => (await import('../../store/versions.js')).dropOldVersions),
  rollBack: job(async () => (await import('../../store/replace-files.js')).rollBack),
  backUp: job(async () => (await import('../../store/backup.js')).backUp),
};

export type Jobs = typeof jobs;

new Calls(parentPort!, jobs);
