import { lightness, srgb } from '../simulation/optics/light.js';

export const CURVE_NAMES = ['lightness', 'linear', 'srgb'] as const;
export type CurveName = (typeof CURVE_NAMES)[number];

const UNITS: Readonly<Record<CurveName, (luminance: number) => number>> = {
  lightness,
  linear: (luminance) => luminance,
  srgb,
};

/** The luminances that greys should run between, and the unit in which they should be even. */
export class Goal {
  readonly black: number;
  readonly white: number;
  readonly #unit: (luminance: number) => number;

  constructor(curve: CurveName, black: number, white: number) {
    this.black = black;
    this.white = white;
    this.#unit = UNITS[curve];
  }

  /** Where a luminance lies in the curve's unit: 0 at black, 1 at white. */
  shareOf(luminance: number): number {
    const from = this.#unit(this.black / this.white);
    return (this.#unit(luminance / this.white) - from) / (this.#unit(1) - from);
  }

  luminanceAt(share: number): number {
    let [low, high] = [this.black, this.white];
    for (let halving = 0; halving < 40; halving++) {
      const middle = (low + high) / 2;
      if (this.shareOf(middle) < share) low = middle;
      else high = middle;
    }
    return (low + high) / 2;
  }

  lightnessOf(luminance: number): number {
    return lightness(luminance / this.white);
  }
}

/** `values` between its entries, by straight lines. */
export function valueAt(values: readonly number[], position: number): number {
  const below = Math.max(0, Math.min(values.length - 2, Math.floor(position)));
  return values[below]! + (values[below + 1]! - values[below]!) * (position - below);
}

/** The first position, between entries too, at which rising `values` reach `wanted`; the last if they never do. */
export function positionOf(values: readonly number[], wanted: number): number {
  const above = values.findIndex((value) => value >= wanted);
  if (above <= 0) return above === 0 ? 0 : values.length - 1;
  return above - (values[above]! - wanted) / (values[above]! - values[above - 1]!);
}

/** The first entry that is nearest to `wanted`. */
export function nearestEntry(values: readonly number[], wanted: number): number {
  let best = 0;
  for (const [entry, value] of values.entries()) {
    if (Math.abs(value - wanted) < Math.abs(values[best]! - wanted)) best = entry;
  }
  return best;
}

export const mean = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** `count` numbers, evenly from 0 to 1. */
export const evenShares = (count: number): number[] => Array.from({ length: count }, (_, at) => at / (count - 1));
