import { crc32 } from 'node:zlib';

export const MAGIC = 0x53_44_57_45;
export const STREAM_VERSION = 1;
export const HEADER_BYTES = 48;
/** The header and the payload's CRC. */
export const OVERHEAD_BYTES = HEADER_BYTES + 4;
export const MAX_PAYLOAD_BYTES = 512 * 1024 * 1024;
/** The largest UDP payload that an Ethernet frame carries whole. */
export const MAX_DATAGRAM_BYTES = 1472;
/** Modules share a record up to this size, which bounds what one bad CRC costs. */
export const GROUPED_PAYLOAD_BYTES = 256 * 1024;
/** How often the descriptor is repeated on a link that can lose it. */
export const DESCRIPTOR_EVERY_MS = 10_000;

/** Kind 4 is in board-status.ts, kind 5 in question.ts, and kinds 6 and 7 in ownership.ts. */
export const Kind = { levels: 1, drive: 2, descriptor: 3 } as const;
export const Flag = { showNow: 1, upkeep: 2, playOnce: 4, beforeLut: 8 } as const;

/** What a record's payload is. */
export interface RecordContent {
  readonly kind: number;
  readonly flags: number;
  readonly bits: number;
  readonly tick: number;
  /** The first module's address, and how many consecutive ones there are. */
  readonly address: number;
  readonly count: number;
  readonly width: number;
  readonly height: number;
  readonly subframes: number;
  readonly layers: number;
  readonly scheme: number;
  readonly periodUs: number;
  /** 0 is for ever. */
  readonly holdMs: number;
}

/** The header fields of a record that is about no module. */
export const NO_MODULES = {
  flags: 0,
  bits: 0,
  address: 0,
  count: 0,
  width: 0,
  height: 0,
  subframes: 0,
  layers: 0,
  scheme: 0,
  periodUs: 0,
} as const;

export interface RecordHeader extends RecordContent {
  readonly version: number;
  readonly length: number;
  /** Where this payload lies in the whole one, and the whole one's length. */
  readonly offset: number;
  readonly totalLength: number;
  readonly number: number;
}

export interface StreamRecord extends RecordHeader {
  readonly payload: Uint8Array;
}

type RecordPart = Pick<RecordHeader, 'length' | 'offset' | 'totalLength' | 'number'>;

/** Writes the header and both CRCs around a payload that is already in place. Its CRC may be known already. */
export function sealRecord(
  out: Buffer,
  at: number,
  content: RecordContent,
  part: RecordPart,
  payloadCrc?: number,
): void {
  out.writeUInt32LE(MAGIC, at);
  out[at + 4] = STREAM_VERSION;
  out[at + 5] = content.kind;
  out[at + 7] = content.bits;
  out.writeUInt32LE(content.tick >>> 0, at + 8);
  out.writeUInt16LE(content.address, at + 12);
  out.writeUInt16LE(content.count, at + 14);
  out.writeUInt16LE(content.width, at + 16);
  out.writeUInt16LE(content.height, at + 18);
  out.writeUInt16LE(content.subframes, at + 20);
  out[at + 22] = content.layers;
  out[at + 23] = content.scheme;
  out.writeUInt32LE(content.periodUs, at + 24);
  out.writeUInt32LE(part.length, at + 28);
  out.writeUInt32LE(part.offset, at + 32);
  out.writeUInt16LE(part.number & 0xffff, at + 36);
  out.writeUInt16LE(content.holdMs, at + 38);
  out.writeUInt32LE(part.totalLength, at + 40);
  setFlags(out, at, content.flags);
  const end = at + HEADER_BYTES + part.length;
  out.writeUInt32LE(payloadCrc ?? crc32(out.subarray(at + HEADER_BYTES, end)), end);
}

export function setFlags(out: Buffer, at: number, flags: number): void {
  out[at + 6] = flags;
  out.writeUInt32LE(crc32(out.subarray(at, at + 44)), at + 44);
}

/** The header at `at`, which has 48 bytes after it; undefined unless its magic and CRC hold. */
export function readHeader(bytes: Buffer, at: number): RecordHeader | undefined {
  if (bytes.readUInt32LE(at) !== MAGIC || crc32(bytes.subarray(at, at + 44)) !== bytes.readUInt32LE(at + 44))
    return undefined;
  return {
    version: bytes[at + 4]!,
    kind: bytes[at + 5]!,
    flags: bytes[at + 6]!,
    bits: bytes[at + 7]!,
    tick: bytes.readUInt32LE(at + 8),
    address: bytes.readUInt16LE(at + 12),
    count: bytes.readUInt16LE(at + 14),
    width: bytes.readUInt16LE(at + 16),
    height: bytes.readUInt16LE(at + 18),
    subframes: bytes.readUInt16LE(at + 20),
    layers: bytes[at + 22]!,
    scheme: bytes[at + 23]!,
    periodUs: bytes.readUInt32LE(at + 24),
    length: bytes.readUInt32LE(at + 28),
    offset: bytes.readUInt32LE(at + 32),
    number: bytes.readUInt16LE(at + 36),
    holdMs: bytes.readUInt16LE(at + 38),
    totalLength: bytes.readUInt32LE(at + 40),
  };
}
