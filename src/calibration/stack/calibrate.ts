import { InputError } from '../../common/errors.js';
import type { Panel } from '../../model/panel.js';
import { luminanceOfLightness } from '../../simulation/optics/light.js';
import { ciede2000, labOf, type Lab } from '../colour.js';
import { respacedCodes, sampled } from '../correct.js';
import { evenShares, Goal, nearestEntry } from '../curves.js';
import { deadZoneOf, summarised } from '../result.js';
import type { Calibration, CalibrationOptions, Greys, PanelResult } from '../result.js';
import type { Reading } from '../reading.js';
import { worstSeam, type ModuleGreys } from '../seam.js';
import { openingsAt, type FittedStack } from './fit.js';
import { greyLuts, greyScaleOf, targetAt, type Stack } from './greys.js';
import { matchedLuts } from './match.js';
import { fitModules, meanStack, type MeasuredStack } from './modules.js';

type Luts = readonly (readonly number[])[];

/** A stack as it will be driven: on `pam-pwm`, with new codes. */
type Respaced = Stack & { readonly codes?: number[] };

/** In CIEDE2000. */
const NEARLY_EVEN = { mean: 1.5, worst: 3 };

/** A layer's opening as the grey that the stack would be, with every layer as far open as that one. */
const asGrey = ({ model }: Stack, opening: number): number =>
  model.black[1] + (model.white[1] - model.black[1]) * opening;

const curvesOf = (stack: Stack): number[][] =>
  stack.openings.map((each) => each.map((opening) => asGrey(stack, opening)));

/** Calibrates from the light of the whole stack. Undefined if the readings are of single layers. */
export function calibrateStack(
  panel: Panel,
  readings: readonly Reading[],
  { curve, entries, source }: Required<Omit<CalibrationOptions, 'frames'>>,
): Calibration | undefined {
  const hasColour = readings.every(({ xyz }) => xyz);
  const measured = fitModules(panel, readings, source, hasColour);
  if (!measured) return undefined;
  const scale = greyScaleOf(
    measured.map(({ stack }) => stack.model),
    curve,
    hasColour,
  );
  if (!scale)
    throw new InputError(`${source}:1:1: the modules share no range. Measure them in the same light and unit.`);
  const { goal, white } = scale;
  const targets = evenShares(entries).map((share) => labOf(targetAt(scale, share), white));

  const coloursOf = ({ model, openings }: Stack, luts: Luts): Lab[] =>
    targets.map((_, grey) =>
      labOf(
        model.lightAt(
          openingsAt(
            openings,
            luts.map((lut) => lut[grey]!),
          ),
        ),
        white,
      ),
    );
  const judged = (stack: Stack, luts: Luts): Greys => {
    const colours = coloursOf(stack, luts);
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

  const respaced = (stack: FittedStack): Respaced => {
    if (panel.scheme !== 'pam-pwm') return stack;
    const [black, own] = [asGrey(stack, 0), asGrey(stack, 1)];
    const goals = panel.layers.map(() => new Goal(curve, black, own));
    const { codes, curves } = respacedCodes({ panel, curves: curvesOf(stack), goals, entries });
    return {
      model: stack.model,
      codes,
      openings: curves.map((each) => each.map((light) => (light - black) / (own - black))),
    };
  };
  const resultOf = ({ module, stack, checks }: MeasuredStack, driven: Respaced, made: number[][]): PanelResult => {
    const curves = curvesOf(stack);
    const earlier = panel.layers.map(({ lut }) => sampled(lut, entries));
    const before = judged(stack, earlier);
    const isKept = mayKeep && before.meanError < NEARLY_EVEN.mean && before.worstError < NEARLY_EVEN.worst;
    const luts = isKept ? earlier : made;
    const after = judged(driven, luts);
    const luminances = ({ lightness }: Greys): number[][] =>
      curves.map(() => lightness.map((value) => goal.white * luminanceOfLightness(value)));
    let checked: PanelResult['checks'] | undefined;
    return {
      module,
      get checks() {
        return (checked ??= checks());
      },
      isKept,
      correction: { luts, codes: driven.codes, before: luminances(before), after: luminances(after) },
      layers: panel.layers.map(({ colour }, layer) => ({
        colour,
        goal,
        before,
        after,
        curve: curves[layer]!,
        readings: stack.sweeps[layer]!.map((each) => ({ ...each, luminance: asGrey(stack, each.luminance) })),
        deadZone: deadZoneOf(curves[layer]!, goal),
      })),
    };
  };

  const driven = measured.map(({ stack }) => respaced(stack));
  const luts = matchedLuts(driven, scale, entries);
  const results = measured.map((each, at) => resultOf(each, driven[at]!, luts[at]!));
  const method = hasColour ? 'stack-colour' : 'stack-luminance';
  if (results[0]!.module === undefined) return { method, general: results[0]!, modules: [] };
  if (results.length === 1) return { method, general: { ...results[0]!, module: undefined }, modules: results };

  const greysOf = ({ module, stack }: MeasuredStack, at: number): ModuleGreys => ({
    module: module!,
    greys: coloursOf(driven[at]!, luts[at]!).map((colour, grey) => {
      const wanted = openingsAt(
        driven[at]!.openings,
        luts[at]!.map((lut) => lut[grey]!),
      );
      const error = stack.errorAt(stack.openings.map((each, layer) => nearestEntry(each, wanted[layer]!)));
      return { colour, error: hasColour ? error : 0 };
    }),
  });
  const mean = meanStack(measured.map(({ stack }) => stack));
  const drivenMean = respaced(mean);
  const general = resultOf(
    { module: undefined, stack: mean, checks: () => [] },
    drivenMean,
    greyLuts(drivenMean, scale, entries),
  );
  return { method, general, modules: results, seam: worstSeam(measured.map(greysOf)) };
}
