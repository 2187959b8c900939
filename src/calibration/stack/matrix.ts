/** A symmetric, positive definite matrix, factored by Cholesky's method. Only its lower triangle is read. */
export class Factored {
  readonly #rows: Float64Array[] = [];

  constructor(size: number, entry: (row: number, column: number) => number) {
    for (let row = 0; row < size; row++) {
      const own = new Float64Array(row + 1);
      this.#rows.push(own);
      for (let column = 0; column <= row; column++) {
        const other = this.#rows[column]!;
        let rest = entry(row, column);
        for (let at = 0; at < column; at++) rest -= own[at]! * other[at]!;
        own[column] = row === column ? Math.sqrt(rest) : rest / other[column]!;
      }
    }
  }

  get logDeterminant(): number {
    return this.#rows.reduce((sum, own, row) => sum + 2 * Math.log(own[row]!), 0);
  }

  /** The `x` of `matrix · x = values`. */
  solve(values: readonly number[]): number[] {
    const [rows, result] = [this.#rows, this.#forward(values)];
    for (let row = rows.length - 1; row >= 0; row--) {
      for (let at = row + 1; at < rows.length; at++) result[row]! -= rows[at]![row]! * result[at]!;
      result[row]! /= rows[row]![row]!;
    }
    return result;
  }

  /** `values · inverse · values`. */
  inverseSquare(values: readonly number[]): number {
    const half = this.#forward(values);
    return dot(half, half);
  }

  inverse(): number[][] {
    return this.#rows.map((_, row) => this.solve(this.#rows.map((__, column) => Number(row === column))));
  }

  #forward(values: readonly number[]): number[] {
    const result = [...values];
    for (const [row, own] of this.#rows.entries()) {
      for (let at = 0; at < row; at++) result[row]! -= own[at]! * result[at]!;
      result[row]! /= own[row]!;
    }
    return result;
  }
}

export function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at]! * b[at]!;
  return sum;
}
