import { InputError } from '../../common/errors.js';
import { grouped } from '../../common/maps.js';
import { topLevel, type Panel } from '../../model/panel.js';
import { eachOfThree, type Xyz } from '../colour.js';
import { evenShares, mean } from '../curves.js';
import { checkQuick, checkStack, type Check } from '../held-out.js';
import type { Reading } from '../reading.js';
import { fitStack, refuseUnfit, type FittedStack } from './fit.js';
import { cornerAt, StackModel } from './model.js';
import { isMixed, meterNoiseOf, patchAt, patchesOf, type ColourPatch } from './patches.js';
import { fitQuickStacks, isQuick } from './quick.js';

export interface MeasuredStack {
  readonly module: number | undefined;
  readonly stack: FittedStack;
  /** Works them out, which costs several more fits. */
  readonly checks: () => Check[];
}

/** A module learns from this many others at most, which is enough to average out their noise. */
const MOST_ALIKE = 12;
/** A quick fit needs this many greys, besides black and white. */
const LEAST_GREYS = 8;
/** The mean has no noise of its own, so its correction follows its samples closely. */
const MEAN_NOISE = 0.001;

/** A stack with the mean curves and colours of some others. */
export function meanStack(stacks: readonly FittedStack[]): FittedStack {
  if (stacks.length === 1) return stacks[0]!;
  const lightAt = (openings: Xyz): Xyz => {
    const lights = stacks.map(({ model }) => model.lightAt(openings));
    return eachOfThree((at) => mean(lights.map((light) => light[at]!)));
  };
  const corners = Array.from({ length: 8 }, (_, corner) => cornerAt(corner));
  const greys = evenShares(12).map((share) => eachOfThree(() => share ** 2.5));
  const samples = [...corners, ...greys].map((openings) => ({ openings, light: lightAt(openings) }));
  return {
    model: new StackModel(corners.map(lightAt), samples, MEAN_NOISE),
    openings: stacks[0]!.openings.map((curve, layer) =>
      curve.map((_, level) => mean(stacks.map(({ openings }) => openings[layer]![level]!))),
    ),
    sweeps: [[], [], []],
    errorAt: () => 0,
  };
}

/** Each module's stack, in address order. Undefined if the readings are of single layers. */
export function fitModules(
  panel: Panel,
  readings: readonly Reading[],
  source: string,
  hasColour: boolean,
): MeasuredStack[] | undefined {
  const top = topLevel(panel);
  const groups = [...grouped(readings, ({ module }) => module)]
    .sort(([a], [b]) => a! - b!)
    .map(([module, own]) => ({ module, line: own[0]!.line, patches: patchesOf(own, panel, source, hasColour) }));
  const ofStack = groups.find(({ patches }) => patches);
  if (!ofStack) return undefined;
  const hasFull = groups.some(({ patches }) => patches && !isQuick(patches, top));
  const isEnough = (patches: readonly ColourPatch[]): boolean =>
    [0, top].every((level) => patchAt(patches, [level, level, level])) &&
    patches.filter((patch) => isMixed(patch, top)).length >= LEAST_GREYS;
  const modules = groups.map(({ module, line, patches }) => {
    const quick = hasFull && patches !== undefined && isQuick(patches, top);
    if (!patches || (quick && !isEnough(patches))) {
      const cause = `module ${module!} was not measured in the same way as the others, or is not finished`;
      throw new InputError(`${source}:${line}:1: ${cause}. Measure it with "ewd-bridge measure".`);
    }
    const job = { panel, source, module };
    if (!quick) refuseUnfit(patches, job);
    return { module, patches, job, quick };
  });

  const [full, quick] = [modules.filter((each) => !each.quick), modules.filter((each) => each.quick)];
  const alone =
    full.length === 1 ? [] : full.slice(0, MOST_ALIKE + 1).map(({ patches, job }) => fitStack(patches, job).model);
  const inFull = full.map(({ module, patches, job }, own) => ({
    module,
    stack: fitStack(
      patches,
      job,
      alone.filter((_, other) => other !== own),
    ),
    checks: () => checkStack(patches, job),
  }));
  if (quick.length === 0) return inFull;
  const reference = { ...meanStack(inFull.map(({ stack }) => stack)), noise: meterNoiseOf(full[0]!.patches) };
  const stacks = fitQuickStacks(
    reference,
    quick.map(({ patches }) => patches),
  );
  const inBrief = quick.map(({ module, patches }, at) => ({
    module,
    stack: stacks[at]!,
    checks: () => checkQuick(patches, reference, top),
  }));
  return [...inFull, ...inBrief].sort((a, b) => a.module! - b.module!);
}
