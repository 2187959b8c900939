import type { Picture } from '../../common/picture.js';
import type { Area } from '../messages.js';

const MAX_FEED_PIXELS = 320_000;
const FEED_HEADER_BYTES = 20;

/**
 * A picture for the live feed: x, y, width, height and step as little-endian 32-bit numbers, then RGB.
 * Of a large area, it holds every `step`th pixel of every `step`th row.
 */
export function packPicture(picture: Picture, area: Area = { x: 0, y: 0, ...picture }): Buffer {
  const { rgb } = picture;
  const [left, top] = [Math.min(area.x, picture.width - 1), Math.min(area.y, picture.height - 1)];
  const [across, down] = [Math.min(area.width, picture.width - left), Math.min(area.height, picture.height - top)];
  let step = 1;
  while (Math.ceil(across / step) * Math.ceil(down / step) > MAX_FEED_PIXELS) step++;
  const [width, height] = [Math.ceil(across / step), Math.ceil(down / step)];
  const packed = Buffer.allocUnsafe(FEED_HEADER_BYTES + width * height * 3);
  [left, top, width, height, step].forEach((value, index) => packed.writeUInt32LE(value, index * 4));
  for (let y = 0, to = FEED_HEADER_BYTES; y < height; y++) {
    for (let x = 0, from = ((top + y * step) * picture.width + left) * 3; x < width; x++, from += step * 3) {
      packed[to++] = rgb[from]!;
      packed[to++] = rgb[from + 1]!;
      packed[to++] = rgb[from + 2]!;
    }
  }
  return packed;
}
