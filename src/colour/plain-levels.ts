import type { Wall } from '../model/wall.js';
import type { PixelFormat } from '../wall/channels.js';
import type { ModulePixels } from './overlay.js';

/** Where a layer starts in a table. Cyan is first. */
const MAGENTA = 256;
const YELLOW = 512;

/**
 * Looks up values that lie in the order of the levels, four pixels at a time, as three words. Each word starts one
 * layer further on than the last. It stands alone so that V8 keeps it compiled through a reload.
 */
function byWords(
  values: DataView,
  from: number,
  flip: number,
  table: Uint8Array,
  levels: DataView,
  to: number,
  count: number,
): number {
  let difference = 0;
  for (let at = to, slot = from; at < to + count; at += 12, slot += 12) {
    const a = values.getInt32(slot, true) ^ flip;
    const b = values.getInt32(slot + 4, true) ^ flip;
    const c = values.getInt32(slot + 8, true) ^ flip;
    const first =
      table[a & 255]! |
      (table[MAGENTA | ((a >> 8) & 255)]! << 8) |
      (table[YELLOW | ((a >> 16) & 255)]! << 16) |
      (table[a >>> 24]! << 24);
    const second =
      table[MAGENTA | (b & 255)]! |
      (table[YELLOW | ((b >> 8) & 255)]! << 8) |
      (table[(b >> 16) & 255]! << 16) |
      (table[MAGENTA | (b >>> 24)]! << 24);
    const third =
      table[YELLOW | (c & 255)]! |
      (table[(c >> 8) & 255]! << 8) |
      (table[MAGENTA | ((c >> 16) & 255)]! << 16) |
      (table[YELLOW | (c >>> 24)]! << 24);
    difference ||=
      (levels.getInt32(at, true) ^ first) |
      (levels.getInt32(at + 4, true) ^ second) |
      (levels.getInt32(at + 8, true) ^ third);
    levels.setInt32(at, first, true);
    levels.setInt32(at + 4, second, true);
    levels.setInt32(at + 8, third, true);
  }
  return difference;
}

/** The commonest case, made fast: three layers, no dither and no missing data, so a level is one look-up of a coarse byte. */
export class PlainLevels {
  readonly #slotOf: Uint32Array;
  readonly #offsets: Uint8Array;
  readonly #flip: number;
  readonly #pixels: number;
  readonly #levels: Uint8Array;
  readonly #levelWords: DataView;
  /** From `SlotPlan`, if the modules that it names can be read by the word. */
  readonly #straightFrom: Int32Array;
  #valueWords: DataView = new DataView(new ArrayBuffer(0));
  #values: Uint8Array | undefined;

  constructor({ slotOf, panel }: Wall, format: PixelFormat, straightFrom: Int32Array, levels: Uint8Array) {
    this.#slotOf = slotOf;
    this.#offsets = Uint8Array.from(format.offsets);
    this.#flip = format.inverted ? -1 : 0;
    this.#pixels = panel.width * panel.height;
    this.#levels = levels;
    this.#levelWords = new DataView(levels.buffer, levels.byteOffset, levels.length);
    const isInOrder = this.takesModulePixels && format.offsets.every((offset, layer) => offset === layer);
    this.#straightFrom = isInOrder ? straightFrom : straightFrom.map(() => -1);
  }

  get takesModulePixels(): boolean {
    return this.#pixels % 4 === 0;
  }

  /** Sets one module's levels from a frame's values, through `table`, from `levelTable`. True if any changed. */
  convert(index: number, values: Uint8Array, table: Uint8Array): boolean {
    const from = this.#straightFrom[index]!;
    return from < 0 ? this.#byPixel(index, values, table) : this.#byWord(index, values, from, this.#flip, table);
  }

  convertModulePixels(index: number, { bytes, stride }: ModulePixels, table: Uint8Array): boolean {
    return this.#byWord(index, bytes, index * stride, 0, table);
  }

  #byWord(index: number, values: Uint8Array, from: number, flip: number, table: Uint8Array): boolean {
    if (values !== this.#values) this.#valueWords = new DataView(values.buffer, values.byteOffset, values.length);
    this.#values = values;
    const count = this.#pixels * 3;
    return byWords(this.#valueWords, from, flip, table, this.#levelWords, index * count, count) !== 0;
  }

  #byPixel(index: number, values: Uint8Array, table: Uint8Array): boolean {
    const levels = this.#levels;
    const slotOf = this.#slotOf;
    const redAt = this.#offsets[0]!;
    const greenAt = this.#offsets[1]!;
    const blueAt = this.#offsets[2]!;
    const flip = this.#flip & 255;
    const end = (index + 1) * this.#pixels;
    let difference = 0;
    for (let pixel = index * this.#pixels, at = pixel * 3; pixel < end; pixel++, at += 3) {
      const slot = slotOf[pixel]!;
      const cyan = table[values[slot + redAt]! ^ flip]!;
      const magenta = table[MAGENTA | (values[slot + greenAt]! ^ flip)]!;
      const yellow = table[YELLOW | (values[slot + blueAt]! ^ flip)]!;
      difference ||= (levels[at]! ^ cyan) | (levels[at + 1]! ^ magenta) | (levels[at + 2]! ^ yellow);
      levels[at] = cyan;
      levels[at + 1] = magenta;
      levels[at + 2] = yellow;
    }
    return difference !== 0;
  }
}
