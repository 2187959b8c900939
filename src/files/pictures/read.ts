import { causeOf, InputError } from '../../common/errors.js';
import { checkFitting, fitPicture, type Colour, type Fitting, type Size } from '../../common/picture-fit.js';
import { inGrey, type GreyPicture } from '../../common/picture.js';
import { kindOf, unusableFile } from '../kind.js';
import { MEGABYTE } from '../read.js';
import type { Decoded, PictureFrame } from './decoded.js';
import { decodeGif } from './gif.js';
import { decodeJpeg } from './jpeg.js';
import { decodePng } from './png.js';

export const MAX_PICTURE_BYTES = 64 * MEGABYTE;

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

/** A picture file whose headers are good. Its pixels are decoded as its frames are taken. */
export interface OpenPicture extends Pick<FittedPicture, 'original' | 'warning'> {
  readonly frameCount: number;
  /** From the start, each time it is called. */
  frames(): Generator<PictureFrame, void>;
  /** The first frame in grey, at the file's own size. */
  greys(): GreyPicture;
}

/** A PNG, JPEG or GIF from its bytes. It, and its frames, throw an InputError that starts with `name`. */
export function openPicture(name: string, content: Uint8Array, size: Size, fitting: Fitting = {}): OpenPicture {
  const { fit, background } = checkFitting(fitting);
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const kind = kindOf(bytes);
  const decode = DECODERS[kind.id ?? ''];
  if (!decode) throw unusableFile(name, kind, 'a PNG, JPEG or GIF picture');
  const refusal = (error: unknown): InputError => {
    const damage = error instanceof InputError ? '' : `the ${kind.id!.toUpperCase()} file is damaged or cut off: `;
    return new InputError(`${name}: ${damage}${causeOf(error)}`, { cause: error });
  };
  let decoded: Decoded;
  try {
    decoded = decode(bytes, background);
  } catch (error) {
    throw refusal(error);
  }
  const { width, height, frameCount, warning } = decoded;
  return {
    frameCount,
    original: { width, height },
    ...(warning !== undefined && { warning: `${name}: ${warning}` }),
    greys() {
      try {
        if (decoded.greys) return decoded.greys();
        const [first] = decoded.frames();
        return inGrey(first!.picture);
      } catch (error) {
        throw refusal(error);
      }
    },
    *frames() {
      try {
        for (const { picture, durationMs } of decoded.frames())
          yield { picture: fitPicture(picture, size, fit, background), durationMs };
      } catch (error) {
        throw refusal(error);
      }
    },
  };
}

/** All of a picture's frames at once. */
export function decodePicture(name: string, content: Uint8Array, size: Size, fitting: Fitting = {}): FittedPicture {
  const picture = openPicture(name, content, size, fitting);
  const { original, warning } = picture;
  const frames = [...picture.frames()];
  const durationMs = frames.reduce((sum, frame) => sum + frame.durationMs, 0);
  return { frames, durationMs, original, ...(warning !== undefined && { warning }) };
}
