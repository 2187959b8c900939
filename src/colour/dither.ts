import type { Module } from '../model/wall.js';
import { forEachPixel } from '../wall/geometry.js';

/**
 * For each of a module's pixels, a number from 0 to 65,535 that is far from its neighbours' and evenly spread over
 * any patch of the wall. It depends on the place on the wall alone, so there are no seams.
 */
export function pixelPhases(
  module: Module,
  phases: Uint16Array = new Uint16Array(module.width * module.height),
): Uint16Array {
  // The steps are the reciprocals of the plastic number and its square: the R2 low-discrepancy sequence.
  forEachPixel(module, module.panel, (pixel, x, y) => (phases[pixel] = (x * 49_471 + y * 37_345) % 65_536));
  return phases;
}

/** What the dither keeps for each level: its target, and two remainders. */
export const DITHER_BYTES = 8;

/** Gives each level its first remainder, in the memory of modules that lie end to end. */
export function startDither(modules: readonly Module[], { buffer, byteOffset }: Uint8Array): void {
  const halves = new Uint16Array(buffer, byteOffset);
  const layers = modules[0]!.panel.layers.length;
  const phases = pixelPhases(modules[0]!);
  const count = phases.length * layers;
  for (const [index, module] of modules.entries()) {
    if (!module.panel.dither) continue;
    pixelPhases(module, phases);
    const carriedIn = (index * count * DITHER_BYTES) / 2 + 2 * count;
    for (let pixel = 0, at = carriedIn; pixel < phases.length; pixel++)
      for (let layer = 0; layer < layers; layer++) halves[at++] = phases[pixel]! + layer * 21_845;
    halves.copyWithin(carriedIn + count, carriedIn, carriedIn + count);
  }
}

/** Shows levels between whole numbers by carrying each pixel's remainder from step to step. */
export class TemporalDither {
  /** The wanted levels, in 65,536ths. */
  readonly targets: Uint32Array;
  /** What was carried into this step, and what it carries out. */
  readonly #carriedIn: Uint16Array;
  readonly #carriedOut: Uint16Array;

  /** `shared` is for one whose state is the `LevelKernel`'s, which has started it. */
  constructor(module: Module, shared?: Uint8Array) {
    const count = module.width * module.height * module.panel.layers.length;
    const memory = shared ?? new Uint8Array(count * DITHER_BYTES);
    const { buffer, byteOffset } = memory;
    if (!shared) startDither([module], memory);
    this.targets = new Uint32Array(buffer, byteOffset, count);
    this.#carriedIn = new Uint16Array(buffer, byteOffset + 4 * count, count);
    this.#carriedOut = new Uint16Array(buffer, byteOffset + 6 * count, count);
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
