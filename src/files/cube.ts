import { InputError } from '../common/errors.js';
import { counted } from '../common/text.js';
import type { ColourLut, Lattice } from '../model/panel.js';
import { kindOf, unusableFile } from './kind.js';
import { MEGABYTE, readInputFile } from './read.js';
import { decodeText } from './text.js';

const MAX_CUBE_BYTES = 64 * MEGABYTE;
const MAX_SIZE = { '1D': 65_536, '3D': 129 };
const MAX_LINE = 1000;
/** Values a little past full scale are usual, and are clipped. Larger ones mean a file of whole numbers. */
const MAX_VALUE = 100;

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** Undefined unless the text is `count` numbers. A comma is a decimal point where it cannot be a separator. */
function numbersIn(text: string, count: number): number[] | undefined {
  let words = text.split(/[\s;]+/);
  if (text.includes(','))
    words =
      words.length === count && !/\.|,[\s;]/.test(text)
        ? words.map((word) => word.replace(',', '.'))
        : text.split(/[\s,;]+/);
  return words.length === count && words.every((word) => NUMBER.test(word)) ? words.map(Number) : undefined;
}

/** Reads the lines of one file in turn. Its errors do not say where: the caller knows. */
class CubeReader {
  readonly #sizes = { '1D': 0, '3D': 0 };
  readonly #ranges: Partial<Record<'1D' | '3D', number[]>> = {};
  readonly #domain = { MIN: [0, 0, 0], MAX: [1, 1, 1] };
  #values: Float32Array | undefined;
  #filled = 0;

  read(line: string): void {
    if (/^(?!nan|inf)[a-z_]/i.test(line)) this.#keyword(line);
    else this.#row(line);
  }

  finish(): Omit<ColourLut, 'file'> {
    const values = this.#table();
    if (this.#filled < values.length)
      throw new InputError(`the file is cut off: it has ${this.#filled / 3} of ${counted(values.length / 3, 'row')}`);
    const shaperLength = this.#sizes['1D'] * 3;
    const cube = this.#lattice('3D', values.subarray(shaperLength), shaperLength === 0);
    return shaperLength === 0 ? cube : { ...cube, shaper: this.#lattice('1D', values.subarray(0, shaperLength), true) };
  }

  #lattice(kind: '1D' | '3D', entries: Float32Array, isFirst: boolean): Lattice {
    const range = this.#ranges[kind] ?? (isFirst ? undefined : [0, 1]);
    const [least, most] = range?.map((end) => [end, end, end]) ?? [this.#domain.MIN, this.#domain.MAX];
    if (least!.some((low, component) => !(low < most![component]!)))
      throw new InputError('the range of its input must end above its start');
    return { size: this.#sizes[kind], entries, least: least!, most: most! };
  }

  #keyword(line: string): void {
    const [word = ''] = line.split(/\s/, 1);
    const name = word.toUpperCase();
    const numbers = (count: number): number[] => {
      const found = numbersIn(line.slice(word.length).trim(), count);
      if (!found?.every(Number.isFinite)) throw new InputError(`${name} needs ${counted(count, 'number')}`);
      return found;
    };
    const kind = name.includes('1D') ? '1D' : '3D';
    if (/^LUT_[13]D_SIZE$/.test(name)) {
      const [size = 0] = numbers(1);
      if (this.#values ?? this.#sizes[kind] > 0) throw new InputError(`${name} must stand once, above the rows`);
      if (!Number.isInteger(size) || size < 2 || size > MAX_SIZE[kind])
        throw new InputError(`${name} is ${size}, but must be a whole number from 2 to the limit of ${MAX_SIZE[kind]}`);
      this.#sizes[kind] = size;
    } else if (/^LUT_[13]D_INPUT_RANGE$/.test(name)) this.#ranges[kind] = numbers(2);
    else if (name === 'DOMAIN_MIN') this.#domain.MIN = numbers(3);
    else if (name === 'DOMAIN_MAX') this.#domain.MAX = numbers(3);
    else if (name.endsWith('_VIDEO_RANGE'))
      throw new InputError(`${name} marks video levels. Save the LUT for full-range levels, which a console sends.`);
    // Any other keyword is a title, or some program's own. A word among the rows leaves them short, and is caught there.
  }

  #row(line: string): void {
    const values = this.#table();
    const row = numbersIn(line, 3);
    if (!row) throw new InputError(`"${line.slice(0, 40)}" is not three numbers: red, green and blue`);
    if (this.#filled === values.length)
      throw new InputError(`its size allows ${counted(values.length / 3, 'row')}, and this is one more`);
    for (const value of row) {
      if (Math.abs(value) > MAX_VALUE) throw new InputError(`${value} is far past 1, which is full scale in a .cube`);
      values[this.#filled++] = value;
    }
  }

  #table(): Float32Array {
    if (this.#sizes['3D'] > 0)
      return (this.#values ??= new Float32Array((this.#sizes['1D'] + this.#sizes['3D'] ** 3) * 3));
    throw new InputError(
      this.#sizes['1D'] > 0
        ? "this is a 1D LUT. Save it as a 3D one, or put its curves in the layers' LUTs."
        : 'there is no LUT_3D_SIZE line above the rows, so this is not a 3D .cube file',
    );
  }
}

/** A 3D LUT in the `.cube` format, in Adobe's form or in DaVinci Resolve's. */
export function readCube(file: string): ColourLut {
  const bytes = readInputFile(file, MAX_CUBE_BYTES);
  const kind = kindOf(bytes);
  if (!kind.isText) throw unusableFile(file, kind, 'a .cube file');
  const reader = new CubeReader();
  const text = decodeText(bytes);
  let at: number | undefined;
  try {
    for (const { 0: line, index } of text.matchAll(/\S[^\n]*/g)) {
      at = index;
      if (line.startsWith('#')) continue;
      if (line.length > MAX_LINE) throw new InputError(`the line is longer than the limit of ${MAX_LINE} characters`);
      reader.read(line.split('#', 1)[0]!.trimEnd());
    }
    at = undefined;
    return { file, ...reader.finish() };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    let line = 1;
    for (let end = 0; end < (at ?? 0); end++) if (text[end] === '\n') line++;
    throw new InputError(`${file}${at === undefined ? '' : `:${line}`}: ${error.message}`);
  }
}
