import { grouped } from '../../common/maps.js';
import { InputError } from '../../common/errors.js';
import { topLevel, type Panel } from '../../model/panel.js';
import { eachOfThree, type Xyz } from '../colour.js';
import { mean, median } from '../curves.js';
import type { Reading } from '../reading.js';

export type Levels = readonly number[];

/** The light of a whole stack at one setting of its layers. From luminance alone, X, Y and Z are equal. */
export interface ColourPatch {
  readonly line: number;
  readonly levels: Levels;
  readonly light: Xyz;
  /** The number of readings that it is the mean of. */
  readonly count: number;
  /** Their variance about it, as a share of its square. */
  readonly variance: number;
}

/** A coloured layer at level 0 that still passes this much was read through the open ones. */
const LIGHTEST_BLACK = 0.35;

const spread = (values: readonly number[]): number => Math.max(...values) / Math.min(...values);

/**
 * The level at which the other layers stood, in rows that name one layer; undefined if each layer was read by itself.
 * The curves' ends tell: with the others open they share the stack's white, and with the others closed, its black.
 */
function othersLevel(readings: readonly Reading[], panel: Panel, source: string): number | undefined {
  const sweeps = [...grouped(readings, ({ layer }) => layer).values()].map((own) => {
    const byLevel = [...grouped(own, ({ level }) => level)].sort(([a], [b]) => a - b);
    const [zero, top] = [byLevel[0]!, byLevel.at(-1)!].map(([, repeats]) =>
      median(repeats.map((each) => each.luminance)),
    );
    return { zero: zero!, top: top!, line: byLevel[0]![1][0]!.line, layer: own[0]!.layer, first: byLevel[0]![0] };
  });
  // Fitting reports the fault in such curves, with a better message.
  if (sweeps.length < 3 || sweeps.some(({ zero, top, first }) => first > 0 || top <= zero)) return undefined;
  const [zeros, tops] = [spread(sweeps.map(({ zero }) => zero)), spread(sweeps.map(({ top }) => top))];
  if (zeros < 1.15 && tops > 2) return 0;
  const lightest = sweeps.reduce((a, b) => (b.zero / b.top > a.zero / a.top ? b : a));
  const share = lightest.zero / lightest.top;
  if (share < LIGHTEST_BLACK || (zeros < 1.05 && tops < 1.05)) return undefined;
  if (tops < 1.1) return topLevel(panel);
  throw new InputError(
    `${source}:${lightest.line}:1: ${panel.layers[lightest.layer]!.colour} at level 0 reads ${Math.round(share * 100)}% of its top level, so it is no black: the other layers were open. But the layers do not end at the same white, so the light changed. Measure again with "ewd-bridge measure".`,
  );
}

/** One module's readings as patches of the whole stack; undefined if they are of single layers, or only of all together. */
export function patchesOf(
  readings: readonly Reading[],
  panel: Panel,
  source: string,
  hasColour: boolean,
): ColourPatch[] | undefined {
  if (panel.layers.length === 1) return undefined;
  const ofOneLayer = readings.filter(({ levels }) => !levels);
  const others = othersLevel(ofOneLayer, panel, source);
  if (others === undefined && !readings.some(({ levels }) => levels && new Set(levels).size > 1)) return undefined;
  const settings = readings.flatMap((reading) => {
    const { layer, level } = reading;
    const levels =
      reading.levels ?? (others === undefined ? undefined : eachOfThree((at) => (at === layer ? level : others)));
    return levels ? { ...reading, levels } : [];
  });
  return patchesAt(settings, hasColour);
}

export type StackReading = Reading & { readonly levels: Levels };

/** A patch for each setting of the layers. */
export function patchesAt(readings: readonly StackReading[], hasColour: boolean): ColourPatch[] {
  return [...grouped(readings, ({ levels }) => levels.join()).values()].map((repeats) => {
    const rows = new Map(
      repeats.map(({ line, xyz, luminance }) => [line, hasColour ? xyz! : eachOfThree(() => luminance)]),
    );
    return { line: repeats[0]!.line, levels: repeats[0]!.levels, ...averaged([...rows.values()]) };
  });
}

/** A repeat that is further than this share from the median is a slip. */
const MOST_SCATTER = 0.05;

/** The mean of repeats without their slips. It has less noise than their median. */
function averaged(lights: readonly Xyz[]): Pick<ColourPatch, 'light' | 'count' | 'variance'> {
  const middle = eachOfThree((at) => median(lights.map((light) => light[at]!)));
  const kept = lights.filter((light) => light.every((value, at) => Math.abs(value / middle[at]! - 1) < MOST_SCATTER));
  if (kept.length < 2) return { light: middle, count: 1, variance: 0 };
  const light = eachOfThree((at) => mean(kept.map((each) => each[at]!)));
  const squares = kept.flatMap((each) => each.map((value, at) => (value / light[at]! - 1) ** 2));
  return { light, count: kept.length, variance: (mean(squares) * kept.length) / (kept.length - 1) };
}

/** Standard errors of a reading, as a share of it: where too few repeats show it, and the least that is believed. */
const NOISE = { assumed: 0.005, least: 0.001 };
const LEAST_REPEATS = 4;

/** The meter's standard error, from the repeats among the lighter patches. */
export function meterNoiseOf(patches: readonly ColourPatch[]): number {
  const brightest = patches.reduce((most, { light }) => Math.max(most, light[1]), 0);
  const repeated = patches.filter(({ count, light }) => count > 1 && light[1] > brightest / 10);
  const repeats = repeated.reduce((sum, { count }) => sum + count - 1, 0);
  const squares = repeated.reduce((sum, { count, variance }) => sum + (count - 1) * variance, 0);
  return repeats < LEAST_REPEATS ? NOISE.assumed : Math.max(NOISE.least, Math.sqrt(squares / repeats));
}

export const patchAt = (patches: readonly ColourPatch[], wanted: Levels): ColourPatch | undefined =>
  patches.find(({ levels }) => levels.every((level, at) => level === wanted[at]));

/** The patches in which the two other layers are at the level `others`, in rising order of this layer's level. */
export function sweepOf(patches: readonly ColourPatch[], layer: number, others: number): ColourPatch[] {
  return patches
    .filter(({ levels }) => levels.every((level, at) => at === layer || level === others))
    .sort((a, b) => a.levels[layer]! - b.levels[layer]!);
}

/** True where at least two layers are part open, as they are in a grey. */
export const isMixed = ({ levels }: Pick<ColourPatch, 'levels'>, top: number): boolean =>
  levels.filter((level) => level > 0 && level < top).length >= 2;
