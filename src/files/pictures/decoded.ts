import { InputError } from '../../common/errors.js';
import type { AnyPicture } from '../../common/picture.js';

const MAX_PICTURE_PIXELS = 32_000_000;
const MAX_PICTURE_SIDE = 65_535;

export interface PictureFrame {
  readonly picture: AnyPicture;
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
  readonly frames: Iterable<PictureFrame>;
  readonly warning?: string;
}

export function still(picture: AnyPicture): Decoded {
  return { width: picture.width, height: picture.height, frameCount: 1, frames: [{ picture, durationMs: 0 }] };
}

export function checkSize(width: number, height: number): void {
  const size = `the picture is ${width}x${height}`;
  if (width * height === 0) throw new InputError(`${size}, so it has no pixels`);
  if (width * height > MAX_PICTURE_PIXELS)
    throw new InputError(`${size}; the limit is ${MAX_PICTURE_PIXELS / 1e6} million pixels`);
  if (Math.max(width, height) > MAX_PICTURE_SIDE)
    throw new InputError(`${size}; the limit is ${MAX_PICTURE_SIDE.toLocaleString('en')} pixels a side`);
}
