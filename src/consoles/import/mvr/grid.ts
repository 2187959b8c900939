import type { Size } from '../../../pipeline/wall/geometry.js';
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
 * Numbers the rows or columns in which `values` stand, from 0. Each step is rounded by itself, so that a frame around
 * every module does not add up to a gap. No step is longer than `longest`.
 */
function lineNumbers(values: readonly number[], pitch: number, longest: number): number[] {
  const numbers = new Map<number, number>();
  let [number, before] = [0, NaN];
  for (const value of Float64Array.from(values).sort()) {
    const step = Number.isNaN(before) ? 0 : Math.min(longest, Math.round((value - before) / pitch));
    if (step > 0 || Number.isNaN(before)) before = value;
    numbers.set(value, (number += step));
  }
  return values.map((value) => numbers.get(value)!);
}

/** Each point's column and row, for pixels that are `pitch` apart. `withoutGaps` leaves out the empty ones. */
export function snap(points: readonly Point[], pitch: number, withoutGaps = false): Point[] {
  const lines = (axis: number): number[] =>
    lineNumbers(
      points.map((point) => point[axis]!),
      pitch,
      withoutGaps ? 1 : Infinity,
    );
  const [columns, rows] = [lines(0), lines(1)];
  return columns.map((column, index) => [column, rows[index]!]);
}
