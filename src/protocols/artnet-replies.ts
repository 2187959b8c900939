import { ARTNET_PORT, artNetPacket, Opcode, opcodeOf } from './artnet.js';
import { asciiText } from './packet.js';

/** An ESTA code from the range kept for prototypes, and the OEM code for "unknown": neither is registered. */
export const MANUFACTURER_ID = 0x7ff0;
const OEM_UNKNOWN = 0x00ff;
const UIDS_PER_PACKET = 200;

/** How an Art-Net node reaches the network. */
export interface NodePort {
  /** By unicast, to the Art-Net port. */
  send(packet: Uint8Array, address: string): void;
  /** Our own address as `peer` would reach it. */
  identity(peer: string): { readonly address: string; readonly mac: string };
}

export type Indicators = 'locate' | 'mute' | 'normal';

export interface PortReport {
  /** The ports of one reply share all but its low four bits. */
  readonly universe: number;
  readonly hasData: boolean;
  readonly isMerging: boolean;
  readonly isLtp: boolean;
}

export interface PollReply {
  readonly address: string;
  readonly mac: string;
  readonly bindIndex: number;
  readonly shortName: string;
  readonly longName: string;
  readonly report: string;
  readonly firmware: number;
  readonly indicators: Indicators;
  readonly isReaddressed: boolean;
  readonly hasRdm: boolean;
  readonly blanksOnLoss: boolean;
  readonly maxRate: number;
  readonly ports: readonly PortReport[];
}

/** Writes the node's own address into an ArtPollReply. Any other packet is left as it is. */
export function withIdentity(packet: Uint8Array, { address, mac }: Pick<PollReply, 'address' | 'mac'>): Uint8Array {
  if (opcodeOf(packet) !== Opcode.pollReply) return packet;
  const reply = Buffer.from(packet);
  for (const at of [10, 207]) reply.set(address.split('.').map(Number), at);
  reply.set(Buffer.from(mac.replaceAll(':', ''), 'hex').subarray(0, 6), 201);
  return reply;
}

export function encodePollReply(reply: PollReply): Uint8Array {
  const packet = artNetPacket(Opcode.pollReply, 239);
  const first = reply.ports[0]!.universe;
  const indicators = { locate: 0x40, mute: 0x80, normal: 0xc0 }[reply.indicators];
  packet.writeUInt16LE(ARTNET_PORT, 14);
  packet.writeUInt16BE(reply.firmware, 16);
  packet[18] = first >> 8;
  packet[19] = (first >> 4) & 0x0f;
  packet.writeUInt16BE(OEM_UNKNOWN, 20);
  packet[23] = indicators | (reply.isReaddressed ? 0x20 : 0x10) | (reply.hasRdm ? 0x02 : 0);
  packet.writeUInt16LE(MANUFACTURER_ID, 24);
  packet.set(asciiText(reply.shortName, 17), 26);
  packet.set(asciiText(reply.longName, 63), 44);
  packet.set(asciiText(reply.report, 63), 108);
  packet[173] = reply.ports.length;
  for (const [index, port] of reply.ports.entries()) {
    packet[174 + index] = 0x80;
    packet[182 + index] = (port.hasData ? 0x80 : 0) | (port.isMerging ? 0x08 : 0) | (port.isLtp ? 0x02 : 0);
    packet[190 + index] = port.universe & 0x0f;
    packet[213 + index] = (reply.hasRdm ? 0 : 0x80) | 0x40;
  }
  packet[211] = reply.bindIndex;
  packet[212] = 0x08;
  packet[217] = reply.blanksOnLoss ? 0x40 : 0;
  packet.writeUInt16BE(reply.maxRate, 226);
  return withIdentity(packet, reply);
}

function rdmPacket(opcode: number, universe: number, length: number): Buffer {
  const packet = artNetPacket(opcode, length);
  packet[12] = 1;
  packet[21] = universe >> 8;
  packet[23] = universe & 0xff;
  return packet;
}

/** The table of devices on one port, which counts from 1 within its reply. */
export function encodeTodData(universe: number, bindIndex: number, port: number, uids: readonly number[]): Buffer[] {
  return Array.from({ length: Math.max(1, Math.ceil(uids.length / UIDS_PER_PACKET)) }, (_, block) => {
    const part = uids.slice(block * UIDS_PER_PACKET, (block + 1) * UIDS_PER_PACKET);
    const packet = rdmPacket(Opcode.todData, universe, 28 + 6 * part.length);
    packet[13] = port;
    packet[20] = bindIndex;
    packet.writeUInt16BE(uids.length, 24);
    packet[26] = block;
    packet[27] = part.length;
    for (const [index, uid] of part.entries()) packet.writeUIntBE(uid, 28 + 6 * index, 6);
    return packet;
  });
}

export function encodeArtRdm(universe: number, frame: Uint8Array): Buffer {
  const packet = rdmPacket(Opcode.rdm, universe, 24 + frame.length);
  packet.set(frame, 24);
  return packet;
}
