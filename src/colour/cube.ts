import type { ColourLut, Lattice } from '../model/panel.js';

const FULL = 65_535;

/** Passes 16-bit colours through a 3D LUT, with tetrahedral interpolation. */
export class CubeLookup {
  /** The result of the last `lookUp`. */
  red = 0;
  green = 0;
  blue = 0;

  readonly #entries: Float32Array;
  readonly #size: number;
  readonly #shaper: Lattice | undefined;
  /** For each component, what turns its value into a place on the lattice: a scale, then a shift. */
  readonly #toPlace: Float64Array;

  constructor({ size, entries, least, most, shaper }: ColourLut) {
    this.#shaper = shaper;
    this.#entries = entries;
    this.#size = size;
    this.#toPlace = Float64Array.from(
      least.flatMap((low, component) => {
        const scale = (size - 1) / (most[component]! - low);
        return [scale / FULL, -low * scale];
      }),
    );
  }

  /** Where a component's 16-bit value lies along its axis, from 0 to the last point. */
  placeOf(component: number, value: number): number {
    const input = this.#shaper ? shaped(this.#shaper, component, value) : value;
    const place = input * this.#toPlace[2 * component]! + this.#toPlace[2 * component + 1]!;
    return Math.min(Math.max(place, 0), this.#size - 1);
  }

  lookUp(red: number, green: number, blue: number): void {
    const entries = this.#entries;
    const size = this.#size;
    const x = this.placeOf(0, red);
    const y = this.placeOf(1, green);
    const z = this.placeOf(2, blue);
    const column = Math.min(x | 0, size - 2);
    const row = Math.min(y | 0, size - 2);
    const plane = Math.min(z | 0, size - 2);
    const r = x - column;
    const g = y - row;
    const b = z - plane;
    const greenStep = 3 * size;
    const blueStep = greenStep * size;

    // The path from the cell's darkest corner to its lightest follows the axis of the largest fraction first.
    // The choice is made by arithmetic, because branches on picture data cannot be predicted.
    const redOverGreen = Number(r >= g);
    const greenOverBlue = Number(g >= b);
    const redOverBlue = Number(r >= b);
    const redFirst = redOverGreen & redOverBlue;
    const greenFirst = (redOverGreen ^ 1) & greenOverBlue;
    const blueFirst = 1 - redFirst - greenFirst;
    const blueLast = greenOverBlue & redOverBlue;
    const greenLast = redOverGreen & (greenOverBlue ^ 1);
    const redLast = 1 - blueLast - greenLast;
    const largest = r * redFirst + g * greenFirst + b * blueFirst;
    const smallest = r * redLast + g * greenLast + b * blueLast;
    const middle = r + g + b - largest - smallest;

    const first = column * 3 + row * greenStep + plane * blueStep;
    const last = first + 3 + greenStep + blueStep;
    const second = first + 3 * redFirst + greenStep * greenFirst + blueStep * blueFirst;
    const third = last - 3 * redLast - greenStep * greenLast - blueStep * blueLast;
    const w1 = 1 - largest;
    const w2 = largest - middle;
    const w3 = middle - smallest;
    const w4 = smallest;
    for (let component = 0; component < 3; component++) {
      const share =
        w1 * entries[first + component]! +
        w2 * entries[second + component]! +
        w3 * entries[third + component]! +
        w4 * entries[last + component]!;
      const value = share <= 0 ? 0 : share >= 1 ? FULL : (share * FULL + 0.5) | 0;
      if (component === 0) this.red = value;
      else if (component === 1) this.green = value;
      else this.blue = value;
    }
  }
}

const within = (value: number, most: number): number => (value < 0 ? 0 : value > most ? most : value);

function shaped({ size, entries, least, most }: Lattice, component: number, value: number): number {
  const place = within((value / FULL - least[component]!) / (most[component]! - least[component]!), 1) * (size - 1);
  const below = Math.min(place | 0, size - 2);
  const at = below * 3 + component;
  return (entries[at]! + (entries[at + 3]! - entries[at]!) * (place - below)) * FULL;
}

const lookups = new WeakMap<ColourLut, CubeLookup>();

/** One for all the modules that share a cube. */
export function cubeLookup(lut: ColourLut): CubeLookup {
  if (!lookups.has(lut)) lookups.set(lut, new CubeLookup(lut));
  return lookups.get(lut)!;
}

/** The nearest 8-bit value to a 16-bit one. */
export const toByte = (value: number): number => (value * 255 + 32_895) >> 16;
