import { InvalidArgumentError } from 'commander';
import type { BoardView } from '../simulation/board/view.js';
import { InputError } from '../common/errors.js';
import { resize } from '../common/picture.js';
import { encodePng } from '../files/pictures/png.js';
import { drawWall } from '../simulation/optics/draw-wall.js';

const MAX_IMAGE_PIXELS = 32_000_000;

/** Reads an option that is a whole number. */
export function wholeArgument(least: number, most: number): (text: string) => number {
  return (text) => {
    if (!/^\d+$/.test(text) || Number(text) < least || Number(text) > most)
      throw new InvalidArgumentError(`Write a whole number from ${least} to ${most}.`);
    return Number(text);
  };
}

/** A PNG of what a board shows, with `scale` image pixels across each wall pixel. */
export function wallImage(view: BoardView, scale = 1): Uint8Array {
  if (!view.descriptor)
    throw new InputError('The wall cannot be drawn: the stream has no descriptor to say where its modules are.');
  const [width, height] = [view.descriptor.width * scale, view.descriptor.height * scale];
  if (width * height > MAX_IMAGE_PIXELS) {
    throw new InputError(
      `--scale ${scale} would make a ${width}x${height} image; the limit is ${MAX_IMAGE_PIXELS / 1e6} million pixels.`,
    );
  }
  return encodePng(resize(drawWall(view), width, height));
}
