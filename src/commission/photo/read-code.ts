// Tells white cells from black, in light that is uneven and a photo that may be blurred.
import { CODE_CELLS, CODE_SIDE } from '../../wall/codes.js';
import type { CodeBook, Match } from './code-book.js';

const LAST = CODE_SIDE - 1;
/** Each cell's place from the code's middle. */
export const ACROSS = Float64Array.from({ length: CODE_CELLS }, (_, cell) => (cell % CODE_SIDE) - LAST / 2);
export const DOWN = Float64Array.from({ length: CODE_CELLS }, (_, cell) => Math.floor(cell / CODE_SIDE) - LAST / 2);
const SPREAD = ACROSS.reduce((sum, across) => sum + across ** 2, 0);
/** Cells that are nearer than this to their mean grey show nothing. */
const LEAST_CONTRAST = 2;
/** The share of each neighbour that blur is taken to have added to a cell. */
const BLEED = 0.17;
/** How much a cell's own grey counts beside its neighbours', which settles it where those are all alike. */
const OWN_WEIGHT = 0.25;

export class CodeReader {
  readonly #book: CodeBook;
  readonly #level = new Float64Array(CODE_CELLS);
  readonly #sharp = new Float64Array(CODE_CELLS);
  readonly #local = new Float64Array(CODE_CELLS);

  constructor(book: CodeBook) {
    this.#book = book;
  }

  /** The code that these greys, row by row, are nearest to by any of three readings. */
  read(greys: Float64Array, mostWrong: number): Match | undefined {
    if (this.#removeSlope(greys) < LEAST_CONTRAST) return undefined;
    let best = this.#book.find(this.#level, mostWrong);
    if (best?.wrong === 0) return best;
    this.#sharpen();
    best = this.#book.find(this.#sharp, best ? best.wrong - 1 : mostWrong) ?? best;
    this.#compareLocally();
    return this.#book.find(this.#local, best ? best.wrong - 1 : mostWrong) ?? best;
  }

  /** Takes away the mean, and the light's slope. Gives the mean size of what is left. */
  #removeSlope(greys: Float64Array): number {
    let [mean, slopeAcross, slopeDown, contrast] = [0, 0, 0, 0];
    for (let cell = 0; cell < CODE_CELLS; cell++) {
      mean += greys[cell]! / CODE_CELLS;
      slopeAcross += (greys[cell]! * ACROSS[cell]!) / SPREAD;
      slopeDown += (greys[cell]! * DOWN[cell]!) / SPREAD;
    }
    for (let cell = 0; cell < CODE_CELLS; cell++) {
      this.#level[cell] = greys[cell]! - mean - slopeAcross * ACROSS[cell]! - slopeDown * DOWN[cell]!;
      contrast += Math.abs(this.#level[cell]!) / CODE_CELLS;
    }
    return contrast;
  }

  #sharpen(): void {
    const level = this.#level;
    for (let row = 0, cell = 0; row < CODE_SIDE; row++)
      for (let column = 0; column < CODE_SIDE; column++, cell++) {
        const beside = (column > 0 ? level[cell - 1]! : 0) + (column < LAST ? level[cell + 1]! : 0);
        const aboveAndBelow = (row > 0 ? level[cell - CODE_SIDE]! : 0) + (row < LAST ? level[cell + CODE_SIDE]! : 0);
        this.#sharp[cell] = level[cell]! - BLEED * (beside + aboveAndBelow);
      }
  }

  /** Compares each cell with the darkest and lightest around it, which follows glare and the edge of a shadow. */
  #compareLocally(): void {
    const level = this.#level;
    for (let row = 0, cell = 0; row < CODE_SIDE; row++)
      for (let column = 0; column < CODE_SIDE; column++, cell++) {
        let darkest = Infinity;
        let lightest = -Infinity;
        for (let y = Math.max(0, row - 1); y <= Math.min(LAST, row + 1); y++)
          for (let x = Math.max(0, column - 1); x <= Math.min(LAST, column + 1); x++) {
            const grey = level[y * CODE_SIDE + x]!;
            if (grey < darkest) darkest = grey;
            if (grey > lightest) lightest = grey;
          }
        this.#local[cell] = level[cell]! - (darkest + lightest) / 2 + OWN_WEIGHT * this.#sharp[cell]!;
      }
  }
}
