import type { Size } from '../../../wall/geometry.js';
import { countUpTo } from '../search.js';
import type { Point } from './view.js';

/** Bounds the search for neighbours. No wall has more in one column. */
const MAX_NEIGHBOURS = 500;

/** The millimetres to a pixel at which the two nearest of some things of one size would touch. Infinite for just one. */
export function touchingPitch(centres: readonly Point[], { width, height }: Size): number {
  const sorted = centres.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  let pitch = Infinity;
  for (const [index, [x, y]] of sorted.entries()) {
    for (let next = index + 1; next < Math.min(sorted.length, index + MAX_NEIGHBOURS); next++) {
      const across = (sorted[next]![0] - x) / width;
      if (across >= pitch) break;
      pitch = Math.min(pitch, Math.max(across, Math.abs(sorted[next]![1] - y) / height));
    }
  }
  return pitch;
}

/**
 * Numbers the rows or columns in which `values` stand, from 0, for pixels that are `pitch` apart. Each step is rounded
 * by itself, so that a frame around every module does not add up to a gap. `withoutGaps` leaves out the empty ones.
 */
export function lineNumbers(values: Float64Array, pitch: number, withoutGaps = false): Float64Array {
  const sorted = values.toSorted();
  const [starts, numbers] = [[sorted[0]!], [0]];
  for (const value of sorted) {
    const step = Math.round((value - starts.at(-1)!) / pitch);
    if (!(step > 0)) continue;
    starts.push(value);
    numbers.push(numbers.at(-1)! + (withoutGaps ? 1 : step));
  }
  return values.map((value) => numbers[countUpTo(starts.length, (line) => starts[line]! <= value) - 1]!);
}
