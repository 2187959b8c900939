import { InputError } from '../../common/errors.js';
import type { Size } from '../../common/picture-fit.js';
import { inGrey, type AnyPicture, type GreyPicture, type PictureRows } from '../../common/picture.js';
import { turnGreysUpright, turnUpright, uprightSize } from './exif.js';

const MAX_PICTURE_PIXELS = 32_000_000;
const MAX_PICTURE_SIDE = 65_535;

export interface PictureFrame<Pixels = AnyPicture> {
  readonly picture: Pixels;
  /** How long it is shown. 0 for a still. */
  readonly durationMs: number;
}

/**
 * What each format's decoder gives: whole frames, upright, with the background behind them. A decoder throws an
 * InputError for a limit or a variant that is not read, and any other error for damage.
 */
export interface Decoded {
  readonly width: number;
  readonly height: number;
  readonly frameCount: number;
  readonly warning?: string;
  /** Pixels are decoded only now, so that a file's headers can be checked quickly. */
  frames(): Iterable<PictureFrame<AnyPicture | PictureRows>>;
  /** A still in grey, which takes less memory than its frame. */
  greys?(): GreyPicture;
}

/** `stored` is the size of what `decode` gives, before it is turned by its EXIF `orientation`. */
export function still(stored: Size, orientation: number, decode: () => AnyPicture | PictureRows): Decoded {
  const frames = (): PictureFrame<AnyPicture | PictureRows>[] => [
    { picture: turnUpright(decode(), orientation), durationMs: 0 },
  ];
  const greys = (): GreyPicture => turnGreysUpright(inGrey(decode()), orientation);
  return { ...uprightSize(stored, orientation), frameCount: 1, frames, greys };
}

export function checkSize(width: number, height: number): void {
  const size = `the picture is ${width}x${height}`;
  if (width * height === 0) throw new InputError(`${size}, so it has no pixels`);
  if (width * height > MAX_PICTURE_PIXELS)
    throw new InputError(`${size}; the limit is ${MAX_PICTURE_PIXELS / 1e6} million pixels`);
  if (Math.max(width, height) > MAX_PICTURE_SIDE)
    throw new InputError(`${size}; the limit is ${MAX_PICTURE_SIDE.toLocaleString('en')} pixels a side`);
}
