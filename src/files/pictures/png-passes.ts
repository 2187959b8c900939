import { getOrAdd } from '../../common/maps.js';

import { crc32, deflateSync, inflateSync } from 'node:zlib';
import { decode, type DecodedPng } from 'fast-png';

// fast-png misreads interlaced samples of under 8 bits, and pads data that ends early. So a file is taken apart here,
// and the package is given each pass as a plain picture.

const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');
const CHANNELS: Readonly<Record<number, number>> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };

type PassGrid = readonly [left: number, top: number, across: number, down: number];

const WHOLE: PassGrid[] = [[0, 0, 1, 1]];
const ADAM7: PassGrid[] = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

/** The contents of each kind of chunk, joined. */
export function pngChunks(bytes: Buffer): (type: string) => Buffer {
  const found = new Map<string, Buffer[]>();
  for (let at = SIGNATURE.length; !found.has('IEND');) {
    const end = at + 12 > bytes.length ? Infinity : at + 8 + bytes.readUInt32BE(at);
    if (end + 4 > bytes.length) throw new Error('it ends early');
    if (crc32(bytes.subarray(at + 4, end)) !== bytes.readUInt32BE(end)) throw new Error('a checksum is wrong');
    const type = bytes.toString('latin1', at + 4, at + 8);
    getOrAdd(found, type, () => []).push(bytes.subarray(at + 8, end));
    at = end + 4;
  }
  return (type) => Buffer.concat(found.get(type) ?? []);
}

/** With no checksum, since it is read straight back. */
function chunk(type: string, data: Buffer): Buffer[] {
  const head = Buffer.from(`size${type}`, 'latin1');
  head.writeUInt32BE(data.length);
  return [head, data, Buffer.alloc(4)];
}

/** Each pass of a picture, and where its pixels lie. One that is not interlaced has a single pass. */
export function* pngPasses(header: Buffer, packed: Buffer): Generator<{ grid: PassGrid; png: DecodedPng }> {
  const channels = CHANNELS[header[9]!];
  if (header.length !== 13 || channels === undefined) throw new Error('its header is not valid');
  const passes = (header[12] === 0 ? WHOLE : ADAM7).flatMap((grid) => {
    const [left, top, across, down] = grid;
    const width = Math.ceil((header.readUInt32BE(0) - left) / across);
    const height = Math.ceil((header.readUInt32BE(4) - top) / down);
    const length = height * (1 + Math.ceil((width * channels * header[8]!) / 8));
    return width > 0 && height > 0 ? [{ grid, width, height, length }] : [];
  });
  const total = passes.reduce((sum, { length }) => sum + length, 0);
  let rows = inflateSync(packed, { maxOutputLength: total + 65_536 });
  if (rows.length < total) throw new Error('it has fewer pixels than its header says');
  for (const { grid, width, height, length } of passes) {
    const plain = Buffer.from(header).fill(0, 12);
    plain.writeUInt32BE(width, 0);
    plain.writeUInt32BE(height, 4);
    const data = deflateSync(rows.subarray(0, length), { level: 0 });
    rows = rows.subarray(length);
    const parts = [SIGNATURE, ...chunk('IHDR', plain), ...chunk('IDAT', data), ...chunk('IEND', Buffer.alloc(0))];
    yield { grid, png: decode(Buffer.concat(parts)) };
  }
}
