import { encode } from 'fast-png';
import type { Picture, PictureRows } from '../../common/picture.js';
import type { Colour, Size } from '../../common/picture-fit.js';
import { checkSize, still, type Decoded } from './decoded.js';
import { orientationOf } from './exif.js';
import { pngChunks, pngPasses, samplesOf } from './png-passes.js';

/** Reads sample `index` of a row, where samples of under 8 bits are packed. */
function sampleReader(depth: number): (row: Uint8Array, index: number) => number {
  if (depth === 16) return (row, index) => (row[index * 2]! << 8) | row[index * 2 + 1]!;
  return (row, index) => (row[(index * depth) >> 3]! >> (8 - depth - ((index * depth) & 7))) & ((1 << depth) - 1);
}

function rowsOf(chunk: (type: string) => Buffer, { width, height }: Size, background: Colour): PictureRows {
  const [header, palette, transparency] = [chunk('IHDR'), chunk('PLTE'), chunk('tRNS')];
  const { channels, depth } = samplesOf(header);
  const isIndexed = header[9] === 3;
  if (isIndexed && palette.length === 0) throw new Error('it has no palette');
  const passes = pngPasses(header, chunk('IDAT'));
  const sample = sampleReader(depth);
  const full = isIndexed ? 255 : 2 ** depth - 1;
  const hasClearColour = transparency.length === channels * 2;
  const alphaOf = (stored: Uint8Array, first: number): number => {
    if (isIndexed) return transparency[sample(stored, first)] ?? full;
    if (channels % 2 === 0) return sample(stored, first + channels - 1);
    if (!hasClearColour) return full;
    for (let each = 0; each < channels; each++)
      if (sample(stored, first + each) !== transparency.readUInt16BE(each * 2)) return full;
    return 0;
  };
  const rgb = new Uint16Array(width * 3);
  const row = (y: number): Uint16Array => {
    for (const pass of passes) {
      const [left, top, across, down] = pass.grid;
      if (y % down !== top) continue;
      const stored = pass.row((y - top) / down);
      for (let x = 0; x < pass.width; x++) {
        const first = x * channels;
        const alpha = alphaOf(stored, first);
        const at = (left + x * across) * 3;
        for (let component = 0; component < 3; component++) {
          const each = sample(stored, first + (channels < 3 ? 0 : component));
          const value = isIndexed ? (palette[each * 3 + component] ?? 0) : each;
          const behind = (background[component]! * 257 * (full - alpha)) / full;
          rgb[at + component] = Math.round((value * alpha * 65535) / (full * full) + behind);
        }
      }
    }
    return rgb;
  };
  return { width, height, row };
}

/** A PNG file of any colour type, turned as its EXIF data says. */
export function decodePng(bytes: Buffer, background: Colour): Decoded {
  if (bytes.length < 26 || bytes.toString('latin1', 12, 16) !== 'IHDR') throw new Error('it has no header');
  const [width, height] = [bytes.readUInt32BE(16), bytes.readUInt32BE(20)];
  checkSize(width, height);
  const chunk = pngChunks(bytes);
  const isAnimated = chunk('acTL').length > 0;
  return {
    ...still({ width, height }, orientationOf(chunk('eXIf')), () => rowsOf(chunk, { width, height }, background)),
    ...(isAnimated && { warning: 'it is an animated PNG, and only its first picture is shown. Save it as a GIF.' }),
  };
}

export function encodePng({ width, height, rgb }: Picture): Uint8Array {
  return encode({ width, height, data: rgb, channels: 3, depth: 8 });
}
