import type { Reading } from '../../calibration/reading.js';
import { fitStack, refuseUnfit } from '../../calibration/stack/fit.js';
import { meterNoiseOf, patchesAt, patchesOf, type Levels, type StackReading } from '../../calibration/stack/patches.js';
import { fitQuickStacks, isQuick, type Reference } from '../../calibration/stack/quick.js';
import { InputError } from '../../common/errors.js';
import { grouped } from '../../common/maps.js';
import { topLevel, type Panel } from '../../model/panel.js';
import { lightness } from '../../simulation/optics/light.js';
import { greysAmong, greySteps, whiteOf, type Plan } from './plan.js';
import type { ReadingsFile } from './readings-file.js';

/**
 * Each is aimed by those before it. So they go from light, where modules differ least, to dark, where a wrong aim would
 * leave a layer closed. The last fill in the light half, where the meter's noise shows most.
 */
const GREYS = [0.91, 0.76, 0.6, 0.44, 0.3, 0.16, 0.07, 0.02, 0.54, 0.68, 0.84, 0.96];
/** Those, black, and white before and after. */
export const QUICK_READINGS = GREYS.length + 3;

const LIMITS = { whites: 1, whiteRepeats: 1, mostSteps: GREYS.length + 1 };

/** The stack of the first module that was read in full. */
function referenceAmong(modules: readonly Reading[][], panel: Panel, source: string): Reference | undefined {
  for (const readings of modules) {
    const job = { panel, source, module: readings[0]!.module };
    const patches = patchesOf(
      readings,
      panel,
      source,
      readings.every(({ xyz }) => xyz),
    );
    if (!patches || isQuick(patches, topLevel(panel)) || greysAmong(readings, panel) === 0) continue;
    refuseUnfit(patches, job);
    return { ...fitStack(patches, job), noise: meterNoiseOf(patches) };
  }
  return undefined;
}

function nextGrey(panel: Panel, { readings, path }: ReadingsFile, reference: Reference): Levels[] {
  const taken = greysAmong(readings, panel);
  if (taken >= GREYS.length) return [];
  const hasColour = readings.every(({ xyz }) => xyz);
  const [stack] = fitQuickStacks(reference, [patchesAt(readings as StackReading[], hasColour)]);
  const steps = greySteps(stack!, hasColour, [GREYS[taken]!]);
  if (steps.length > 0) return steps;
  throw new InputError(
    `${path}: module ${readings[0]!.module!} is too unlike the first for --quick. Measure it in full.`,
  );
}

/** One layer needs no reference: the next level halves the largest step in lightness so far. */
function nextLevel(panel: Panel, file: ReadingsFile): Levels[] {
  const white = file.at(whiteOf(panel))[0]!.luminance;
  const read = Array.from({ length: topLevel(panel) + 1 }, (_, level) => level).flatMap((level) =>
    file
      .at([level])
      .slice(0, 1)
      .map(({ luminance }) => ({ level, value: lightness(luminance / white) })),
  );
  const [largest] = read
    .slice(1)
    .map((to, at) => ({ from: read[at]!, to }))
    .filter(({ from, to }) => to.level - from.level > 1)
    .sort((a, b) => b.to.value - b.from.value - (a.to.value - a.from.value));
  const taken = file.readings.length - file.at(whiteOf(panel)).length;
  return largest && taken < LIMITS.mostSteps ? [[(largest.from.level + largest.to.level) >> 1]] : [];
}

/** Undefined if the module must be read in full: no other has been, or that has already begun on this one. */
export function quickPlan(panel: Panel, file: ReadingsFile): Plan | undefined {
  const inFull = [...grouped(file.others, ({ module }) => module).values()].filter(
    ({ length }) => length > QUICK_READINGS + 2,
  );
  // A full run starts with several whites, and a quick one goes on to black.
  const white = file.at(whiteOf(panel));
  if (inFull.length === 0 || (white.length > 1 && white[1] === file.readings[1])) return undefined;
  const isStack = panel.layers.length > 1;
  const reference = isStack ? referenceAmong(inFull, panel, file.path) : undefined;
  if (isStack && !reference) return undefined;
  const black = panel.layers.map(() => 0);
  return {
    ...LIMITS,
    next: () =>
      file.at(black).length === 0 ? [black] : reference ? nextGrey(panel, file, reference) : nextLevel(panel, file),
  };
}
