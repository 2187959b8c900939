import { getPriority, setPriority } from 'node:os';

/** Leaves the show three quarters of a core that they share, and still lets a page load on a busy computer. */
const LOWER_BY = 5;
const LOWEST = 19;

/** Lowers the calling thread's priority. Only Linux has one for each thread: elsewhere the show would be lowered too. */
export function lowerThreadPriority(): void {
  if (process.platform !== 'linux') return;
  try {
    setPriority(Math.min(LOWEST, getPriority() + LOWER_BY));
  } catch {
    // A service's sandbox may forbid it, and the thread works as well without.
  }
}
