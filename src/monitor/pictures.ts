import { promisify } from 'node:util';
import { crc32, deflate } from 'node:zlib';
import type { Picture } from '../common/picture.js';
import type { Area } from './messages.js';

const MAX_FEED_PIXELS = 320_000;
const FEED_HEADER_BYTES = 20;
const PNG_SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');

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

function chunk(name: string, data: Buffer): Buffer[] {
  const [head, tail] = [Buffer.alloc(8), Buffer.alloc(4)];
  head.writeUInt32BE(data.length);
  head.write(name, 4);
  tail.writeUInt32BE(crc32(data, crc32(name)));
  return [head, data, tail];
}

/** A PNG file that is compressed on another thread: fast-png would hold up the wall for as long as that takes. */
export async function encodePngAside({ width, height, rgb }: Picture): Promise<Buffer> {
  const rowBytes = width * 3;
  // Each row starts with its filter: 0, none.
  const rows = Buffer.alloc((rowBytes + 1) * height);
  for (let y = 0; y < height; y++) rows.set(rgb.subarray(y * rowBytes, (y + 1) * rowBytes), y * (rowBytes + 1) + 1);
  const header = Buffer.alloc(13);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  // 8 bits a sample, in true colour.
  header.set([8, 2], 8);
  const data = await promisify(deflate)(rows, { level: 1, chunkSize: 1 << 18 });
  return Buffer.concat([
    PNG_SIGNATURE,
    ...chunk('IHDR', header),
    ...chunk('IDAT', data),
    ...chunk('IEND', Buffer.alloc(0)),
  ]);
}
