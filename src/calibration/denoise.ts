import { median } from './curves.js';

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** The weight of each point's `y` in the polynomial through them all, at `x`. */
function lagrangeWeights(points: readonly Point[], x: number): number[] {
  return points.map((point) =>
    points.reduce((weight, other) => (other === point ? weight : (weight * (x - other.x)) / (point.x - other.x)), 1),
  );
}

/** The polynomial through `points`, at `x`. */
export function through(points: readonly Point[], x: number): number {
  return lagrangeWeights(points, x).reduce((sum, weight, at) => sum + weight * points[at]!.y, 0);
}

/** With fewer points, the bends of the curve would be taken for noise. */
const LEAST_FOR_NOISE = 16;
const MEDIAN_OF_UNIT_NOISE = 0.6745;

/** The standard deviation of the readings, from how far each lies from the cubic through its four neighbours. */
export function noiseOf(points: readonly Point[]): number {
  if (points.length < LEAST_FOR_NOISE) return 0;
  const misses = points.slice(2, -2).map(({ x, y }, at) => {
    const neighbours = points.slice(at, at + 5).toSpliced(2, 1);
    return Math.abs(y - through(neighbours, x)) / Math.hypot(1, ...lagrangeWeights(neighbours, x));
  });
  return median(misses) / MEDIAN_OF_UNIT_NOISE;
}

/** The least-squares parabola at each of the points, built from polynomials that are orthogonal over them. */
function parabola(points: readonly Point[]): number[] {
  const dot = (a: number[], b: number[]): number => a.reduce((sum, value, at) => sum + value * b[at]!, 0);
  const beyond = (vector: number[], axis: number[]): number[] => {
    const along = dot(vector, axis) / dot(axis, axis);
    return vector.map((value, at) => value - along * axis[at]!);
  };
  const axes: number[][] = [];
  for (const power of [0, 1, 2]) {
    const powers = points.map(({ x }) => (x - points[0]!.x) ** power);
    axes.push(axes.reduce(beyond, powers));
  }
  const heights = points.map(({ y }) => y);
  const misses = axes.reduce(beyond, heights);
  return heights.map((y, at) => y - misses[at]!);
}

/** The parabola through a window, unless it misses the points by more than their noise. */
function fitWithin(window: readonly Point[], noise: number): number[] | undefined {
  const fitted = parabola(window);
  const misses = Math.hypot(...window.map((point, index) => point.y - fitted[index]!));
  return misses <= 1.5 * noise * Math.sqrt(window.length - 3) ? fitted : undefined;
}

const WIDEST_REACH = 8;

/** Smooths each point over the widest window that a parabola fits to within the noise, so corners stay sharp. */
export function denoise(points: readonly Point[], noise: number): Point[] {
  return points.map(({ x, y }, at) => {
    for (let reach = Math.min(WIDEST_REACH, at, points.length - 1 - at); reach >= 2; reach--) {
      const fitted = fitWithin(points.slice(at - reach, at + reach + 1), noise);
      if (fitted) return { x, y: fitted[reach]! };
    }
    return { x, y };
  });
}

/** The nearest points that never fall: neighbours that are out of order share their mean. */
export function neverFalling(points: readonly Point[]): Point[] {
  const pools: { y: number; count: number }[] = [];
  for (const { y } of points) {
    let pool = { y, count: 1 };
    while (pools.length > 0 && pools.at(-1)!.y > pool.y) {
      const earlier = pools.pop()!;
      const count = earlier.count + pool.count;
      pool = { y: (earlier.y * earlier.count + pool.y * pool.count) / count, count };
    }
    pools.push(pool);
  }
  return pools.flatMap(({ y, count }) => Array<number>(count).fill(y)).map((y, at) => ({ x: points[at]!.x, y }));
}
