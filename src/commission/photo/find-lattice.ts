// Whatever a wall shows, its edges lie between cells. So their strength is a wave, with the cells' pitch and slant.
import { Fourier } from './fourier.js';
import type { Copy, Sampler } from './grey-photo.js';
import { moved, type Lattice } from './lattice.js';

/** The side of the square of pixels in which a lattice is looked for. */
export const PATCH = 64;
/** Cells across a patch. The range is over an octave, so that every pitch is in it in one of the photo's copies. */
const [FEWEST_CELLS, MOST_CELLS] = [7, 27];
/** The tangent of the most that a wall's rows or columns may lean. Nearer 1, a row could be taken for a column. */
const MOST_LEAN = 0.7;
/** How many times the mean power a wave must have. */
const LEAST_PROMINENCE = 10;
/** A patch whose neighbouring pixels differ by less, as a mean square, is plain. */
const LEAST_ENERGY = 4;

/** Cycles for each pixel along the direction of search and aside from it, and the cycle's share at the patch's middle. */
interface Wave {
  readonly along: number;
  readonly aside: number;
  readonly phase: number;
}

/** Where between its neighbours a peak of this power really is. */
function peakOffset(before: number, peak: number, after: number): number {
  const offset = Math.log(after / before) / (2 * Math.log(peak ** 2 / (before * after)));
  return Math.abs(offset) < 1 ? offset : 0;
}

export class LatticeFinder {
  readonly #fourier = new Fourier(PATCH);
  readonly #window = Float64Array.from({ length: PATCH }, (_, at) => Math.sin((Math.PI * at) / PATCH) ** 2);
  readonly #real = new Float64Array(PATCH * PATCH);
  readonly #imaginary = new Float64Array(PATCH * PATCH);

  /** The lattice around a pixel of a copy, if there is one. */
  find(copy: Copy, column: number, row: number): Lattice | undefined {
    const across = this.#wave(copy, column, row, false);
    const down = across && this.#wave(copy, column, row, true);
    if (!down) return undefined;
    const unit = copy.scale / (across.along * down.along - across.aside * down.aside);
    const middle = {
      x: (column + 0.5) * copy.scale,
      y: (row + 0.5) * copy.scale,
      acrossX: down.along * unit,
      acrossY: -down.aside * unit,
      downX: -across.aside * unit,
      downY: across.along * unit,
    };
    return moved(middle, Math.round(across.phase) - across.phase, Math.round(down.phase) - down.phase);
  }

  /** Puts the strength of the patch's edges where the transform wants it. False if there are none. */
  #loadEdges({ width, height, greys }: Copy, column: number, row: number, isDown: boolean): boolean {
    const [real, window, { slots }] = [this.#real, this.#window, this.#fourier];
    const next = isDown ? width : 1;
    let energy = 0;
    for (let aside = 0; aside < PATCH; aside++)
      for (let along = 0; along < PATCH; along++) {
        const x = column + (isDown ? aside : along) - PATCH / 2;
        const y = row + (isDown ? along : aside) - PATCH / 2;
        const isInside = x >= 0 && y >= 0 && x < width - 1 && y < height - 1;
        const step = isInside ? greys[y * width + x + next]! - greys[y * width + x]! : 0;
        energy += step * step;
        real[slots[aside]! * PATCH + slots[along]!] = step * step * window[along]! * window[aside]!;
      }
    this.#imaginary.fill(0);
    return energy >= LEAST_ENERGY * PATCH * PATCH;
  }

  #wave(copy: Copy, column: number, row: number, isDown: boolean): Wave | undefined {
    if (!this.#loadEdges(copy, column, row, isDown)) return undefined;
    const [real, imaginary] = [this.#real, this.#imaginary];
    for (let line = 0; line < PATCH; line++) this.#fourier.transform(real, imaginary, line * PATCH, 1);
    for (let cells = FEWEST_CELLS - 1; cells <= MOST_CELLS + 1; cells++)
      this.#fourier.transform(real, imaginary, cells, PATCH);
    const indexOf = (along: number, aside: number): number => (aside & (PATCH - 1)) * PATCH + along;
    const power = (along: number, aside: number): number =>
      real[indexOf(along, aside)]! ** 2 + imaginary[indexOf(along, aside)]! ** 2;

    let [best, total, count] = [{ along: 0, aside: 0, strength: 0 }, 0, 0];
    for (let along = FEWEST_CELLS; along <= MOST_CELLS; along++)
      for (let aside = -Math.floor(along * MOST_LEAN); aside <= along * MOST_LEAN; aside++, count++) {
        // Any picture has more power in its long waves.
        const strength = power(along, aside) * along;
        total += strength;
        if (strength > best.strength) best = { along, aside, strength };
      }
    if (best.strength <= (LEAST_PROMINENCE * total) / count) return undefined;

    const { along, aside } = best;
    const peak = power(along, aside);
    const frequency = (along + peakOffset(power(along - 1, aside), peak, power(along + 1, aside))) / PATCH;
    const angle = Math.atan2(imaginary[indexOf(along, aside)]!, real[indexOf(along, aside)]!);
    return {
      along: frequency,
      aside: (aside + peakOffset(power(along, aside - 1), peak, power(along, aside + 1))) / PATCH,
      // The transform counts from the patch's corner, and each edge lies half a pixel past its first pixel.
      phase: angle / (2 * Math.PI) + (along + aside) / 2 - frequency / 2,
    };
  }
}

/** The share of a cell by which the edges that `sample` meets in its first direction are past whole numbers. */
function edgeOffset(sample: Sampler): number {
  const energies = [0, 0, 0, 0];
  for (let aside = -3.5; aside < 4; aside += 0.7)
    for (let quarter = 0, last = sample(-4.125, aside); quarter < 32; quarter++) {
      const grey = sample(quarter / 4 - 3.875, aside);
      energies[quarter % 4]! += (grey - last) ** 2;
      last = grey;
    }
  return Math.atan2(energies[1]! - energies[3]!, energies[0]! - energies[2]!) / (2 * Math.PI);
}

/** Moves a lattice of the right pitch on to the edges around it. A gap between modules need not be whole cells. */
export function ontoEdges(lattice: Lattice, sample: Sampler): Lattice {
  return moved(
    lattice,
    edgeOffset(sample),
    edgeOffset((down, across) => sample(across, down)),
  );
}
