import type { Wall } from '../../model/wall.js';
import type { PixelFormat } from '../wall/channels.js';
import type { Cover } from './look.js';

/** The commonest case, made fast: three layers, no dither and no missing data, so a level is one look-up of a coarse byte. */
export class PlainLevels {
  readonly #slotOf: Uint32Array;
  readonly #format: PixelFormat;
  readonly #pixels: number;
  readonly #levels: Uint8Array;
  readonly #levelWords: DataView;
  /** For each module whose channels lie in a row in the order of its levels, the first of them; -1 for the others. */
  readonly #straightFrom: Int32Array;
  #valueWords: DataView = new DataView(new ArrayBuffer(0));
  #values: Uint8Array | undefined;

  constructor({ slotOf, panel, modules }: Wall, format: PixelFormat, levels: Uint8Array) {
    const pixels = panel.width * panel.height;
    this.#slotOf = slotOf;
    this.#format = format;
    this.#pixels = pixels;
    this.#levels = levels;
    this.#levelWords = new DataView(levels.buffer);
    this.#straightFrom = new Int32Array(modules.length).fill(-1);
    if (!format.offsets.every((offset, layer) => offset === layer)) return;
    for (let index = 0, first = 0; index < modules.length; index++, first += pixels) {
      let pixel = 1;
      while (pixel < pixels && slotOf[first + pixel] === slotOf[first]! + pixel * 3) pixel++;
      if (pixel === pixels) this.#straightFrom[index] = slotOf[first]!;
    }
  }

  /** Sets one module's levels from a frame's values, through `table`, from `levelTable`. True if any changed. */
  convert(index: number, values: Uint8Array, table: Uint8Array): boolean {
    const from = this.#straightFrom[index]!;
    if (from < 0) return this.#byPixel(index, values, table);
    return this.#byWord(index, values, from, this.#format.inverted ? -1 : 0, table);
  }

  convertCover(index: number, { rgb, stride }: Cover, table: Uint8Array): boolean {
    return this.#byWord(index, rgb, index * stride, 0, table);
  }

  #byPixel(index: number, values: Uint8Array, table: Uint8Array): boolean {
    const levels = this.#levels;
    const slotOf = this.#slotOf;
    const { offsets, inverted } = this.#format;
    const redAt = offsets[0];
    const greenAt = offsets[1];
    const blueAt = offsets[2];
    const flip = inverted ? 255 : 0;
    const end = (index + 1) * this.#pixels;
    let difference = 0;
    for (let pixel = index * this.#pixels, at = pixel * 3; pixel < end; pixel++, at += 3) {
      const slot = slotOf[pixel]!;
      const cyan = table[values[slot + redAt]! ^ flip]!;
      const magenta = table[256 + (values[slot + greenAt]! ^ flip)]!;
      const yellow = table[512 + (values[slot + blueAt]! ^ flip)]!;
      difference |= (levels[at]! ^ cyan) | (levels[at + 1]! ^ magenta) | (levels[at + 2]! ^ yellow);
      levels[at] = cyan;
      levels[at + 1] = magenta;
      levels[at + 2] = yellow;
    }
    return difference !== 0;
  }

  /** Four levels at a time. Each word starts one layer further on than the last. */
  #byWord(index: number, values: Uint8Array, from: number, flip: number, table: Uint8Array): boolean {
    if (values !== this.#values)
      [this.#values, this.#valueWords] = [values, new DataView(values.buffer, values.byteOffset, values.length)];
    const levels = this.#levelWords;
    const words = this.#valueWords;
    const end = (index + 1) * this.#pixels * 3;
    let at = index * this.#pixels * 3;
    let slot = from;
    let difference = 0;
    for (let a = 0, b = 256, c = 512; at + 4 <= end; at += 4, slot += 4) {
      const value = words.getInt32(slot, true) ^ flip;
      const word =
        table[a + (value & 255)]! |
        (table[b + ((value >> 8) & 255)]! << 8) |
        (table[c + ((value >> 16) & 255)]! << 16) |
        (table[a + (value >>> 24)]! << 24);
      difference |= levels.getInt32(at, true) ^ word;
      levels.setInt32(at, word, true);
      const first = a;
      a = b;
      b = c;
      c = first;
    }
    for (; at < end; at++, slot++) {
      const level = table[(at % 3) * 256 + ((values[slot]! ^ flip) & 255)]!;
      difference |= levels.getUint8(at) ^ level;
      levels.setUint8(at, level);
    }
    return difference !== 0;
  }
}
