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
  buildDownload: job(async () => (await import('../downloads/build.js')).buildDownload),
  loadingSteps: job(async () => (await import('../../commission/guide/loading-steps.js')).loadingSteps),
};

export type Jobs = typeof jobs;

new Calls(parentPort!, jobs);
