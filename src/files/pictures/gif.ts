import { createRequire } from 'node:module';
import type * as omggif from 'omggif';
import { InputError } from '../../common/errors.js';
import type { Colour } from '../../common/picture-fit.js';
import { blankPicture, type Picture } from '../../common/picture.js';
import { counted } from '../../common/text.js';
import { checkSize, type Decoded, type PictureFrame } from './decoded.js';
import { codedPixels, surveyGif } from './gif-checks.js';

const MAX_FRAMES = 10_000;
const MAX_PIXELS_IN_ALL_FRAMES = 250_000_000;
/** Some encoders write a few pixels more than a frame holds. */
const MAX_SPARE_PIXELS = 4096;
const Disposal = { toBackground: 2, toPrevious: 3 } as const;

/** Browsers show a frame with a delay of 0 or 10 ms for 100 ms, and GIFs are made to look right in them. */
const durationOf = ({ delay }: omggif.Frame): number => (delay < 2 ? 100 : delay * 10);

/** A frame's rows, in the order that they are stored. */
function storedRows({ height, interlaced }: omggif.Frame): number[] {
  const rows = Array.from({ length: height }, (_, row) => row);
  const passOf = (row: number): number => [8, 4, 2, 1].findIndex((step) => row % step === 0);
  return interlaced ? rows.sort((a, b) => passOf(a) - passOf(b)) : rows;
}

/** A frame's pixels as they are stored. The package misplaces rows of short or overhanging frames, so it is asked for one long row. */
function storedRgba(reader: omggif.GifReader, bytes: Buffer, index: number): Uint8Array {
  const info = reader.frameInfo(index);
  const count = codedPixels(bytes, info.data_offset);
  const spare = count - info.width * info.height;
  if (spare < 0 || spare > MAX_SPARE_PIXELS) throw new Error(`frame ${index + 1} has the wrong number of pixels`);
  if (info.palette_offset === null) throw new Error('it has no palette');
  const written = { ...info };
  Object.assign(info, { x: 0, y: 0, width: count, height: 1, interlaced: false });
  const rgba = new Uint8Array(count * 4);
  reader.decodeAndBlitFrameRGBA(index, rgba);
  Object.assign(info, written);
  return rgba;
}

function draw({ width, height, rgb }: Picture, frame: omggif.Frame, rgba: Uint8Array): void {
  const columns = Math.min(frame.width, width - frame.x);
  for (const [stored, row] of storedRows(frame).entries()) {
    if (frame.y + row >= height) continue;
    let from = stored * frame.width * 4;
    let to = ((frame.y + row) * width + frame.x) * 3;
    for (let column = 0; column < columns; column++, from += 4, to += 3) {
      if (rgba[from + 3] === 0) continue;
      rgb[to] = rgba[from]!;
      rgb[to + 1] = rgba[from + 1]!;
      rgb[to + 2] = rgba[from + 2]!;
    }
  }
}

function clear(
  { width, height, rgb }: Picture,
  area: Pick<omggif.Frame, 'x' | 'y' | 'width' | 'height'>,
  colour: Colour,
): void {
  const row = Buffer.alloc(Math.max(0, Math.min(area.width, width - area.x)) * 3, Uint8Array.from(colour));
  for (let y = area.y; row.length > 0 && y < Math.min(height, area.y + area.height); y++)
    rgb.set(row, (y * width + area.x) * 3);
}

/** A GIF file, still or animated. Frames are decoded as they are taken. */
export function decodeGif(bytes: Buffer, background: Colour): Decoded {
  const { frameCount, length } = surveyGif(bytes);
  if (frameCount === 0) throw new Error('it has no frames');
  if (frameCount > MAX_FRAMES)
    throw new InputError(`the GIF has ${counted(frameCount, 'frame')}; the limit is ${counted(MAX_FRAMES, 'frame')}`);
  const { GifReader } = createRequire(import.meta.url)('omggif') as typeof omggif;
  const reader = new GifReader(bytes.subarray(0, length));
  if (reader.numFrames() !== frameCount) throw new Error('a block is not valid');
  const { width, height } = reader;
  checkSize(width, height);
  const infos = Array.from({ length: frameCount }, (_, index) => ({ ...reader.frameInfo(index) }));
  for (const info of infos) checkSize(info.width || 1, info.height || 1);
  const pixels = infos.reduce((sum, info) => sum + Math.max(width * height, info.width * info.height, info.height), 0);
  if (pixels > MAX_PIXELS_IN_ALL_FRAMES)
    throw new InputError(
      `the GIF has ${counted(frameCount, 'frame')} of ${width}x${height}; the limit is ${MAX_PIXELS_IN_ALL_FRAMES / 1e6} million pixels in all. Make it smaller or shorter.`,
    );

  function* frames(): Generator<PictureFrame> {
    const canvas = blankPicture(width, height);
    clear(canvas, { x: 0, y: 0, width, height }, background);
    for (const [index, info] of infos.entries()) {
      const picture = { width, height, rgb: canvas.rgb.slice() };
      draw(picture, info, storedRgba(reader, bytes, index));
      if (info.disposal !== Disposal.toPrevious) canvas.rgb.set(picture.rgb);
      if (info.disposal === Disposal.toBackground) clear(canvas, info, background);
      yield { picture, durationMs: frameCount === 1 ? 0 : durationOf(info) };
    }
  }
  const warning = length < bytes.length ? undefined : 'the GIF has no end mark, so its last frames may be missing.';
  return { width, height, frameCount, frames, warning };
}
