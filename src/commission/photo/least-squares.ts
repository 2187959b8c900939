/** Keeps a term that is all zeros, or repeats another, from dividing by zero. */
const DAMPING = 1e-9;

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at]! * b[at]!;
  return sum;
}

export interface Fit {
  /** How much of each term the values have. */
  readonly weights: readonly number[];
  /** The root of the mean square of what the terms leave unexplained. */
  readonly scatter: number;
}

/** Fits sums of the same terms to any number of sets of values. */
export class LeastSquares {
  readonly #terms: readonly Float64Array[];
  /** The inverse of the terms' products with each other. */
  readonly #inverse: Float64Array[];

  constructor(terms: readonly Float64Array[]) {
    const rows = terms.map(() => new Float64Array(terms.length));
    for (const [index, term] of terms.entries())
      for (let other = 0; other <= index; other++) rows[index]![other] = rows[other]![index] = dot(term, terms[other]!);
    for (const [pivot, pivotRow] of rows.entries()) {
      const divisor = pivotRow[pivot]! + DAMPING;
      pivotRow[pivot] = 1;
      for (let at = 0; at < terms.length; at++) pivotRow[at]! /= divisor;
      for (const row of rows) {
        if (row === pivotRow) continue;
        const factor = row[pivot]!;
        row[pivot] = 0;
        for (let at = 0; at < terms.length; at++) row[at]! -= factor * pivotRow[at]!;
      }
    }
    this.#terms = terms;
    this.#inverse = rows;
  }

  fit(values: Float64Array): Fit {
    const products = new Float64Array(this.#terms.map((term) => dot(term, values)));
    const weights = this.#inverse.map((row) => dot(row, products));
    const unexplained = dot(values, values) - dot(new Float64Array(weights), products);
    return { weights, scatter: Math.sqrt(Math.max(0, unexplained) / values.length) };
  }

  /** The standard error of a term's weight, for each unit of scatter. */
  errorOf(term: number): number {
    return Math.sqrt(this.#inverse[term]![term]!);
  }
}
