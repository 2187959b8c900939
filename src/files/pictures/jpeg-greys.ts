// Decodes only the brightness of a JPEG as cameras write it: one sequential scan. It needs a byte for each pixel,
// where jpeg-js needs about twenty, which is too much for a photo that is read beside a running show.
import type { GreyPicture } from '../../common/picture.js';

export interface JpegTables {
  readonly frame: Buffer;
  /** The bodies of the segments of each kind, in the file's order. */
  readonly quantisation: readonly Buffer[];
  readonly huffman: readonly Buffer[];
  /** Units between restart markers; 0 for none. */
  readonly restartEvery: number;
  readonly scanHeader: Buffer;
  readonly coded: Buffer;
}

const SIDE = 8;
const CELLS = SIDE * SIDE;
const LONGEST_CODE = 16;

/** Where in a block each coefficient goes. They come diagonal by diagonal, to and fro. */
const ZIGZAG = Uint8Array.from({ length: CELLS }, (_, at) => at).sort((a, b) => {
  const diagonalOf = (cell: number): number => (cell >> 3) + (cell & 7);
  return diagonalOf(a) - diagonalOf(b) || (diagonalOf(a) % 2 === 1 ? a - b : b - a);
});

/** By frequency, and then by pixel. */
const WAVES = Float32Array.from({ length: CELLS }, (_, at) =>
  at < SIDE ? Math.SQRT1_2 / 2 : Math.cos(((2 * (at & 7) + 1) * (at >> 3) * Math.PI) / 16) / 2,
);

/** For each value of the next 16 bits, the length of the code that they start with, times 256, plus its symbol. */
function huffmanTable(bodies: readonly Buffer[], id: number): Uint16Array {
  const table = new Uint16Array(1 << LONGEST_CODE);
  for (const body of bodies)
    for (let at = 0; at < body.length;) {
      const [isWanted, counts] = [body[at] === id, body.subarray(at + 1, at + 1 + LONGEST_CODE)];
      at += 1 + LONGEST_CODE;
      let bits = 0;
      for (const [index, count] of counts.entries())
        for (const end = at + count; at < end; at++)
          if (isWanted) table.fill(((index + 1) << 8) | body[at]!, bits, (bits += 1 << (LONGEST_CODE - 1 - index)));
    }
  return table;
}

function quantisationTable(bodies: readonly Buffer[], id: number): number[] {
  let steps: number[] | undefined;
  for (const body of bodies)
    for (let at = 0; at < body.length;) {
      const bytes = body[at]! >> 4 === 0 ? 1 : 2;
      if ((body[at]! & 15) === id)
        steps = Array.from(ZIGZAG, (_, index) => body.readUIntBE(at + 1 + index * bytes, bytes));
      at += 1 + CELLS * bytes;
    }
  if (!steps) throw new Error('a table is missing');
  return steps;
}

class Bits {
  readonly #bytes: Buffer;
  #at = 0;
  #held = 0;
  #count = 0;
  /** How many of the bits that have been held were zeros, made up at a marker or at the end. */
  #madeUp = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  symbol(table: Uint16Array): number {
    this.#fill();
    const entry = table[(this.#held >>> (this.#count - LONGEST_CODE)) & 0xffff]!;
    this.#count -= entry >> 8;
    if (entry === 0 || this.#count < this.#madeUp) throw new Error('its pixels cannot be decoded');
    return entry & 255;
  }

  /** A signed number of `length` bits, in which those that start with 0 are negative. */
  number(length: number): number {
    if (length === 0) return 0;
    this.#fill();
    const [all, value] = [(1 << length) - 1, this.#held >>> (this.#count -= length)];
    return (value >> (length - 1)) & 1 ? value & all : (value & all) - all;
  }

  restart(): void {
    while (this.#bytes[this.#at + 1] === 0xff) this.#at++;
    if (this.#bytes[this.#at] !== 0xff) throw new Error('its pixels cannot be decoded');
    this.#at += 2;
    this.#count = this.#madeUp = 0;
  }

  #fill(): void {
    for (; this.#count < LONGEST_CODE; this.#count += 8) {
      const byte = this.#bytes[this.#at];
      // A byte of 255 that is data has a 0 after it.
      const isData = byte !== undefined && (byte !== 0xff || this.#bytes[this.#at + 1] === 0);
      this.#held = ((this.#held << 8) | (isData ? byte : 0)) & 0xffffff;
      if (isData) this.#at += byte === 0xff ? 2 : 1;
      else this.#madeUp += 8;
    }
  }
}

interface Component {
  /** Its blocks in each unit of the scan. */
  readonly across: number;
  readonly down: number;
  readonly steps: readonly number[];
  /** The codes of a block's first coefficient, and of its others. */
  readonly first: Uint16Array;
  readonly others: Uint16Array;
  /** The last block's first coefficient, from which the next is counted. */
  last: number;
}

function readBlock(bits: Bits, component: Component, block: Float32Array): void {
  const { steps, first, others } = component;
  block.fill(0);
  component.last += bits.number(bits.symbol(first) & 15);
  block[0] = component.last * steps[0]!;
  for (let index = 1; index < CELLS; index++) {
    const symbol = bits.symbol(others);
    if (symbol === 0) return;
    index += symbol >> 4;
    if (index >= CELLS) throw new Error('its pixels cannot be decoded');
    block[ZIGZAG[index]!] = bits.number(symbol & 15) * steps[index]!;
  }
}

/** Turns each row's frequencies into its pixels, and gives the rows as columns. */
function transformRows(from: Float32Array, to: Float32Array): void {
  to.fill(0);
  for (let at = 0; at < CELLS; at++) {
    const weight = from[at]!;
    if (weight === 0) continue;
    const [row, wave] = [at >> 3, (at & 7) * SIDE];
    for (let pixel = 0; pixel < SIDE; pixel++) to[pixel * SIDE + row]! += weight * WAVES[wave + pixel]!;
  }
}

function componentsOf({ frame, scanHeader, quantisation, huffman }: JpegTables): Component[] {
  const count = frame[5]!;
  return Array.from({ length: count }, (_, index): Component => {
    const [sampling, codes] = [count === 1 ? 0x11 : frame[7 + 3 * index]!, scanHeader[2 + 2 * index]!];
    return {
      ...{ across: sampling >> 4, down: sampling & 15, last: 0 },
      steps: quantisationTable(quantisation, frame[8 + 3 * index]!),
      first: huffmanTable(huffman, codes >> 4),
      others: huffmanTable(huffman, 0x10 | (codes & 15)),
    };
  });
}

/** As it is stored. Undefined if its first component is not at the picture's full size. Throws if it is damaged. */
export function decodeBrightness(tables: JpegTables): GreyPicture | undefined {
  const [height, width] = [tables.frame.readUInt16BE(1), tables.frame.readUInt16BE(3)];
  const components = componentsOf(tables);
  const { across, down } = components[0]!;
  if (across * down === 0 || components.some((each) => each.across > across || each.down > down)) return undefined;
  const greys = new Uint8ClampedArray(width * height);
  const [bits, block, turned] = [new Bits(tables.coded), new Float32Array(CELLS), new Float32Array(CELLS)];
  const draw = (left: number, top: number): void => {
    transformRows(block, turned);
    transformRows(turned, block);
    for (let y = 0; y < SIDE && top + y < height; y++)
      for (let x = 0; x < SIDE && left + x < width; x++)
        greys[(top + y) * width + left + x] = block[y * SIDE + x]! + 128;
  };
  for (let top = 0, unit = 0; top < height; top += down * SIDE)
    for (let left = 0; left < width; left += across * SIDE, unit++) {
      if (unit > 0 && unit % tables.restartEvery === 0) {
        bits.restart();
        for (const component of components) component.last = 0;
      }
      for (const component of components)
        for (let at = 0; at < component.across * component.down; at++) {
          readBlock(bits, component, block);
          if (component === components[0]) draw(left + (at % across) * SIDE, top + Math.floor(at / across) * SIDE);
        }
    }
  return { width, height, greys: new Uint8Array(greys.buffer) };
}
