import type { Wall } from '../../model/wall.js';

const HEADER_BYTES = 10;
const MAX_DATA_BYTES = 1440;
/** Version 1, no sequence number, 8-bit RGB, the default display. */
const HEADER_START = [0x40, 0, 0x0b, 1];
const PUSH = 0x01;

/** A wall's channels as one pushed frame of DDP, which every wall can take whatever its universes are. */
export function ddpFrame({ ddpRuns }: Wall, slots: Uint8Array): Buffer[] {
  const packets: Buffer[] = [];
  for (const { offset, slot, length } of ddpRuns) {
    for (let done = 0; done < length; done += MAX_DATA_BYTES) {
      const count = Math.min(MAX_DATA_BYTES, length - done);
      const packet = Buffer.allocUnsafe(HEADER_BYTES + count);
      packet.set(HEADER_START);
      packet.writeUInt32BE((offset + done) >>> 0, 4);
      packet.writeUInt16BE(count, 8);
      packet.set(slots.subarray(slot + done, slot + done + count), HEADER_BYTES);
      packets.push(packet);
    }
  }
  packets.at(-1)![0]! |= PUSH;
  return packets;
}
