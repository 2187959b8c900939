import { lightness } from '../../simulation/optics/light.js';
import { apertureOf } from '../../simulation/optics/oil.js';
import { OPTICS_RANGES, type OilSettings } from '../../simulation/optics/settings.js';
import { evenShares, mean } from '../curves.js';
import type { VoltsCurve } from './curves.js';

export type OilKeys = Pick<OilSettings, 'threshold' | 'closing' | 'saturation' | 'gamma'>;

export interface FittedOptics {
  readonly dark: number;
  readonly layers: readonly OilKeys[];
  /** How far the model is from the curves at worst, in L*. */
  readonly worstError: number;
}

const SAMPLES = 80;
/** Each move changes some keys by a step. They must move together, since one can make up for another. */
const MOVES = Array.from({ length: 27 }, (_, move) => [0, 1, 2].map((at) => (Math.floor(move / 3 ** at) % 3) - 1));
const MOST_MOVES = 300;

const rounded = (value: number, digits: number): number => Number(value.toFixed(digits));
const within = (value: number, [least, most]: readonly [number, number]): number =>
  Math.min(most, Math.max(least, value));

/** The keys of one layer, by a pattern search in L*. `light` has white at 1 at `drive` volts. */
function fitOil(
  light: (volts: number) => number,
  dark: number,
  drive: number,
  start: Omit<OilKeys, 'threshold'>,
): [OilKeys, number] {
  const samples = evenShares(SAMPLES).map((share) => ({ volts: share * drive, seen: lightness(light(share * drive)) }));
  const closed = samples.map(({ seen }) => lightness(dark) - seen);
  /** With the threshold that suits the other keys best: under it the film is closed, whatever they say. */
  const judged = (oil: Omit<OilKeys, 'threshold'>): { keys: OilKeys; misses: number[]; cost: number } => {
    const top = apertureOf(oil, drive) || 1;
    const open = samples.map(({ volts, seen }) => lightness(dark + ((1 - dark) * apertureOf(oil, volts)) / top) - seen);
    let [gain, most, lastClosed] = [0, 0, 0];
    for (const at of open.keys())
      if ((gain += open[at]! ** 2 - closed[at]! ** 2) > most) [most, lastClosed] = [gain, at];
    const misses = open.map((miss, at) => (at <= lastClosed ? closed[at]! : miss));
    const threshold = Math.max(oil.closing, ((lastClosed + 0.5) * drive) / (SAMPLES - 1));
    return { keys: { threshold, ...oil }, misses, cost: mean(misses.map((miss) => miss ** 2)) };
  };
  let best = judged(start);
  for (let [step, moves] = [0.04, 0]; step > 0.0005 && moves < MOST_MOVES; moves++) {
    const { keys, cost } = best;
    for (const [a, b, c] of MOVES) {
      const closing = within(keys.closing + a! * step * drive, [0, 0.95 * drive]);
      const saturation = within(keys.saturation + b! * step * drive, [closing + 0.02 * drive, drive]);
      const next = judged({
        closing,
        saturation,
        gamma: within(keys.gamma * Math.exp(c! * step * 3), OPTICS_RANGES.gamma),
      });
      if (next.cost < best.cost) best = next;
    }
    if (best.cost === cost) step /= 2;
  }
  const { threshold, closing, saturation, gamma } = best.keys;
  return [
    {
      threshold: rounded(threshold, 2),
      closing: rounded(closing, 2),
      saturation: Math.max(0.1, rounded(saturation, 2)),
      gamma: rounded(gamma, 2),
    },
    Math.max(...best.misses.map(Math.abs)),
  ];
}

/** The optical model's keys for a panel at `drive` volts, from each layer's curves on one module or several. */
export function fitOptics(layers: readonly (readonly VoltsCurve[])[], drive: number): FittedOptics {
  const lights = layers.map(
    (curves) => (volts: number) => mean(curves.map((curve) => curve.lightAt(volts) / curve.lightAt(drive))),
  );
  const dark = rounded(within(mean(lights.map((light) => light(0))), OPTICS_RANGES.dark), 4);
  const fits = layers.map(([curve], layer) => {
    const closing = Math.min(0.9 * drive, 0.85 * curve!.voltsFor(0.02));
    return fitOil(lights[layer]!, dark, drive, {
      closing,
      saturation: within(curve!.voltsFor(0.95), [closing + 0.02 * drive, drive]),
      gamma: 1.5,
    });
  });
  return { dark, layers: fits.map(([keys]) => keys), worstError: Math.max(...fits.map(([, error]) => error)) };
}
