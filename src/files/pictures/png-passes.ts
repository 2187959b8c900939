// PNG packages hold several copies of a whole picture, and misread interlaced samples of under 8 bits. Here the rows are
// unpacked once, and read where they lie.
import { crc32, inflateSync } from 'node:zlib';
import { getOrAdd } from '../../common/maps.js';

const SIGNATURE_BYTES = 8;
/** By colour type, the samples in a pixel and the depths that they may have. */
const COLOUR_TYPES: Readonly<Record<number, readonly [channels: number, depths: readonly number[]]>> = {
  0: [1, [1, 2, 4, 8, 16]],
  2: [3, [8, 16]],
  3: [1, [1, 2, 4, 8]],
  4: [2, [8, 16]],
  6: [4, [8, 16]],
};
const Filter = { none: 0, left: 1, above: 2, mean: 3, paeth: 4 } as const;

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

/** The pixels that lie on one grid. A picture that is not interlaced has a single pass. */
export interface Pass {
  readonly grid: PassGrid;
  readonly width: number;
  row(index: number): Uint8Array;
}

/** The contents of each kind of chunk, joined. */
export function pngChunks(bytes: Buffer): (type: string) => Buffer {
  const found = new Map<string, Buffer[]>();
  for (let at = SIGNATURE_BYTES; !found.has('IEND');) {
    const end = at + 12 > bytes.length ? Infinity : at + 8 + bytes.readUInt32BE(at);
    if (end + 4 > bytes.length) throw new Error('it ends early');
    if (crc32(bytes.subarray(at + 4, end)) !== bytes.readUInt32BE(end)) throw new Error('a checksum is wrong');
    const type = bytes.toString('latin1', at + 4, at + 8);
    getOrAdd(found, type, () => []).push(bytes.subarray(at + 8, end));
    at = end + 4;
  }
  return (type) => Buffer.concat(found.get(type) ?? []);
}

export function samplesOf(header: Buffer): { channels: number; depth: number } {
  const [channels, depths] = COLOUR_TYPES[header[9]!] ?? [0, []];
  const isValid = header.length === 13 && depths.includes(header[8]!) && header.readUInt16BE(10) === 0;
  if (!isValid) throw new Error('its header is not valid');
  return { channels, depth: header[8]! };
}

function paeth(left: number, above: number, corner: number): number {
  const fromLeft = Math.abs(above - corner);
  const fromAbove = Math.abs(left - corner);
  const fromCorner = Math.abs(left + above - 2 * corner);
  return fromLeft <= fromAbove && fromLeft <= fromCorner ? left : fromAbove <= fromCorner ? above : corner;
}

/** Each byte is stored as its difference from a guess, which `filter` makes from its neighbours `step` bytes away. */
function unfilter(filter: number, row: Uint8Array, before: Uint8Array, step: number): void {
  if (filter > Filter.paeth) throw new Error('a row is not valid');
  for (let at = 0; filter !== Filter.none && at < row.length; at++) {
    const left = at < step ? 0 : row[at - step]!;
    const above = before[at]!;
    if (filter === Filter.left) row[at]! += left;
    else if (filter === Filter.above) row[at]! += above;
    else if (filter === Filter.mean) row[at]! += (left + above) >> 1;
    else row[at]! += paeth(left, above, at < step ? 0 : before[at - step]!);
  }
}

export function pngPasses(header: Buffer, packed: Buffer): Pass[] {
  const { channels, depth } = samplesOf(header);
  const sizes = (header[12] === 0 ? WHOLE : ADAM7).flatMap((grid) => {
    const [left, top, across, down] = grid;
    const width = Math.ceil((header.readUInt32BE(0) - left) / across);
    const height = Math.ceil((header.readUInt32BE(4) - top) / down);
    const rowBytes = 1 + Math.ceil((width * channels * depth) / 8);
    return width > 0 && height > 0 ? [{ grid, width, height, rowBytes }] : [];
  });
  const total = sizes.reduce((sum, { height, rowBytes }) => sum + height * rowBytes, 0);
  // In one piece, so that it is not copied to be joined.
  let rest = inflateSync(packed, { maxOutputLength: total + 65_536, chunkSize: total + 65_537 });
  if (rest.length < total) throw new Error('it has fewer pixels than its header says');
  return sizes.map(({ grid, width, height, rowBytes }) => {
    const rows = new Uint8Array(rest.buffer, rest.byteOffset, height * rowBytes);
    rest = rest.subarray(rows.length);
    const row = (index: number): Uint8Array => rows.subarray(index * rowBytes + 1, (index + 1) * rowBytes);
    for (let index = 0; index < height; index++) {
      const before = index === 0 ? new Uint8Array(rowBytes) : row(index - 1);
      unfilter(rows[index * rowBytes]!, row(index), before, Math.ceil((channels * depth) / 8));
    }
    return { grid, width, row };
  });
}
