import type { ByteQueue } from '../../files/byte-queue.js';

export interface CapturedFrame {
  /** Whole seconds and the milliseconds after them, kept apart so that neither loses digits. */
  readonly seconds: number;
  readonly ms: number;
  readonly linkType: number;
  readonly bytes: Buffer;
}

/** How a capture ends. */
export type Ending = 'whole' | 'cut off' | 'damaged';

export type Frames = Generator<CapturedFrame, Ending>;

export const Block = { section: 0x0a0d0d0a, interface: 1, simplePacket: 3, packet: 6 } as const;
export const BYTE_ORDER_MARK = 0x1a2b3c4d;

const PCAP_MICROSECONDS = 0xa1b2c3d4;
const PCAP_NANOSECONDS = 0xa1b23c4d;
const MAX_BLOCK_BYTES = 16 * 1024 * 1024;

const read16 = (bytes: Buffer, at: number, little: boolean): number =>
  little ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at);
const read32 = (bytes: Buffer, at: number, little: boolean): number =>
  little ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);

function* pcapFrames(queue: ByteQueue, little: boolean): Frames {
  const file = queue.take(24);
  if (!file) return 'cut off';
  const unitsPerMs = read32(file, 0, little) === PCAP_NANOSECONDS ? 1e6 : 1e3;
  const linkType = read32(file, 20, little) & 0xffff;
  while (queue.peek(1).length > 0) {
    const header = queue.peek(16);
    if (header.length < 16) return 'cut off';
    const length = read32(header, 8, little);
    if (length > MAX_BLOCK_BYTES || length === 0) return 'damaged';
    const bytes = queue.take(16 + length)?.subarray(16);
    if (!bytes) return 'cut off';
    yield { seconds: read32(header, 0, little), ms: read32(header, 4, little) / unitsPerMs, linkType, bytes };
  }
  return 'whole';
}

function unitsPerSecond(interfaceBlock: Buffer, little: boolean): bigint {
  for (let at = 16; at + 8 < interfaceBlock.length; at += 4 + ((read16(interfaceBlock, at + 2, little) + 3) & ~3)) {
    const resolution = interfaceBlock[at + 4]!;
    if (read16(interfaceBlock, at, little) === 9) return (resolution & 0x80 ? 2n : 10n) ** BigInt(resolution & 0x7f);
  }
  return 1_000_000n;
}

function* pcapngFrames(queue: ByteQueue): Frames {
  let little = true;
  let interfaces: { linkType: number; units: bigint }[] = [];
  let time = { seconds: 0, ms: 0 };
  while (queue.peek(1).length > 0) {
    const header = queue.peek(12);
    if (header.length < 12) return 'cut off';
    const type = read32(header, 0, little);
    if (type === Block.section) [little, interfaces] = [header.readUInt32LE(8) === BYTE_ORDER_MARK, []];
    const length = read32(header, 4, little);
    if (length < 12 || length % 4 !== 0 || length > MAX_BLOCK_BYTES) return 'damaged';
    const block = queue.peek(length);
    if (block.length < length) return 'cut off';
    if (read32(block, length - 4, little) !== length) return 'damaged';

    if (type === Block.interface && length >= 20) {
      interfaces.push({ linkType: read16(block, 8, little), units: unitsPerSecond(block, little) });
    } else if (type === Block.packet) {
      const link = length >= 32 ? interfaces[read32(block, 8, little)] : undefined;
      if (!link || read32(block, 20, little) > length - 32) return 'damaged';
      const stamp = (BigInt(read32(block, 12, little)) << 32n) | BigInt(read32(block, 16, little));
      time = { seconds: Number(stamp / link.units), ms: Number(stamp % link.units) / (Number(link.units) / 1000) };
      yield { ...time, linkType: link.linkType, bytes: block.subarray(28, 28 + read32(block, 20, little)) };
    } else if (type === Block.simplePacket && interfaces[0]) {
      yield { ...time, linkType: interfaces[0].linkType, bytes: block.subarray(12, length - 4) };
    }
    queue.take(length);
  }
  return 'whole';
}

/** The frames of a pcap or pcapng file; undefined if it is neither. */
export function capturedFrames(queue: ByteQueue): Frames | undefined {
  const magic = queue.peek(4);
  if (magic.length < 4) return undefined;
  if (magic.readUInt32LE() === Block.section) return pcapngFrames(queue);
  const little = [true, false].find((order) => [PCAP_MICROSECONDS, PCAP_NANOSECONDS].includes(read32(magic, 0, order)));
  return little === undefined ? undefined : pcapFrames(queue, little);
}
