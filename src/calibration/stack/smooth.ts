import { dot, Factored } from './matrix.js';

export type Place = readonly [number, number, number];

/** How far apart two places may be, in a cube of side 1, and still have much in common. */
const REACH = 0.7;

export function covariance(a: Place, b: Place): number {
  return Math.exp(-((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2) / (2 * REACH ** 2));
}

/** Gaussian process regression: a smooth function that passes near some values, and fades to 0 away from them. */
export class Smoother {
  readonly #places: readonly Place[];
  readonly #size: number;
  readonly #matrix: Factored;

  /** `errors` are those of the values at `places`, and `size` is that of a likely value. */
  constructor(places: readonly Place[], errors: readonly number[], size: number) {
    this.#places = places;
    this.#size = size;
    this.#matrix = new Factored(
      places.length,
      (row, column) => covariance(places[row]!, places[column]!) + (row === column ? (errors[row]! / size) ** 2 : 0),
    );
  }

  /** The function is the sum of each weight times its place's `covariance`. */
  weightsFor(values: readonly number[]): number[] {
    return this.#matrix.solve(values);
  }

  /** The function at each of the places. */
  smoothed(values: readonly number[]): number[] {
    const weights = this.weightsFor(values);
    return this.#places.map((place) => dot(weights, this.#covariancesOf(place)));
  }

  /** Less for the size that explains the values better: twice their negative log likelihood, but for a constant. */
  misfitOf(values: readonly number[]): number {
    const scale = this.#size ** 2;
    return this.#matrix.inverseSquare(values) / scale + this.#matrix.logDeterminant + values.length * Math.log(scale);
  }

  /** The standard error of the function at a place. */
  errorAt(place: Place): number {
    const known = this.#matrix.inverseSquare(this.#covariancesOf(place));
    return this.#size * Math.sqrt(Math.max(0, 1 - known));
  }

  #covariancesOf(place: Place): number[] {
    return this.#places.map((each) => covariance(place, each));
  }
}
