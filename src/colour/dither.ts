import type { Module } from '../model/wall.js';
import { forEachPixel } from '../wall/geometry.js';

/**
 * For each of a module's pixels, a number from 0 to 65,535 that is far from its neighbours' and evenly spread over
 * any patch of the wall. It depends on the place on the wall alone, so there are no seams.
 */
export function pixelPhases(module: Module): Uint16Array {
  const phases = new Uint16Array(module.width * module.height);
  // The steps are the reciprocals of the plastic number and its square: the R2 low-discrepancy sequence.
  forEachPixel(module, module.panel, (pixel, x, y) => (phases[pixel] = (x * 49_471 + y * 37_345) % 65_536));
  return phases;
}

/** What the dither keeps for each level: its target, and two remainders. */
export const DITHER_BYTES = 8;

/** Shows levels between whole numbers by carrying each pixel's remainder from step to step. */
export class TemporalDither {
  /** The wanted levels, in 65,536ths. */
  readonly targets: Uint32Array;
  /** What was carried into this step, and what it carries out. */
  readonly #carriedIn: Uint16Array;
  readonly #carriedOut: Uint16Array;

  /** `memory` is for one that shares its state with the `LevelKernel`. */
  constructor(module: Module, memory?: Uint8Array) {
    const layers = module.panel.layers.length;
    const phases = pixelPhases(module);
    const count = phases.length * layers;
    const { buffer, byteOffset } = memory ?? new Uint8Array(count * DITHER_BYTES);
    this.targets = new Uint32Array(buffer, byteOffset, count);
    this.#carriedIn = new Uint16Array(buffer, byteOffset + 4 * count, count);
    this.#carriedOut = new Uint16Array(buffer, byteOffset + 6 * count, count);
    for (let pixel = 0, at = 0; at < count; pixel++)
      for (let layer = 0; layer < layers; layer++) this.#carriedIn[at++] = phases[pixel]! + layer * 21_845;
    this.#carriedOut.set(this.#carriedIn);
  }

  /** Writes the levels of the next step, or with `advance` false, of this step under new targets. */
  step(out: Uint8Array, advance: boolean): void {
    const { targets } = this;
    const carriedIn = this.#carriedIn;
    const carriedOut = this.#carriedOut;
    if (advance) carriedIn.set(carriedOut);
    for (let at = 0; at < targets.length; at++) {
      const sum = targets[at]! + carriedIn[at]!;
      out[at] = sum >>> 16;
      carriedOut[at] = sum;
    }
  }
}

/** One of `top + 1` even greys for a 16-bit value, as an 8-bit value; `phase` decides between the two nearest. */
export function ditherGrey(value: number, phase: number, top: number): number {
  return (Math.floor((value * top) / 65535 + phase / 65536) * 255) / top;
}
