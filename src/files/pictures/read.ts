import { causeOf, InputError } from '../../common/errors.js';
import { checkFitting, fitPicture, type Colour, type Fitting, type Size } from '../../common/picture-fit.js';
import { counted } from '../../common/text.js';
import { kindOf, unusableFile } from '../kind.js';
import { MEGABYTE, readInputFile } from '../read.js';
import type { Decoded, PictureFrame } from './decoded.js';
import { decodeGif } from './gif.js';
import { decodeJpeg } from './jpeg.js';
import { decodePng } from './png.js';

export const MAX_PICTURE_BYTES = 64 * MEGABYTE;
/** Every frame is held at the wall's size, so that showing one costs no decoding. */
const MAX_FITTED_PIXELS = 100_000_000;

const DECODERS: Partial<Record<string, (bytes: Buffer, background: Colour) => Decoded>> = {
  png: decodePng,
  jpeg: decodeJpeg,
  gif: decodeGif,
};

/** A picture file at the size of a wall. It is plain data, so it can be posted to a worker. */
export interface FittedPicture {
  /** One for a still. */
  readonly frames: readonly PictureFrame[];
  /** Of all frames together. 0 for a still. */
  readonly durationMs: number;
  /** The file's own size, once upright. */
  readonly original: Size;
  readonly warning?: string;
}

/** A PNG, JPEG or GIF from its bytes. Throws an InputError that starts with `name` for anything else. */
export function decodePicture(name: string, content: Uint8Array, size: Size, fitting: Fitting = {}): FittedPicture {
  const { fit, background } = checkFitting(fitting);
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const kind = kindOf(bytes);
  const decode = DECODERS[kind.id ?? ''];
  if (!decode) throw unusableFile(name, kind, 'a PNG, JPEG or GIF picture');
  try {
    const { width, height, frameCount, frames, warning } = decode(bytes, background);
    const most = Math.floor(MAX_FITTED_PIXELS / (size.width * size.height));
    if (frameCount > Math.max(1, most))
      throw new InputError(`it has ${counted(frameCount, 'frame')}; the limit on a wall of this size is ${most}`);
    const fitted = Array.from(frames, ({ picture, durationMs }) => ({
      picture: fitPicture(picture, size, fit, background),
      durationMs,
    }));
    return {
      frames: fitted,
      durationMs: fitted.reduce((sum, { durationMs }) => sum + durationMs, 0),
      original: { width, height },
      ...(warning !== undefined && { warning: `${name}: ${warning}` }),
    };
  } catch (error) {
    const damage = error instanceof InputError ? '' : `the ${kind.id!.toUpperCase()} file is damaged or cut off: `;
    throw new InputError(`${name}: ${damage}${causeOf(error)}`, { cause: error });
  }
}

export function readPicture(path: string, size: Size, fitting?: Fitting): FittedPicture {
  return decodePicture(path, readInputFile(path, MAX_PICTURE_BYTES), size, fitting);
}
