import { lightness, luminanceOfLightness } from '../simulation/optics/light.js';
import { denoise, neverFalling, noiseOf, through, type Point } from './denoise.js';

/** A gap that rises by less than this share of the next one counts as flat beside it. */
const FLAT_SHARE = 0.1;

type Segment = (x: number) => number;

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

/** How far three points are from a straight line, for their size. */
function bendOf([a, b, c]: readonly Point[]): number {
  return a && b && c ? Math.abs(slopeOf(b, c) - slopeOf(a, b)) / slopeOf(a, c) : 0;
}

/** The curve through up to three points, drawn in L* or in luminance, whichever they are straighter in. */
function continued(points: readonly Point[]): Segment {
  const linear = points.map(({ x, y }) => ({ x, y: luminanceOfLightness(y) }));
  return bendOf(linear) < bendOf(points) ? (x) => lightness(through(linear, x)) : (x) => through(points, x);
}

/**
 * Oil opens at a threshold and stops at saturation, and either corner may lie between two readings. So where the
 * curve is flat on one side of a gap, the other side's readings are continued into it, until they meet the flat.
 * `side` is 1 for a rise after the flat, and -1 for one before it.
 */
function cornerIn(points: readonly Point[], gap: number, side: 1 | -1): Segment | undefined {
  // Point 0 is the gap's flat end, and the numbers rise towards the steep side.
  const point = (step: number): Point | undefined => points[gap + (side > 0 ? step : 1 - step)];
  const slope = (step: number): number => {
    const [a, b] = [point(step), point(step + 1)];
    return a && b ? slopeOf(a, b) : 0;
  };
  const rise = (first: number): Segment => continued([0, 1, 2].flatMap((step) => point(first + step) ?? []));
  const [flat, steep] = [point(0)!, point(1)!];
  if (slope(-1) < slope(1) * FLAT_SHARE) {
    const curve = rise(1);
    const level = (x: number): number => flat.y + Math.min(slope(-1), slope(0)) * (x - flat.x);
    if (side * (curve(flat.x) - flat.y) >= 0) return rise(0);
    return (x) => (side > 0 ? Math.max : Math.min)(level(x), curve(x));
  }
  // The gap beside a corner must not take its slope from across it.
  return point(-1) && slope(-2) < slopeOf(flat, steep) * FLAT_SHARE ? rise(0) : undefined;
}

function cubicIn(points: readonly Point[], gap: number): Segment {
  const [from, to] = [points[gap]!, points[gap + 1]!];
  const [width, slope] = [to.x - from.x, slopeOf(from, to)];
  const [leaving, arriving] = [tangentAt(points, gap) - slope, tangentAt(points, gap + 1) - slope];
  return (x) => {
    const t = (x - from.x) / width;
    return from.y + width * t * (slope + (1 - t) * (leaving * (1 - t) - arriving * t));
  };
}

/** L* at each whole `x` from 0 to `last`, through points that start at 0 and never fall. Past them it goes straight. */
export function joinRising(points: readonly Point[], last: number): number[] {
  const curve = [points[0]!.y];
  for (let gap = 0; gap < points.length - 1; gap++) {
    const between = cornerIn(points, gap, 1) ?? cornerIn(points, gap, -1) ?? cubicIn(points, gap);
    const { x, y } = points[gap + 1]!;
    while (curve.length < x) curve.push(Math.min(y, Math.max(curve.at(-1)!, between(curve.length))));
    curve.push(y);
  }
  const slope = tangentAt(points, points.length - 1);
  while (curve.length <= last) curve.push(curve.at(-1)! + slope);
  return curve.slice(0, last + 1);
}

/** `joinRising` for noisy readings, which must be in rising order of `x`. */
export function fitRising(readings: readonly Point[], last: number): number[] {
  return joinRising(neverFalling(denoise(readings, noiseOf(readings))), last);
}
