import { evenShares } from '../../calibration/curves.js';
import type { Reading } from '../../calibration/readings.js';
import { fitStack, refuseUnfit } from '../../calibration/stack/fit.js';
import { greyScaleOf, levelsOfGrey } from '../../calibration/stack/greys.js';
import { patchesOf, type Levels } from '../../calibration/stack/patches.js';
import { topLevel, type Panel } from '../../model/panel.js';

/** Where on the way from black to white the greys of each round lie. The second round aims by what the first found. */
export const GREY_ROUNDS = [
  [0.04, 0.12, 0.2, 0.3, 0.42, 0.54, 0.66, 0.78, 0.9],
  [
    0.02, 0.08, 0.16, 0.25, 0.36, 0.46, 0.52, 0.58, 0.63, 0.68, 0.72, 0.76, 0.8, 0.83, 0.86, 0.89, 0.92, 0.94, 0.96,
    0.98,
  ],
];

export const whiteOf = (panel: Panel): Levels => panel.layers.map(() => topLevel(panel));

export function defaultLevelCount(panel: Panel): number {
  // On pam-pwm, 64 steps are its 64 voltages.
  return panel.scheme === 'pam-pwm' ? 64 : Math.min(52, topLevel(panel) + 1);
}

/**
 * The steps that are the same for every module. Each layer of a stack is stepped with the others closed: through open
 * ones, its darkest greys would be a small change in a bright light, and lost in the meter's noise.
 */
export function fixedSteps(panel: Panel, count: number): Levels[] {
  const top = topLevel(panel);
  const levels = evenShares(Math.min(count, top + 1)).map((share) => Math.round(share * top));
  if (panel.layers.length === 1) return levels.map((level) => [level]);
  const layers = [...panel.layers.keys()];
  return [
    [0, 0, 0],
    ...layers.flatMap((layer) => levels.slice(1).map((level) => layers.map((at) => (at === layer ? level : 0)))),
    ...layers.map((layer) => layers.map((at) => (at === layer ? 0 : top))),
  ];
}

/** The levels that should give these greys on a stack, by its readings so far. Throws an InputError if they are unsound. */
export function greySteps(
  panel: Panel,
  readings: readonly Reading[],
  source: string,
  shares: readonly number[],
): Levels[] {
  const hasColour = readings.every(({ xyz }) => xyz);
  const patches = patchesOf(readings, panel, source, hasColour)!;
  const job = { panel, source, module: readings[0]!.module };
  refuseUnfit(patches, job);
  const stack = fitStack(patches, job);
  const scale = greyScaleOf([stack.model], 'lightness', hasColour);
  // Levels short of the ends mark a reading as a grey, when the file is resumed.
  const partOpen = (level: number): number => Math.min(topLevel(panel) - 1, Math.max(1, level));
  return scale ? shares.map((share) => levelsOfGrey(stack, scale, share).map(partOpen)) : [];
}
