import { InputError } from '../../common/errors.js';
import { counted } from '../../common/text.js';
import type { ByteQueue } from '../byte-queue.js';
import { MEGABYTE } from '../read.js';

/** A sparse range holds its channel numbers in 24 bits. */
const MAX_CHANNELS = 2 ** 24;
const MAX_BLOCK_BYTES = 256 * MEGABYTE;
const MAX_HOURS = 24;
const FIXED_BYTES = [28, 32];
const PACKINGS = ['raw', 'zstd', 'zlib'] as const;

/** Channels of the show that every frame holds. `first` counts from 0. */
export interface ChannelRange {
  readonly first: number;
  readonly count: number;
}

export interface SequenceBlock {
  readonly frameCount: number;
  readonly storedBytes: number;
}

export interface SequenceHeader {
  readonly frameBytes: number;
  readonly frameCount: number;
  readonly stepMs: number;
  readonly packing: (typeof PACKINGS)[number];
  /** In the order that a frame holds them. */
  readonly ranges: readonly ChannelRange[];
  readonly blocks: readonly SequenceBlock[];
}

function checkLimits({ frameBytes, frameCount, stepMs }: Omit<SequenceHeader, 'packing' | 'ranges' | 'blocks'>): void {
  if (frameBytes === 0 || frameCount === 0)
    throw new InputError(
      `the sequence has no ${frameCount === 0 ? 'frames' : 'channels'}. Render it, and save it again.`,
    );
  if (stepMs === 0) throw new Error('its frames last 0 ms');
  if (frameBytes > MAX_CHANNELS)
    throw new InputError(
      `the sequence has ${counted(frameBytes, 'channel')}; the limit is ${counted(MAX_CHANNELS, 'channel')}`,
    );
  if (frameCount * stepMs > MAX_HOURS * 3_600_000)
    throw new InputError(
      `the sequence has ${counted(frameCount, 'frame')} of ${stepMs} ms; the limit is ${MAX_HOURS} hours`,
    );
}

function blocksIn(index: Buffer, frameCount: number, frameBytes: number): SequenceBlock[] {
  // Writers set aside more entries than they use, and leave those empty.
  const entries = Array.from({ length: index.length / 8 }, (_, number) => ({
    firstFrame: index.readUInt32LE(number * 8),
    storedBytes: index.readUInt32LE(number * 8 + 4),
  })).filter(({ storedBytes }) => storedBytes > 0);
  if (entries[0]?.firstFrame !== 0) throw new Error('its index has no block for the first frame');
  return entries.map(({ firstFrame, storedBytes }, number) => {
    const frames = (entries[number + 1]?.firstFrame ?? frameCount) - firstFrame;
    if (frames < 0) throw new Error('the blocks in its index are out of order, or past its last frame');
    if (frames * frameBytes > MAX_BLOCK_BYTES)
      throw new InputError(
        `a block of the sequence unpacks to ${Math.ceil((frames * frameBytes) / MEGABYTE)} MB; the limit is ${MAX_BLOCK_BYTES / MEGABYTE} MB. Save it sparse, with the wall's channels alone.`,
      );
    return { frameCount: frames, storedBytes };
  });
}

function rangesIn(table: Buffer, frameBytes: number): ChannelRange[] {
  if (table.length === 0) return [{ first: 0, count: frameBytes }];
  const ranges = Array.from({ length: table.length / 6 }, (_, number) => ({
    first: table.readUIntLE(number * 6, 3),
    count: table.readUIntLE(number * 6 + 3, 3),
  }));
  const total = ranges.reduce((sum, { count }) => sum + count, 0);
  if (total !== frameBytes)
    throw new Error(`its ranges have ${counted(total, 'channel')}, and its frames ${frameBytes}`);
  return ranges;
}

/** Takes everything before the frames of an .fseq file. Throws an InputError for a limit, and any other error for damage. */
export function readSequenceHeader(queue: ByteQueue): SequenceHeader {
  const start = queue.peek(8);
  if (start.length < 8) throw new Error('it ends in its header');
  const version = start[7]!;
  const fixedBytes = FIXED_BYTES[version - 1];
  if (fixedBytes === undefined)
    throw new InputError(`it is version ${version}.${start[6]!} of .fseq, and versions 1 and 2 are read`);
  const header = queue.take(start.readUInt16LE(4));
  if (!header) throw new Error('it ends in its header');
  if (header.length < fixedBytes) throw new Error('its frames start inside its header');

  const sizes = { frameBytes: header.readUInt32LE(10), frameCount: header.readUInt32LE(14), stepMs: header[18]! };
  checkLimits(sizes);
  const { frameBytes, frameCount } = sizes;
  const [packingBits = 0, blockBits = 0, rangeCount = 0] = version === 1 ? [] : header.subarray(20, 23);
  const packing = PACKINGS[packingBits & 0x0f];
  if (!packing) throw new InputError(`its compression, type ${packingBits & 0x0f}, is not zstd or zlib`);
  const indexEnd = fixedBytes + (((packingBits >> 4) << 8) | blockBits) * 8;
  const rangesEnd = indexEnd + rangeCount * 6;
  if (rangesEnd > header.length) throw new Error('its frames start inside its header');
  const blocks =
    packing === 'raw'
      ? [{ frameCount, storedBytes: frameCount * frameBytes }]
      : blocksIn(header.subarray(fixedBytes, indexEnd), frameCount, frameBytes);
  return { ...sizes, packing, blocks, ranges: rangesIn(header.subarray(indexEnd, rangesEnd), frameBytes) };
}
