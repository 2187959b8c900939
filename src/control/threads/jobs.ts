import type { Jobs } from './jobs-thread.js';
import { SideThread } from '../../threads/side-thread.js';

/** Long enough to stay warm from one step of a set-up to the next. */
const IDLE_MS = 20_000;

/** A thread for work that takes seconds and much memory on a large wall. It lasts only while there is such work. */
export function jobsThread(): SideThread<Jobs> {
  return new SideThread({ script: 'control/threads/jobs-thread.js', idleMs: IDLE_MS });
}
