import { createRequire } from 'node:module';
import { crc32 } from 'node:zlib';
import type * as fflate from 'fflate';
import type * as fzstd from 'fzstd';
import { InputError } from '../common/errors.js';
import type { ByteQueue } from './byte-queue.js';
import { MEGABYTE } from './read.js';

// Node's zlib cannot unpack bit by bit without the event loop, and has no zstd. These give a little at a time, so that
// a file of any length costs a show neither memory nor a tick.

const load = createRequire(import.meta.url);

/** Deflate unpacks to at most about a thousand times its size. */
const PIECE_BYTES = 4096;
const MAX_ZSTD_WINDOW = 32 * MEGABYTE;
const ZSTD_MAGIC = 0xfd2fb528;
const ZSTD_HAS_CHECKSUM = 0x04;
const ZSTD_REPEATED_BYTE = 1;
/** Guards against a gzip bomb. Even a capture of a still picture packs only about a hundred to one. */
const GZIP_LIMIT = { bytes: 64 * MEGABYTE, ratio: 400 };

/** Packed data that cannot be unpacked. */
export class PackingError extends Error {
  constructor(readonly fault: 'cut off' | 'damaged') {
    super(`its packed data is ${fault}`);
  }
}

interface Unpacker {
  ondata: (data: Uint8Array<ArrayBuffer>, isLast: boolean) => void;
  push(piece: Uint8Array, isLast: boolean): void;
}

function push(unpacker: Unpacker, piece: Uint8Array, isLast: boolean): Buffer[] {
  const unpacked: Buffer[] = [];
  unpacker.ondata = (data) => unpacked.push(Buffer.from(data.buffer, data.byteOffset, data.length));
  try {
    unpacker.push(piece, isLast);
  } catch {
    throw new PackingError(piece.length === 0 ? 'cut off' : 'damaged');
  }
  return unpacked;
}

/** The contents of a gzip file. Checksums are tested at its end. */
export function* gunzip(name: string, queue: ByteQueue): Generator<Buffer, void> {
  const unpacker = new (load('fflate') as typeof fflate).Gunzip();
  let [total, checksum, tail] = [0, 0, Buffer.alloc(0)];
  let isJoined = false as boolean;
  unpacker.onmember = () => (isJoined = true);
  try {
    for (const piece of queue.pieces(Infinity, PIECE_BYTES)) {
      tail = Buffer.concat([tail.subarray(-8), piece]);
      for (const chunk of push(unpacker, piece, false)) {
        total += chunk.length;
        if (total > GZIP_LIMIT.bytes && total > queue.position * GZIP_LIMIT.ratio)
          throw new InputError(
            `${name}: it unpacks to over ${GZIP_LIMIT.ratio} times its size, which is the limit. Unpack it first.`,
          );
        if (chunk.length > 0) checksum = crc32(chunk, checksum);
        yield chunk;
      }
    }
    yield* push(unpacker, Buffer.alloc(0), true);
    if (tail.length < 8) throw new PackingError('cut off');
    // The last checksum of files that were joined covers only the last of them.
    if (!isJoined && tail.readUInt32LE(tail.length - 8) !== checksum) throw new PackingError('damaged');
  } finally {
    queue.close();
  }
}

function adler32(bytes: Uint8Array, before: number): number {
  let [low, high] = [before & 0xffff, before >>> 16];
  for (let at = 0; at < bytes.length; low %= 65_521, high %= 65_521)
    for (const end = Math.min(bytes.length, at + 2048); at < end; at++) high += low += bytes[at]!;
  return high * 0x1_0000 + low;
}

/** The zlib stream in the next `length` bytes. */
export function* unzlib(queue: ByteQueue, length: number): Generator<Buffer, void> {
  const unpacker = new (load('fflate') as typeof fflate).Unzlib();
  let checksum = 1;
  for (const piece of queue.pieces(length - 4, PIECE_BYTES)) {
    for (const chunk of push(unpacker, piece, false)) {
      checksum = adler32(chunk, checksum);
      yield chunk;
    }
  }
  const stated = queue.take(4)?.readUInt32BE();
  if (stated !== checksum) throw new PackingError(stated === undefined ? 'cut off' : 'damaged');
}

/** Takes the header of a zstd frame (RFC 8878, 3.1.1.1). It is checked here, since fzstd allocates any window asked for. */
function zstdHeader(take: (length: number) => Buffer): Buffer {
  const start = take(5);
  if (start.readUInt32LE() !== ZSTD_MAGIC) throw new PackingError('damaged');
  const flags = start[4]!;
  const isOneSegment = (flags & 0x20) !== 0;
  const sizeBytes = flags >> 6 ? 1 << (flags >> 6) : Number(isOneSegment);
  const rest = take(Number(!isOneSegment) + [0, 1, 2, 4][flags & 3]! + sizeBytes);
  const window = isOneSegment
    ? rest.subarray(-sizeBytes).reduceRight((size, byte) => size * 256 + byte, 0)
    : 2 ** (10 + (rest[0]! >> 3));
  if (window > MAX_ZSTD_WINDOW)
    throw new InputError(
      `it is packed with a zstd window over the limit of ${MAX_ZSTD_WINDOW / MEGABYTE} MB. Save it at a lower level of compression.`,
    );
  return Buffer.concat([start, rest]);
}

/** The zstd frames in the next `length` bytes, a zstd block of at most 128 KB at a time. */
export function* unzstd(queue: ByteQueue, length: number): Generator<Buffer, void> {
  const end = queue.position + length;
  const take = (count: number): Buffer => {
    if (queue.position + count > end) throw new PackingError('damaged');
    const bytes = queue.take(count);
    if (!bytes) throw new PackingError('cut off');
    return bytes;
  };
  while (queue.position < end) {
    const unpacker = new (load('fzstd') as typeof fzstd).Decompress();
    const header = zstdHeader(take);
    for (let before = header, isLast = false; !isLast; before = Buffer.alloc(0)) {
      const start = take(3);
      const fields = start.readUIntLE(0, 3);
      isLast = (fields & 1) === 1;
      const body = take(((fields >> 1) & 3) === ZSTD_REPEATED_BYTE ? 1 : fields >> 3);
      const checksum = take(isLast && header[4]! & ZSTD_HAS_CHECKSUM ? 4 : 0);
      yield* push(unpacker, Buffer.concat([before, start, body, checksum]), isLast);
    }
  }
}
