import { denoise, neverFalling, noiseOf, through, type Point } from './denoise.js';

/** A gap that rises by less than this share of the next one counts as flat beside it. */
const FLAT_SHARE = 0.1;

const slopeOf = (a: Point, b: Point): number => (b.y - a.y) / (b.x - a.x);

/** Fritsch and Butland's slope at a point, with which a cubic between rising points cannot overshoot. */
function tangentAt(points: readonly Point[], at: number): number {
  const [before, point, after] = [points[at - 1], points[at]!, points[at + 1]];
  if (!before || !after) return slopeOf(before ?? point, after ?? point);
  const [left, right] = [slopeOf(before, point), slopeOf(point, after)];
  if (left <= 0 || right <= 0) return 0;
  const weight = (1 + (after.x - point.x) / (after.x - before.x)) / 3;
  return 1 / (weight / left + (1 - weight) / right);
}

/**
 * Oil opens at a threshold and stops at saturation, and either corner may lie between two readings. So where one
 * side of a gap is flat, the other side's readings are continued into it, until they meet the flat.
 */
function cornerIn(points: readonly Point[], gap: number): ((x: number) => number) | undefined {
  const [from, to] = [points[gap]!, points[gap + 1]!];
  const [earlier, later] = [points[gap - 1], points[gap + 2]];
  const [before, after] = [earlier ? slopeOf(earlier, from) : 0, later ? slopeOf(to, later) : 0];
  if (before < after * FLAT_SHARE) {
    const rising = points.slice(gap + 1, gap + 4);
    if (through(rising, from.x) < from.y) return (x) => Math.min(to.y, Math.max(from.y, through(rising, x)));
  } else if (after < before * FLAT_SHARE) {
    const rising = points.slice(Math.max(0, gap - 2), gap + 1);
    if (through(rising, to.x) > to.y) return (x) => Math.min(to.y, Math.max(from.y, through(rising, x)));
  }
  return undefined;
}

function cubicIn(points: readonly Point[], gap: number): (x: number) => number {
  const [from, to] = [points[gap]!, points[gap + 1]!];
  const [width, slope] = [to.x - from.x, slopeOf(from, to)];
  const [leaving, arriving] = [tangentAt(points, gap) - slope, tangentAt(points, gap + 1) - slope];
  return (x) => {
    const t = (x - from.x) / width;
    return from.y + width * t * (slope + (1 - t) * (leaving * (1 - t) - arriving * t));
  };
}

/**
 * A curve that never falls, at each whole `x` from 0 to `last`, through noisy readings in rising order of `x` from 0.
 * Past the last reading it goes on straight.
 */
export function fitRising(readings: readonly Point[], last: number): number[] {
  const points = neverFalling(denoise(readings, noiseOf(readings)));
  const curve = [points[0]!.y];
  for (let gap = 0; gap < points.length - 1; gap++) {
    const between = cornerIn(points, gap) ?? cubicIn(points, gap);
    while (curve.length < points[gap + 1]!.x) curve.push(Math.max(curve.at(-1)!, between(curve.length)));
    curve.push(points[gap + 1]!.y);
  }
  const slope = tangentAt(points, points.length - 1);
  while (curve.length <= last) curve.push(curve.at(-1)! + slope);
  return curve.slice(0, last + 1);
}
