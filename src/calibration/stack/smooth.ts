/** Solves `matrix · x = values` for a symmetric, positive definite matrix, by Cholesky's method. */
function solve(matrix: readonly Float64Array[], values: readonly number[]): number[] {
  const size = values.length;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      const [own, other] = [matrix[row]!, matrix[column]!];
      let rest = own[column]!;
      for (let at = 0; at < column; at++) rest -= own[at]! * other[at]!;
      own[column] = row === column ? Math.sqrt(rest) : rest / other[column]!;
    }
  }
  const result = [...values];
  for (let row = 0; row < size; row++) {
    for (let at = 0; at < row; at++) result[row]! -= matrix[row]![at]! * result[at]!;
    result[row]! /= matrix[row]![row]!;
  }
  for (let row = size - 1; row >= 0; row--) {
    for (let at = row + 1; at < size; at++) result[row]! -= matrix[at]![row]! * result[at]!;
    result[row]! /= matrix[row]![row]!;
  }
  return result;
}

export type Place = readonly [number, number, number];

/** How far apart two places may be, in a cube of side 1, and still have much in common. */
const REACH = 0.7;

export function covariance(a: Place, b: Place): number {
  return Math.exp(-((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2) / (2 * REACH ** 2));
}

/**
 * Gaussian process regression. The sum of each weight times its place's `covariance` is a smooth function that passes
 * near `values`, and fades to 0 away from them. `uncertainties` are their errors, as a share of the size of a likely value.
 */
export function smoothingWeights(
  places: readonly Place[],
  values: readonly number[],
  uncertainties: readonly number[],
): number[] {
  const matrix = places.map((place, row) => {
    const entries = new Float64Array(row + 1);
    for (let column = 0; column <= row; column++) entries[column] = covariance(place, places[column]!);
    entries[row]! += uncertainties[row]! ** 2;
    return entries;
  });
  return solve(matrix, values);
}
