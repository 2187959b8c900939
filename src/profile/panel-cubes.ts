import { resolve } from 'node:path';
import { InputError } from '../common/errors.js';
import { readCube } from '../files/cube.js';
import type { ColourLut } from '../model/panel.js';

/** About 120 MB: 270 cubes of 33 points a side, or 2,000 of 17. */
const MAX_POINTS = 10_000_000;

/** The `.cube` files of one wall, each read once. */
export class PanelCubes {
  readonly #byPath = new Map<string, ColourLut | InputError>();
  #points = 0;

  /** Throws an InputError if the file cannot be used. */
  read(path: string): ColourLut {
    const found = this.#byPath.get(resolve(path)) ?? this.#load(path);
    this.#byPath.set(resolve(path), found);
    if (found instanceof InputError) throw found;
    return found;
  }

  #load(path: string): ColourLut | InputError {
    try {
      const cube = this.#points > MAX_POINTS ? undefined : readCube(path);
      if (cube && (this.#points += cube.entries.length / 3) <= MAX_POINTS) return cube;
      return new InputError("the wall's .cube files pass the limit of 10 million points together. Use smaller ones.");
    } catch (error) {
      if (error instanceof InputError) return error;
      throw error;
    }
  }
}
