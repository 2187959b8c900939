import { decode, encode, type DecodedPng } from 'fast-png';
import { causeOf, InputError } from './errors.js';
import { MEGABYTE, readInputFile } from './files.js';
import type { Picture } from './picture.js';

const MAX_FILE_BYTES = 64 * MEGABYTE;
const MAX_PIXELS = 32_000_000;

/** Reads sample `index` of a row, where samples of under 8 bits are packed. */
function sampleReader({ data, depth, width, channels }: DecodedPng): (row: number, index: number) => number {
  if (depth >= 8) return (row, index) => data[row * width * channels + index]!;
  const rowBytes = Math.ceil((width * depth) / 8);
  return (row, index) => {
    const bit = index * depth;
    return (data[row * rowBytes + (bit >> 3)]! >> (8 - depth - (bit & 7))) & ((1 << depth) - 1);
  };
}

function toRgb(png: DecodedPng, isIndexed: boolean): Picture<Uint16Array> {
  const { width, height, channels } = png;
  const sample = sampleReader(png);
  const top = isIndexed ? 255 : 2 ** png.depth - 1;
  const rgb = new Uint16Array(width * height * 3);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const first = x * channels;
      const entry = isIndexed ? (png.palette?.[sample(y, x)] ?? [0, 0, 0]) : undefined;
      const alpha = entry ? (entry[3] ?? top) : channels % 2 === 0 ? sample(y, first + channels - 1) : top;
      for (let component = 0; component < 3; component++) {
        const value = entry ? entry[component]! : sample(y, first + (channels < 3 ? 0 : component));
        rgb[(y * width + x) * 3 + component] = Math.round((value * alpha * 65535) / (top * top));
      }
    }
  }
  return { width, height, rgb };
}

/** A PNG file of any colour type, with transparency as black. */
export function readPng(path: string): Picture<Uint16Array> {
  const bytes = readInputFile(path, MAX_FILE_BYTES);
  if (bytes.length < 26 || bytes.toString('latin1', 1, 4) !== 'PNG') throw new InputError(`${path}: not a PNG file`);
  const [width, height] = [bytes.readUInt32BE(16), bytes.readUInt32BE(20)];
  if (width * height > MAX_PIXELS || width * height === 0) {
    throw new InputError(`${path}: the picture is ${width}x${height}; the limit is ${MAX_PIXELS / 1e6} million pixels`);
  }
  try {
    return toRgb(decode(bytes, { checkCrc: true }), bytes[25] === 3);
  } catch (error) {
    throw new InputError(`${path}: the PNG file is damaged or cut off: ${causeOf(error)}`);
  }
}

export function encodePng({ width, height, rgb }: Picture): Uint8Array {
  return encode({ width, height, data: rgb, channels: 3, depth: 8 });
}
