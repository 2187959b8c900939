import { topLevel, type GreyTable, type Panel } from '../model/panel.js';
import { luminanceOfLightness } from '../simulation/optics/light.js';
import { evenShares, mean, nearestEntry, positionOf, valueAt, type Goal } from './curves.js';
import { joinRising } from './fit.js';

/** The panel keys that even out one module, with what its greys should then be. */
export interface Correction {
  /** For each layer; absent where the even ramp is right. */
  readonly luts?: readonly number[][];
  readonly codes?: readonly number[];
  readonly table?: GreyTable;
  /** For each layer, the luminance of each grey from black to white, under the panel as it was and as corrected. */
  readonly before: readonly number[][];
  readonly after: readonly number[][];
}

export interface CorrectionJob {
  readonly panel: Panel;
  /** For each layer. */
  readonly curves: readonly (readonly number[])[];
  readonly goals: readonly Goal[];
  /** The length of a LUT. */
  readonly entries: number;
}

const lightOf = (levels: readonly number[], curve: readonly number[]): number[] => levels.map((level) => curve[level]!);
const sharesOf = (curve: readonly number[], goal: Goal): number[] => curve.map((light) => goal.shareOf(light));

/** The levels that a LUT gives for `count` even values. */
export const sampled = (lut: readonly number[], count: number): number[] =>
  evenShares(count).map((share) => lut[Math.round(share * (lut.length - 1))]!);

function invert(curve: readonly number[], goal: Goal, entries: number): number[] {
  const shares = sharesOf(curve, goal);
  return evenShares(entries).map((share, entry) => (entry === 0 ? 0 : nearestEntry(shares, share)));
}

export function correctLuts({ panel, curves, goals, entries }: CorrectionJob): Correction {
  const luts = curves.map((curve, layer) => invert(curve, goals[layer]!, entries));
  return {
    luts,
    before: curves.map((curve, layer) => lightOf(sampled(panel.layers[layer]!.lut, entries), curve)),
    after: curves.map((curve, layer) => lightOf(luts[layer]!, curve)),
  };
}

const CODE_STEP_VOLTS = 0.0001;

/** Rounds the volts, and keeps them rising and no higher than `top`. */
function risingCodes(volts: readonly number[], top: number): number[] {
  const steps = volts.map((value) => Math.round(value / CODE_STEP_VOLTS));
  for (let code = 1; code < steps.length; code++) steps[code] = Math.max(steps[code]!, steps[code - 1]! + 1);
  const highest = Math.floor(top / CODE_STEP_VOLTS + 1e-6);
  return steps.map((step, code) =>
    Number((Math.min(step, highest - (steps.length - 1 - code)) * CODE_STEP_VOLTS).toFixed(4)),
  );
}

const STEPS_A_CODE = 16;

/**
 * The light from code 1 to the last in fine steps, since several new codes may fall between two old ones. Level 2n is
 * code n in both subframes. The odd levels are left out: as means of two codes, they blur the threshold.
 */
function betweenCodes(curve: readonly number[], goal: Goal): number[] {
  const points = curve
    .filter((_, level) => level > 0 && level % 2 === 0)
    .map((light, at) => ({ x: at * STEPS_A_CODE, y: goal.lightnessOf(light) }));
  return joinRising(points, points.at(-1)!.x).map((y) => goal.white * luminanceOfLightness(y));
}

/**
 * Mei et al. 2024, section 3.2: the codes' voltages are spread out where light changes little, and drawn together
 * where it changes fast. They stay within the voltages that were measured.
 */
export function respacedCodes({ panel, curves, goals }: CorrectionJob): { codes: number[]; curves: number[][] } {
  const measuredCodes = panel.volts.codes!;
  const greys = topLevel(panel) + 1;
  const fine = curves.map((curve, layer) => betweenCodes(curve, goals[layer]!));
  const byLayer = fine.map((curve, layer) => sharesOf(curve, goals[layer]!));
  const shares = byLayer[0]!.map((_, step) => mean(byLayer.map((layer) => layer[step]!)));
  // Code 1 cannot go lower than it is, so if it is already too bright, the rest are even from there.
  const first = Math.min(Math.max(1 / measuredCodes.length, shares[0]!), 1);
  const steps = evenShares(measuredCodes.length).map((share) => positionOf(shares, first + (1 - first) * share - 1e-9));
  const volts = steps.map((step) => valueAt(measuredCodes, step / STEPS_A_CODE));

  const corrected = curves.map((curve, layer) => {
    const byCode = [curve[0]!, ...steps.map((step) => valueAt(fine[layer]!, step))];
    return Array.from({ length: greys }, (_, level) => valueAt(byCode, level / 2));
  });
  return { codes: risingCodes(volts, measuredCodes.at(-1)!), curves: corrected };
}

export function correctCodes(job: CorrectionJob): Correction {
  const { panel, curves, goals, entries } = job;
  const { codes, curves: corrected } = respacedCodes(job);
  const greys = topLevel(panel) + 1;
  // Layers share the codes, so what differs between them is left to LUTs.
  const luts = curves.length > 1 ? corrected.map((curve, layer) => invert(curve, goals[layer]!, entries)) : undefined;
  return {
    codes,
    luts,
    before: curves.map((curve, layer) => lightOf(sampled(panel.layers[layer]!.lut, greys), curve)),
    after: corrected.map((curve, layer) => (luts ? lightOf(sampled(luts[layer]!, greys), curve) : curve)),
  };
}

/** Lu and Wey 2012, section 3.1: each grey takes the number of frames whose lightness is nearest to its even share. */
export function correctTable({ panel, curves, goals }: CorrectionJob): Correction {
  const curve = curves[0]!;
  const frames = curve.length - 1;
  const shares = sharesOf(curve, goals[0]!);
  const counts = evenShares(topLevel(panel) + 1).map((share) => nearestEntry(shares, share));
  const earlier = panel.grey!.table.map((row) => Math.min(frames, row.filter(Boolean).length));
  return {
    table: counts.map((count) => Array.from({ length: frames }, (_, frame) => (frame < frames - count ? 0 : 1))),
    before: [lightOf(sampled(panel.layers[0]!.lut, counts.length), lightOf(earlier, curve))],
    after: [lightOf(counts, curve)],
  };
}
