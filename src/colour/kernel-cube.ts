// A 3D LUT as assembly/levels.ts reads it. Its entries lie in one place, and these three tables in another:
//   axes   for each component and 8-bit value: how far it lies into its cell, as an f64, and that cell's offset
//   lanes  the same in four words: the fraction as an f32 in the component's own word, and the offset in the last
//   paths  for each order of a pixel's fractions: the bytes that sort them, and the three corners that follow the darkest
import type { ColourLut } from '../model/panel.js';
import { cubeLookup } from './cube.js';
import { dimmed } from './module-colour.js';
import { NO_TINT, type Overlay, type Tint } from './overlay.js';

const VALUES = 3 * 256;
const ENTRY_BYTES = 16;
const LANES_AT = VALUES * ENTRY_BYTES;
const PATHS_AT = 2 * LANES_AT;
const PATH_BYTES = 32;
const ORDERS = 8;
/** Over twice what single precision can be out by, in steps of a byte, for each unit of a cube's largest entry. */
const DOUBT = 2 ** -10;

const stepAlong = ({ entries, size }: ColourLut, axis: number): number => 3 * entries.BYTES_PER_ELEMENT * size ** axis;

/** A cube in the `LevelKernel`'s memory. */
export class KernelCube {
  /** See `cubeBytes` in assembly/levels.ts. */
  readonly doubt: number;

  readonly #lut: ColourLut;
  readonly #entriesAt: number;
  readonly #tables: DataView;
  #madeFor: { readonly gain: number; readonly tint: Tint; readonly isFine: boolean } | undefined;

  /** It takes `bytesFor` bytes from `at`. */
  constructor(lut: ColourLut, memory: ArrayBuffer, at: number) {
    this.#lut = lut;
    this.#tables = new DataView(memory, at);
    this.#entriesAt = at + PATHS_AT + ORDERS * PATH_BYTES;
    new Float32Array(memory, this.#entriesAt).set(lut.entries);
    let largest = 1;
    for (let entry = 0; entry < lut.entries.length; entry++) largest = Math.max(largest, Math.abs(lut.entries[entry]!));
    this.doubt = DOUBT * largest;
    for (let order = 0; order < ORDERS; order++) this.#writePath(order);
  }

  static bytesFor({ entries }: ColourLut): number {
    return PATHS_AT + ORDERS * PATH_BYTES + entries.byteLength;
  }

  /** Where the tables are, once they have been made for an overlay's masters. */
  axesFor({ gain, tint = NO_TINT }: Overlay, isFine: boolean): number {
    const made = this.#madeFor;
    if (made?.gain !== gain || made.tint !== tint || made.isFine !== isFine) this.#writeAxes(gain, tint, isFine);
    return this.#tables.byteOffset;
  }

  #writeAxes(gain: number, tint: Tint, isFine: boolean): void {
    const [lut, tables] = [this.#lut, this.#tables];
    this.#madeFor = { gain, tint, isFine };
    for (let value = 0, at = 0; value < VALUES; value++, at += ENTRY_BYTES) {
      const component = value >> 8;
      const place = cubeLookup(lut).placeOf(component, dimmed((value & 255) * 257, gain * tint[component]!, isFine));
      const cell = Math.min(place | 0, lut.size - 2);
      const offset = cell * stepAlong(lut, component) + (component === 0 ? this.#entriesAt : 0);
      tables.setFloat64(at, place - cell, true);
      tables.setUint32(at + 8, offset, true);
      tables.setFloat32(LANES_AT + at + 4 * component, place - cell, true);
      tables.setUint32(LANES_AT + at + 12, offset, true);
    }
  }

  /** Bit `n` of an order says that the fraction on axis `n` is under that on the next, where red follows blue. */
  #writePath(order: number): void {
    const isUnderNext = (axis: number): number => (order >> axis) & 1;
    const rankOf = (axis: number): number => isUnderNext(axis) - isUnderNext((axis + 2) % 3);
    const at = PATHS_AT + order * PATH_BYTES;
    let corner = 0;
    for (const [step, axis] of [0, 1, 2].sort((a, b) => rankOf(a) - rankOf(b)).entries()) {
      this.#tables.setUint32(at + 4 * step, 0x0302_0100 + 0x0404_0404 * axis, true);
      this.#tables.setUint32(at + 16 + 4 * step, (corner += stepAlong(this.#lut, axis)), true);
    }
  }
}
