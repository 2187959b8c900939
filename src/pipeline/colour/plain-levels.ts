import type { Wall } from '../../model/wall.js';
import type { PixelFormat } from '../wall/channels.js';

/** The commonest case, made fast: three layers, no dither and no missing data, so a level is one look-up of a coarse byte. */
export class PlainLevels {
  readonly #slotOf: Uint32Array;
  readonly #format: PixelFormat;
  readonly #pixels: number;
  readonly #levels: Uint8Array;
  readonly #levelWords: DataView;
  /** For each module, whether its channels lie in a row in the order of its levels. */
  readonly #isStraight: boolean[];
  #valueWords: DataView = new DataView(new ArrayBuffer(0));
  #values: Uint8Array | undefined;

  constructor({ slotOf, panel, modules }: Wall, format: PixelFormat, levels: Uint8Array) {
    const pixels = panel.width * panel.height;
    this.#slotOf = slotOf;
    this.#format = format;
    this.#pixels = pixels;
    this.#levels = levels;
    this.#levelWords = new DataView(levels.buffer);
    const couldBe = pixels % 4 === 0 && format.offsets.every((offset, layer) => offset === layer);
    this.#isStraight = modules.map((_, index) => {
      const slots = slotOf.subarray(index * pixels, (index + 1) * pixels);
      return couldBe && slots.every((slot, pixel) => slot === slots[0]! + pixel * 3);
    });
  }

  /** Sets one module's levels through `table`, from `levelTable`. True if any changed. */
  convert(index: number, values: Uint8Array, table: Uint8Array): boolean {
    if (!this.#isStraight[index]) return this.#byPixel(index, values, table);
    if (values !== this.#values) [this.#values, this.#valueWords] = [values, new DataView(values.buffer)];
    return this.#byWord(index, table);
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
  #byWord(index: number, table: Uint8Array): boolean {
    const levels = this.#levelWords;
    const values = this.#valueWords;
    const flip = this.#format.inverted ? -1 : 0;
    const start = index * this.#pixels * 3;
    const end = start + this.#pixels * 3;
    let difference = 0;
    for (
      let at = start, slot = this.#slotOf[index * this.#pixels]!, a = 0, b = 256, c = 512;
      at < end;
      at += 4, slot += 4
    ) {
      const value = values.getInt32(slot, true) ^ flip;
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
    return difference !== 0;
  }
}
