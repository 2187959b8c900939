import { grouped } from '../../common/maps.js';
import { InputError } from '../../common/errors.js';
import type { Panel } from '../../model/panel.js';
import { luminanceOfLightness } from '../../simulation/optics/light.js';
import { ciede2000, eachOfThree, labOf, type Xyz } from '../colour.js';
import { respacedCodes, sampled } from '../correct.js';
import { evenShares, Goal, mean } from '../curves.js';
import { checkStack, type Check } from '../held-out.js';
import { deadZoneOf, summarised } from '../result.js';
import type { Calibration, CalibrationOptions, Greys, PanelResult } from '../result.js';
import type { Reading } from '../readings.js';
import { fitStack, openingsAt, refuseUnfit, type FittedStack } from './fit.js';
import { greyLuts, greyScaleOf, targetAt } from './greys.js';
import { cornerAt, StackModel } from './model.js';
import { patchesOf } from './patches.js';

/** In CIEDE2000. */
const NEARLY_EVEN = { mean: 1.5, worst: 3 };

/** A stack with the mean curves and colours of some others. */
function meanStack(stacks: readonly FittedStack[]): FittedStack {
  const lightAt = (openings: Xyz): Xyz => {
    const lights = stacks.map(({ model }) => model.lightAt(openings));
    return eachOfThree((at) => mean(lights.map((light) => light[at]!)));
  };
  const corners = Array.from({ length: 8 }, (_, corner) => cornerAt(corner));
  const greys = evenShares(12).map((share) => eachOfThree(() => share ** 2.5));
  const samples = [...corners, ...greys].map((openings) => ({ openings, light: lightAt(openings) }));
  return {
    model: new StackModel(corners.map(lightAt), samples),
    openings: stacks[0]!.openings.map((curve, layer) =>
      curve.map((_, level) => mean(stacks.map(({ openings }) => openings[layer]![level]!))),
    ),
    sweeps: [[], [], []],
  };
}

/** Calibrates from the light of the whole stack. Undefined if the readings are of single layers. */
export function calibrateStack(
  panel: Panel,
  readings: readonly Reading[],
  { curve, entries, source }: Required<Omit<CalibrationOptions, 'frames'>>,
): Calibration | undefined {
  const hasColour = readings.every(({ xyz }) => xyz);
  const groups = [...grouped(readings, ({ module }) => module)]
    .sort(([a], [b]) => a! - b!)
    .map(([module, own]) => ({ module, line: own[0]!.line, patches: patchesOf(own, panel, source, hasColour) }));
  const ofStack = groups.find(({ patches }) => patches);
  if (!ofStack) return undefined;
  const measured = groups.map(({ module, line, patches }) => {
    const cause = `module ${module!} was not measured in the same way as module ${ofStack.module!}, or is not finished`;
    if (!patches) throw new InputError(`${source}:${line}:1: ${cause}. Measure it with "ewd-bridge measure".`);
    const job = { panel, source, module };
    refuseUnfit(patches, job);
    return { module, stack: fitStack(patches, job), checks: checkStack(patches, job) };
  });
  const scale = greyScaleOf(
    measured.map(({ stack }) => stack.model),
    curve,
    hasColour,
  );
  if (!scale)
    throw new InputError(`${source}:1:1: the modules share no range. Measure them in the same light and unit.`);
  const { goal, white } = scale;
  const targets = evenShares(entries).map((share) => labOf(targetAt(scale, share), white));

  const judged = ({ model, openings }: Omit<FittedStack, 'sweeps'>, luts: readonly (readonly number[])[]): Greys => {
    const colours = targets.map((_, grey) => {
      const levels = luts.map((lut) => lut[grey]!);
      return labOf(model.lightAt(openingsAt(openings, levels)), white);
    });
    const errors = colours.map((colour, grey) => ciede2000(colour, targets[grey]!));
    return summarised(
      colours.map(([lightness]) => lightness),
      errors.slice(1),
    );
  };
  // Readings of luminance say nothing of tint. LUTs that are nearly even are kept, since they may hold a colour balance.
  const mayKeep =
    !hasColour &&
    measured.length === 1 &&
    panel.scheme === 'pwm' &&
    panel.layers.every(({ lut }) => lut.length === entries);

  const resultOf = (module: number | undefined, stack: FittedStack, checks: readonly Check[]): PanelResult => {
    const { model } = stack;
    // A layer's curve is shown as the grey that the stack would be, with every layer as far open as that one.
    const [black, range] = [model.black[1], model.white[1] - model.black[1]];
    const asGrey = (opening: number): number => black + range * opening;
    const curves = stack.openings.map((each) => each.map(asGrey));
    const goals = curves.map(() => new Goal(curve, black, black + range));
    const respaced = panel.scheme === 'pam-pwm' ? respacedCodes({ panel, curves, goals, entries }) : undefined;
    const openings = respaced?.curves.map((each) => each.map((light) => (light - black) / range)) ?? stack.openings;
    const earlier = panel.layers.map(({ lut }) => sampled(lut, entries));
    const before = judged(stack, earlier);
    const isKept = mayKeep && before.meanError < NEARLY_EVEN.mean && before.worstError < NEARLY_EVEN.worst;
    const luts = isKept ? earlier : greyLuts({ model, openings }, scale, entries);
    const after = judged({ model, openings }, luts);
    const luminances = ({ lightness }: Greys): number[][] =>
      curves.map(() => lightness.map((value) => goal.white * luminanceOfLightness(value)));
    return {
      module,
      checks,
      isKept,
      correction: { luts, codes: respaced?.codes, before: luminances(before), after: luminances(after) },
      layers: panel.layers.map(({ colour }, layer) => ({
        colour,
        goal,
        before,
        after,
        curve: curves[layer]!,
        readings: stack.sweeps[layer]!.map((each) => ({ ...each, luminance: asGrey(each.luminance) })),
        deadZone: deadZoneOf(curves[layer]!, goal),
      })),
    };
  };

  const results = measured.map(({ module, stack, checks }) => resultOf(module, stack, checks));
  const method = hasColour ? 'stack-colour' : 'stack-luminance';
  if (results[0]!.module === undefined) return { method, general: results[0]!, modules: [] };
  const general =
    results.length === 1
      ? { ...results[0]!, module: undefined }
      : resultOf(undefined, meanStack(measured.map(({ stack }) => stack)), []);
  return { method, general, modules: results };
}
