import type { Remote } from '../threads/calls.js';
import { LazyWorker } from '../threads/lazy-worker.js';
import type { ExportJobs } from './export-worker.js';

/** Long enough to stay loaded from one step of a set-up to the next. */
const IDLE_MS = 20_000;

/** Makes consoles' files on a thread of their own, because a large wall's take seconds and much memory. */
export function exportThread(): Remote<ExportJobs> {
  return new LazyWorker<ExportJobs>({ script: 'commission/export-worker.js', idleMs: IDLE_MS }).methods;
}
