import { evenShares } from '../../calibration/curves.js';
import type { Reading } from '../../calibration/reading.js';
import { fitResponses } from '../../calibration/response.js';
import { fitStack, refuseUnfit, type FittedStack } from '../../calibration/stack/fit.js';
import { greyScaleOf, levelsOfGrey } from '../../calibration/stack/greys.js';
import { isMixed, patchesOf, type Levels } from '../../calibration/stack/patches.js';
import { topLevel, type Panel } from '../../model/panel.js';
import { stepsOfReading, type ReadingsFile } from './readings-file.js';

/** Which of a module's levels are read. It decides from the file alone, so that a run can be resumed anywhere. */
export interface Plan {
  /** The readings of white that come first. */
  readonly whites: number;
  /** The most readings of white in one check of the light. */
  readonly whiteRepeats: number;
  /** The most steps that there can be, whites apart. */
  readonly mostSteps: number;
  /** The steps to take before asking again; none at the end. Throws an InputError if the readings are unsound. */
  next(): Levels[];
}

/** Where on the way from black to white the greys of each round lie. The second round aims by what the first found. */
const GREY_ROUNDS = [
  [0.04, 0.12, 0.2, 0.3, 0.42, 0.54, 0.66, 0.78, 0.9],
  [
    0.02, 0.08, 0.16, 0.25, 0.36, 0.46, 0.52, 0.58, 0.63, 0.68, 0.72, 0.76, 0.8, 0.83, 0.86, 0.89, 0.92, 0.94, 0.96,
    0.98,
  ],
];
const PLANNED_GREYS = GREY_ROUNDS.flat().length;
/** After those, greys are read again until each one's standard error is under this, in CIEDE2000. */
const SURE_ENOUGH = 0.15;
const GREYS_A_ROUND = 8;
/** Each of those has one layer's level lowered to this share. */
const TINT = 0.95;
/** Between these openings, one level can change a dark grey by more than an eye notices. */
const FOOT = { from: 0.001, to: 0.015 };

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

/** The levels that should give these greys. They stop short of the ends, which marks them as greys in the file. */
export function greySteps(stack: FittedStack, hasColour: boolean, shares: readonly number[]): Levels[] {
  const scale = greyScaleOf([stack.model], 'lightness', hasColour);
  const partOpen = (level: number): number => Math.min(stack.openings[0]!.length - 2, Math.max(1, level));
  return scale ? shares.map((share) => levelsOfGrey(stack, scale, share).map(partOpen)) : [];
}

export const greysAmong = (readings: readonly Reading[], panel: Panel): number =>
  readings.filter((reading) => isMixed({ levels: stepsOfReading(reading) }, topLevel(panel))).length;

/** The wall's white is no module's own, so each will show greys a little off its own. */
const tinted = (levels: Levels, layer: number): Levels =>
  levels.map((level, at) => (at === Math.floor(layer) ? Math.round(level * TINT) : level));

/** The levels at which each layer begins to open, the lowest of every layer first. */
function footSteps({ openings }: FittedStack): Levels[] {
  return openings
    .flatMap((curve, layer) => {
      const [from, to] = [FOOT.from, FOOT.to].map((opening) => curve.findIndex((each) => each > opening));
      const first = Math.max(1, from! - 2);
      return Array.from({ length: to! - first + 1 }, (_, rank) => ({
        rank,
        levels: [0, 0, 0].with(layer, first + rank),
      }));
    })
    .sort((a, b) => a.rank - b.rank)
    .map(({ levels }) => levels);
}

/** Reads every layer at `levelCount` levels. On a stack it then reads greys, and more wherever the fit is unsure. */
export function fullPlan(panel: Panel, file: ReadingsFile, levelCount: number): Plan {
  const steps = [
    ...new Map(fixedSteps(panel, levelCount).map((levels) => [file.keyOf(levels).join(), levels])).values(),
  ];
  const isStack = panel.layers.length > 1;
  // Whoever asks for fewer levels wants less work, so the extra readings shrink with them.
  const [mostFoot, mostGreys] = isStack ? [Math.floor(levelCount * 0.6), PLANNED_GREYS + 2 * levelCount] : [0, 0];
  const unread = (some: readonly Levels[]): Levels[] => some.filter((levels) => file.at(levels).length === 0);

  const next = (): Levels[] => {
    const { readings, path } = file;
    const missing = unread(steps);
    if (missing.length > 0) return missing;
    if (!isStack) {
      fitResponses(path, readings, panel, panel.grey ? file.keyOf([0])[0]! : 0);
      return [];
    }
    const hasColour = readings.every(({ xyz }) => xyz);
    const [patches, job] = [
      patchesOf(readings, panel, path, hasColour)!,
      { panel, source: path, module: file.address },
    ];
    refuseUnfit(patches, job);
    const stack = fitStack(patches, job);
    const greys = greysAmong(readings, panel);
    const feet = readings.length - greys - file.at(whiteOf(panel)).length - steps.length;
    const foot = greys === 0 && hasColour ? unread(footSteps(stack)).slice(0, Math.max(0, mostFoot - feet)) : [];
    if (foot.length > 0) return foot;
    const [first, second] = GREY_ROUNDS as [number[], number[]];
    if (greys < PLANNED_GREYS)
      return greySteps(
        stack,
        hasColour,
        greys < first.length ? first.slice(greys) : second.slice(greys - first.length),
      );
    // Noise shows mostly as a tint, which luminance cannot mend.
    if (!hasColour || greys >= mostGreys) return [];
    return greySteps(stack, hasColour, evenShares(33).slice(1))
      .map((levels, at) => tinted(levels, (at + greys / GREYS_A_ROUND) % 3))
      .map((levels) => ({ levels, error: stack.errorAt(levels) }))
      .filter(({ error }) => error > SURE_ENOUGH)
      .sort((a, b) => b.error - a.error)
      .slice(0, Math.min(GREYS_A_ROUND, mostGreys - greys))
      .map(({ levels }) => levels)
      .sort((a, b) => a[1]! - b[1]!);
  };
  return { whites: 3, whiteRepeats: 3, mostSteps: steps.length + mostFoot + mostGreys, next };
}
