import { setFlagsFromString } from 'node:v8';

/** The V8 of Node 26. A later one may not know the flag, and would complain. */
const LAST_KNOWN_V8 = 14;

/**
 * Keeps V8's young heap at its first size, which saves 15 to 45 MB: loading the program would make it grow for good,
 * though a show's garbage lasts one tick. Nothing depends on it. To be called before much else is loaded.
 */
export function tuneRuntimeForShows(): void {
  if (Number.parseInt(process.versions.v8, 10) <= LAST_KNOWN_V8) setFlagsFromString('--semi-space-growth-factor=1');
}
