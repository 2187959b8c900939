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

/** Shows levels between whole numbers by carrying each pixel's remainder from step to step. */
export class TemporalDither {
  /** The wanted levels, in 65,536ths. */
  readonly targets: Uint32Array;
  /** What was carried into this step, and what it carries out. */
  #carriedIn: Uint16Array;
  #carriedOut: Uint16Array;

  constructor(module: Module) {
    const layers = module.panel.layers.length;
    const phases = pixelPhases(module);
    this.targets = new Uint32Array(phases.length * layers);
    this.#carriedIn = new Uint16Array(this.targets.length).map(
      (_, at) => phases[Math.floor(at / layers)]! + (at % layers) * 21_845,
    );
    this.#carriedOut = this.#carriedIn.slice();
  }

  /** Writes the levels of the next step, or with `advance` false, of this step under new targets. */
  step(out: Uint8Array, advance: boolean): void {
    const { targets } = this;
    const carriedIn = advance ? this.#carriedOut : this.#carriedIn;
    const carriedOut = advance ? this.#carriedIn : this.#carriedOut;
    this.#carriedIn = carriedIn;
    this.#carriedOut = carriedOut;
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
