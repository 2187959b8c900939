import { Block, BYTE_ORDER_MARK } from './frames.js';
import { FRAME_HEADER_BYTES, LINK_ETHERNET, writeFrameHeader, type UdpDatagram } from './link-layer.js';

function writeWords(block: Buffer, words: readonly number[]): Buffer {
  for (const [index, word] of words.entries()) block.writeUInt32LE(word, index * 4);
  return block;
}

/** The start of a pcapng file: one section, with one Ethernet interface timed in microseconds. */
export function pcapngHeader(): Buffer {
  const section = [Block.section, 28, BYTE_ORDER_MARK, 1, 0xffff_ffff, 0xffff_ffff, 28];
  const link = [Block.interface, 20, LINK_ETHERNET, 0, 20];
  return writeWords(Buffer.alloc(28 + 20), [...section, ...link]);
}

/** One datagram as a pcapng block. `epochMs` counts from 1970. */
export function pcapngPacket(datagram: Omit<UdpDatagram, 'isCut'>, epochMs: number): Buffer {
  const frameLength = FRAME_HEADER_BYTES + datagram.payload.length;
  const length = 32 + ((frameLength + 3) & ~3);
  const microseconds = Math.round(epochMs * 1000);
  const [high, low] = [Math.floor(microseconds / 2 ** 32), microseconds % 2 ** 32];
  const block = writeWords(Buffer.allocUnsafe(length), [Block.packet, length, 0, high, low, frameLength, frameLength]);
  writeFrameHeader(block, 28, datagram);
  block.set(datagram.payload, 28 + FRAME_HEADER_BYTES);
  block.fill(0, 28 + frameLength).writeUInt32LE(length, length - 4);
  return block;
}
