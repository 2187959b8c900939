import { encode, type DecodedPng } from 'fast-png';
import type { Picture } from '../../common/picture.js';
import type { Colour } from '../../common/picture-fit.js';
import { checkSize, still, type Decoded } from './decoded.js';
import { orientationOf } from './exif.js';
import { pngChunks, pngPasses } from './png-passes.js';

/** Reads sample `index` of a row, where samples of under 8 bits are packed. */
function sampleReader({ data, depth, width, channels }: DecodedPng): (row: number, index: number) => number {
  if (depth >= 8) return (row, index) => data[row * width * channels + index]!;
  const rowBytes = Math.ceil((width * depth) / 8);
  return (row, index) => {
    const bit = index * depth;
    return (data[row * rowBytes + (bit >> 3)]! >> (8 - depth - (bit & 7))) & ((1 << depth) - 1);
  };
}

function toRgb(
  chunk: (type: string) => Buffer,
  width: number,
  height: number,
  background: Colour,
): Picture<Uint16Array> {
  const [header, palette, transparency] = [chunk('IHDR'), chunk('PLTE'), chunk('tRNS')];
  const isIndexed = header[9] === 3;
  if (isIndexed && palette.length === 0) throw new Error('it has no palette');
  const rgb = new Uint16Array(width * height * 3);
  for (const { grid, png } of pngPasses(header, chunk('IDAT'))) {
    const [left, top, across, down] = grid;
    const { channels } = png;
    const sample = sampleReader(png);
    const full = isIndexed ? 255 : 2 ** png.depth - 1;
    const hasClearColour = transparency.length === channels * 2;
    const alphaOf = (y: number, first: number): number => {
      if (isIndexed) return transparency[sample(y, first)] ?? full;
      if (channels % 2 === 0) return sample(y, first + channels - 1);
      if (!hasClearColour) return full;
      for (let each = 0; each < channels; each++)
        if (sample(y, first + each) !== transparency.readUInt16BE(each * 2)) return full;
      return 0;
    };
    for (let y = 0; y < png.height; y++) {
      for (let x = 0; x < png.width; x++) {
        const first = x * channels;
        const alpha = alphaOf(y, first);
        const at = ((top + y * down) * width + left + x * across) * 3;
        for (let component = 0; component < 3; component++) {
          const stored = sample(y, first + (channels < 3 ? 0 : component));
          const value = isIndexed ? (palette[stored * 3 + component] ?? 0) : stored;
          const behind = (background[component]! * 257 * (full - alpha)) / full;
          rgb[at + component] = Math.round((value * alpha * 65535) / (full * full) + behind);
        }
      }
    }
  }
  return { width, height, rgb };
}

/** A PNG file of any colour type, turned as its EXIF data says. */
export function decodePng(bytes: Buffer, background: Colour): Decoded {
  if (bytes.length < 26 || bytes.toString('latin1', 12, 16) !== 'IHDR') throw new Error('it has no header');
  const [width, height] = [bytes.readUInt32BE(16), bytes.readUInt32BE(20)];
  checkSize(width, height);
  const chunk = pngChunks(bytes);
  const isAnimated = chunk('acTL').length > 0;
  return {
    ...still({ width, height }, orientationOf(chunk('eXIf')), () => toRgb(chunk, width, height, background)),
    ...(isAnimated && { warning: 'it is an animated PNG, and only its first picture is shown. Save it as a GIF.' }),
  };
}

export function encodePng({ width, height, rgb }: Picture): Uint8Array {
  return encode({ width, height, data: rgb, channels: 3, depth: 8 });
}
