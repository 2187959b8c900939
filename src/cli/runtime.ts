import { setFlagsFromString } from 'node:v8';

/** The V8 of Node 26. A later one may not know these flags, and would complain. */
const LAST_KNOWN_V8 = 14;
/** The V8 of Node 20. Later ones have a quick optimiser for code that runs once a frame, and no such flag. */
const LAST_SLOW_V8 = 11;

const SHOW_FLAGS = [
  // Loading the program would make the young heap grow for good, though a show's garbage lasts one tick.
  '--semi-space-growth-factor=1',
  // node:dgram leaves a buffer behind for each packet. Waking other threads to collect those costs more than the work.
  '--no-parallel-scavenge',
  '--no-concurrent-array-buffer-sweeping',
  // Compiling the packet path as one piece takes longer, and a large wall's packets pile up meanwhile.
  '--max-inlined-bytecode-size-cumulative=200',
];

/** Saves `run` some memory and CPU; it works without. To be called before much is loaded. */
export function tuneRuntimeForShows(): void {
  const v8 = Number.parseInt(process.versions.v8, 10);
  if (v8 <= LAST_KNOWN_V8) for (const flag of SHOW_FLAGS) setFlagsFromString(flag);
  if (v8 <= LAST_SLOW_V8) setFlagsFromString('--interrupt-budget=8000');
}
