import { setFlagsFromString } from 'node:v8';

const SHOW_FLAGS = [
  // Garbage here lasts one packet. The young heap would double, and double again a minute into a show: 20 MB in all.
  '--semi-space-growth-factor=1',
  // So little survives a collection that waking other threads to help costs more than the work.
  '--no-parallel-scavenge',
  '--no-concurrent-array-buffer-sweeping',
  // Compiling the packet path as one piece takes so long that a large wall's first second overflows the receive buffer.
  '--max-inlined-bytecode-size-cumulative=200',
];

/** Suits V8 to `run`. To be called before much else is loaded. Later versions may not know these flags, and would complain. */
export function tuneRuntimeForShows(): void {
  if (Number.parseInt(process.versions.v8, 10) <= 12) for (const flag of SHOW_FLAGS) setFlagsFromString(flag);
}
