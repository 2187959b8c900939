import type { Tint } from './overlay.js';
import { ditheredOfSix, nearestOfSix, SIX_INKS } from './six-colour.js';
import { ditheredInk, nearestInk, THREE_INKS } from './three-colour.js';

/** For each kind of panel whose levels are inks: their 16-bit colours, and how one is picked for a colour. */
export const INK_SETS = {
  red: { colours: THREE_INKS, nearest: nearestInk, dithered: ditheredInk },
  six: { colours: SIX_INKS, nearest: nearestOfSix, dithered: ditheredOfSix },
};

/** What an ink becomes under the masters and a tint. Each of its red, green and blue stays while over half is let through. */
export function dimmedInk(set: keyof typeof INK_SETS, level: number, gain: number, tint: Tint): number {
  const { colours, nearest } = INK_SETS[set];
  const left = (component: 0 | 1 | 2): number => (gain * tint[component] > 0.5 ? colours[level]![component] : 0);
  return nearest(left(0), left(1), left(2));
}
