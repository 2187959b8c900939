import { setFlagsFromString } from 'node:v8';

const V8 = Number.parseInt(process.versions.v8, 10);
/** The V8 of Node 26. A later one may not know these flags, and would complain. */
const LAST_KNOWN_V8 = 14;
/** The V8 of Node 20. Later ones optimise sooner, and have no flag for it. */
const LAST_SLOW_V8 = 11;
/** A larger wall would lose packets in its first second to the extra compiling. */
const MOST_SMALL_UNIVERSES = 256;
/** A larger one would lose some even to the usual compiling. */
const MOST_MIDDLING_UNIVERSES = 2048;

/** Saves `run` some memory, and is not needed for it to work. To be called before much is loaded. */
export function tuneRuntimeForShows(): void {
  // Loading the program would make the young heap grow for good, though a show's garbage lasts one tick.
  if (V8 <= LAST_KNOWN_V8) setFlagsFromString('--semi-space-growth-factor=1');
}

/** Sets how much V8 compiles, to suit a wall's size. */
export function tuneRuntimeForWall(universes: number): void {
  const isSmall = universes <= MOST_SMALL_UNIVERSES;
  // Most of a small wall's time is in code that runs once a frame, which V8 would take minutes to optimise.
  if (V8 <= LAST_SLOW_V8 && isSmall) setFlagsFromString('--interrupt-budget=8000');
  // The packet path is a tenth quicker as one piece, but takes longer to compile. That never pays on a small wall.
  if (V8 <= LAST_KNOWN_V8 && (isSmall || universes > MOST_MIDDLING_UNIVERSES))
    setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
}
