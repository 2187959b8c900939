import { luma } from '../common/picture.js';
import { inksOf, isEpaper, topLevel, UNDRIVEN, type Panel } from '../model/panel.js';
import type { Module } from '../model/wall.js';
import { cubeLookup, toByte, type CubeLookup } from './cube.js';
import { ditherGrey, pixelPhases, TemporalDither } from './dither.js';
import { INK_SETS } from './inks.js';
import { interpolate } from './lut.js';
import type { ModuleValues } from './module-reader.js';
import { NO_TINT, type Tint } from './overlay.js';

/** One module's pixels, and what dims them. */
export interface PixelInput extends ModuleValues {
  /** From `levelTable`. In `direct` mode the masters are already in it. */
  readonly table: Uint8Array;
  /** The masters, from 0 to 1. */
  readonly gain: number;
  readonly tint?: Tint;
}

const NO_DATA = -1;

/** A component on a 16-bit scale on which 0 is dark. */
function readComponent({ format, values, known }: PixelInput, slot: number): number {
  if (known?.[slot] === 0) return NO_DATA;
  const value = format.depth === 2 ? (values[slot]! << 8) | values[slot + 1]! : values[slot]! * 257;
  return format.inverted ? 65535 - value : value;
}

/** Without dither only the coarse byte is shown, so that is what is rounded, as in `levelTable`. */
export function dimmed(value: number, gain: number, isFine: boolean): number {
  if (value === NO_DATA) return value;
  return isFine ? Math.round(value * gain) : Math.round((value >> 8) * gain) * 257;
}

/** Every mode on every panel, for one module. `PlainLevels` and `LevelKernel` are faster for the common cases. */
export class ModuleColour {
  readonly dither: TemporalDither | undefined;
  readonly #panel: Panel;
  readonly #phases: Uint16Array | undefined;
  readonly #undriven: number;
  readonly #top: number;
  readonly #cube: CubeLookup | undefined;

  constructor(module: Module, useLut: boolean, ditherMemory?: Uint8Array) {
    const { panel } = module;
    this.#panel = panel;
    this.dither = useLut && panel.dither ? new TemporalDither(module, ditherMemory) : undefined;
    this.#phases = useLut && panel.spatialDither ? pixelPhases(module) : undefined;
    this.#undriven = useLut && isEpaper(panel.scheme) ? UNDRIVEN : 0;
    this.#top = topLevel(panel);
    this.#cube = panel.colourLut && cubeLookup(panel.colourLut);
  }

  /** Writes the module's levels to `out`, or if it dithers, sets the dither's targets. `only` picks pixels. */
  convert(input: PixelInput, out: Uint8Array, only?: Uint8Array): void {
    const { slots, format, gain, tint = NO_TINT } = input;
    const [redAt, greenAt, blueAt] = format.offsets;
    const hasThreeLayers = this.#panel.layers.length === 3;
    const inkSet = format.direct ? undefined : inksOf(this.#panel);
    const inks = inkSet && INK_SETS[inkSet];
    // A blackout is dark even through a cube that lifts black.
    const cube = format.direct || gain === 0 ? undefined : this.#cube;
    const isDimmed = (gain < 1 || tint !== NO_TINT) && !format.direct;
    const isFine = this.dither !== undefined || this.#phases !== undefined;
    const hasFineLuma = format.depth === 2 || (isFine && (isDimmed || cube !== undefined));
    for (let pixel = 0; pixel < slots.length; pixel++) {
      if (only?.[pixel] === 0) continue;
      const slot = slots[pixel]!;
      let red = readComponent(input, slot + redAt);
      let green = readComponent(input, slot + greenAt);
      let blue = readComponent(input, slot + blueAt);
      if (isDimmed) {
        red = dimmed(red, gain * tint[0], isFine);
        green = dimmed(green, gain * tint[1], isFine);
        blue = dimmed(blue, gain * tint[2], isFine);
      }
      if (cube) {
        cube.lookUp(Math.max(red, 0), Math.max(green, 0), Math.max(blue, 0));
        if (red !== NO_DATA) red = isFine ? cube.red : toByte(cube.red) * 257;
        if (green !== NO_DATA) green = isFine ? cube.green : toByte(cube.green) * 257;
        if (blue !== NO_DATA) blue = isFine ? cube.blue : toByte(cube.blue) * 257;
      }
      if (hasThreeLayers) {
        this.#put(input, out, pixel * 3, 0, red);
        this.#put(input, out, pixel * 3 + 1, 1, green);
        this.#put(input, out, pixel * 3 + 2, 2, blue);
      } else if (red === NO_DATA && green === NO_DATA && blue === NO_DATA) {
        this.#put(input, out, pixel, 0, NO_DATA);
      } else {
        const r = Math.max(red, 0);
        const g = Math.max(green, 0);
        const b = Math.max(blue, 0);
        if (inks) out[pixel] = this.#phases ? inks.dithered(r, g, b, this.#phases[pixel]!) : inks.nearest(r, g, b);
        else this.#put(input, out, pixel, 0, hasFineLuma ? luma(r, g, b) : luma(r >> 8, g >> 8, b >> 8) * 257);
      }
    }
  }

  #put({ format, table }: PixelInput, out: Uint8Array, at: number, layer: number, value: number): void {
    if (this.dither) {
      let target = 0;
      if (value !== NO_DATA) {
        target = format.direct ? table[value >> 8]! << 16 : interpolate(this.#panel.layers[layer]!.lut, value);
      }
      this.dither.targets[at] = target;
    } else if (value === NO_DATA) {
      out[at] = this.#undriven;
    } else {
      out[at] =
        table[
          layer * 256 + (this.#phases && !format.direct ? ditherGrey(value, this.#phases[at]!, this.#top) : value >> 8)
        ]!;
    }
  }
}
