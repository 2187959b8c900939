import { ciede2000, eachOfThree, type Lab } from './colour.js';
import { mean } from './curves.js';

/** The largest difference between two modules that show the same grey, black apart. */
export interface Seam {
  /** In CIEDE2000, with the share that the meter's noise is likely to add. */
  readonly difference: number;
  readonly modules: readonly [number, number];
  /** From 0 at black to 1 at white. */
  readonly grey: number;
}

export interface ModuleGreys {
  readonly module: number;
  /** From black to white, each with its standard error in CIEDE2000. */
  readonly greys: readonly { readonly colour: Lab; readonly error: number }[];
}

/** The worst pair is sought among this many modules, the furthest from the rest. */
const MOST_COMPARED = 24;

/** Over all of its greys, a module has about this many chances to err. */
const CHANCES = 6;

/** Undefined for fewer than two modules. */
export function worstSeam(modules: readonly ModuleGreys[]): Seam | undefined {
  if (modules.length < 2) return undefined;
  // The largest of many errors grows with their number, so a module's counts for more when many are as unsure as it is.
  const reachOf = (asUnsure: number): number =>
    Math.sqrt(2 * Math.log(2 * Math.min(modules.length, CHANCES * asUnsure)));
  const last = modules[0]!.greys.length - 1;
  let worst: Seam | undefined;
  for (let grey = 1; grey <= last; grey++) {
    const all = modules
      .map(({ module, greys }) => ({ module, ...greys[grey]! }))
      .sort((a, b) => b.error - a.error)
      .map((each, rank) => ({ ...each, error: each.error * reachOf(rank + 1) }));
    const centre = eachOfThree((at) => mean(all.map(({ colour }) => colour[at]!)));
    const furthest = all
      .map((each) => ({ ...each, away: Math.hypot(ciede2000(each.colour, centre), each.error) }))
      .sort((a, b) => b.away - a.away)
      .slice(0, MOST_COMPARED);
    for (const [rank, a] of furthest.entries())
      for (const b of furthest.slice(0, rank)) {
        const difference = Math.hypot(ciede2000(a.colour, b.colour), a.error, b.error);
        const pair = [Math.min(a.module, b.module), Math.max(a.module, b.module)] as const;
        if (!worst || difference > worst.difference) worst = { difference, modules: pair, grey: grey / last };
      }
  }
  return worst;
}
