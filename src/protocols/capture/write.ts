import { Block, BYTE_ORDER_MARK } from './frames.js';
import { FRAME_HEADER_BYTES, LINK_ETHERNET, writeFrameHeader, type UdpDatagram } from './link-layer.js';

/** The start of a pcapng file: one section, with one Ethernet interface timed in microseconds. */
export function pcapngHeader(): Buffer {
  const words = [
    Block.section,
    28,
    BYTE_ORDER_MARK,
    1,
    0xffff_ffff,
    0xffff_ffff,
    28,
    Block.interface,
    20,
    LINK_ETHERNET,
    0,
    20,
  ];
  const header = Buffer.alloc(words.length * 4);
  for (const [index, word] of words.entries()) header.writeUInt32LE(word, index * 4);
  return header;
}

/** One datagram as a pcapng block. `epochMs` counts from 1970. */
export function pcapngPacket(datagram: Omit<UdpDatagram, 'isCut'>, epochMs: number): Buffer {
  const frameLength = FRAME_HEADER_BYTES + datagram.payload.length;
  const length = 32 + ((frameLength + 3) & ~3);
  const microseconds = Math.round(epochMs * 1000);
  const block = Buffer.allocUnsafe(length);
  const words = [
    Block.packet,
    length,
    0,
    Math.floor(microseconds / 2 ** 32),
    microseconds % 2 ** 32,
    frameLength,
    frameLength,
  ];
  for (const [index, word] of words.entries()) block.writeUInt32LE(word, index * 4);
  writeFrameHeader(block, 28, datagram);
  block.set(datagram.payload, 28 + FRAME_HEADER_BYTES);
  block.fill(0, 28 + frameLength).writeUInt32LE(length, length - 4);
  return block;
}
