import { grouped } from '../common/maps.js';
import { median } from './curves.js';
import type { Reading } from './reading.js';

/** A reading that is this many times all but the brightest few is no light from the panel. */
export const IMPOSSIBLE_GAIN = 20;
/** The brightest few are this share of a module's readings. */
const FEW = 0.1;
/** No setting of a stack passes this many times its white. */
const OVER_WHITE = 1.3;
/** A repeat that is this share of the brightest light from the others is a slip. */
const SLIP = 0.2;

export type RowFault = readonly [line: number, cause: string];

const valuesOf = ({ xyz, luminance }: Reading): readonly number[] => xyz ?? [luminance];
const sizeOf = (reading: Reading): number => Math.max(...valuesOf(reading));
const shown = (value: number): number => Number(value.toPrecision(5));

/** Each module's readings, and apart from them, those of each layer that was read by itself. */
const seriesOf = (readings: readonly Reading[]): Reading[][] => [
  ...grouped(readings, ({ module, layer, levels }) => `${module ?? ''} ${levels ? 'all' : layer}`).values(),
];

const repeatsOf = (own: readonly Reading[]): Reading[][] => [
  ...grouped(own, ({ level, levels }) => String(levels ?? level)).values(),
];

function brighterThanPossible(own: readonly Reading[], top: number): RowFault[] {
  const sizes = own.map(sizeOf).sort((a, b) => b - a);
  const few = sizes.slice(0, Math.ceil(sizes.length * FEW) + 1);
  const rest = few.findLast((size, rank) => size > 0 && rank > 0 && few[rank - 1]! > size * IMPOSSIBLE_GAIN);
  const whites = own.filter(({ levels }) => levels?.every((level) => level === top)).map(sizeOf);
  const [usual, gain, name] =
    rest === undefined ? [median(whites), OVER_WHITE, 'white is'] : [rest, 1, 'the other readings reach only'];
  // Sound repeats outvote a slip, which is then only warned of.
  const isOutvoted = (repeats: readonly Reading[]): boolean =>
    repeats.length > 2 && !repeats[0]!.supply && median(repeats.map(sizeOf)) <= usual * gain;
  return repeatsOf(own)
    .flatMap((repeats) => (isOutvoted(repeats) ? [] : repeats))
    .filter((reading) => sizeOf(reading) > usual * gain)
    .map((reading) => [
      reading.line,
      `${shown(sizeOf(reading))} cannot be right, since ${name} ${shown(usual)}. Mend or remove this row.`,
    ]);
}

/** The rows whose light no panel could have given. `top` is the level of white. */
export function impossibleRows(readings: readonly Reading[], top: number): RowFault[] {
  return [...new Map(seriesOf(readings).flatMap((own) => brighterThanPossible(own, top)))];
}

/** The rows that are far from the other readings of the same levels. */
export function slippedRows(readings: readonly Reading[]): number[] {
  return seriesOf(readings).flatMap((own) => {
    const most = SLIP * own.reduce((largest, reading) => Math.max(largest, sizeOf(reading)), 0);
    return repeatsOf(own).flatMap((repeats) => {
      const middle = [0, 1, 2].map((at) => median(repeats.map((each) => each.xyz?.[at] ?? each.luminance)));
      const isFar = ({ xyz, luminance }: Reading): boolean =>
        xyz ? xyz.some((value, at) => Math.abs(value - middle[at]!) > most) : Math.abs(luminance - middle[1]!) > most;
      return repeats.filter(isFar).map(({ line }) => line);
    });
  });
}
