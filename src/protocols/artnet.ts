import {
  EMPTY,
  FOREIGN,
  holdsAt,
  NO_BYTES,
  read16,
  readText,
  TRUNCATED,
  UNSUPPORTED,
  view,
  type Refused,
  type Reused,
} from './packet.js';

export const ARTNET_PORT = 6454;

export const Opcode = {
  poll: 0x2000,
  pollReply: 0x2100,
  dmx: 0x5000,
  sync: 0x5200,
  address: 0x6000,
  todRequest: 0x8000,
  todData: 0x8100,
  todControl: 0x8200,
  rdm: 0x8300,
} as const;

const ID = Buffer.from('Art-Net\0');
const PROTOCOL_VERSION = 14;

export interface ArtDmx {
  readonly type: 'dmx';
  /** The 15-bit Port-Address. */
  readonly universe: number;
  /** 0 when the sender does not count. */
  readonly sequence: number;
  readonly physical: number;
  /** A view of the packet. */
  readonly slots: Uint8Array;
  /** The Length field and the datagram disagree; the smaller was used. */
  readonly lengthMismatch: boolean;
}

export interface ArtPoll {
  readonly type: 'poll';
  /** Every Port-Address unless the poll is targeted. */
  readonly lowest: number;
  readonly highest: number;
  /** It asks for a reply whenever the node changes, too. */
  readonly wantsChanges: boolean;
}

export interface ArtAddress {
  readonly type: 'address';
  readonly bindIndex: number;
  /** Empty to leave the name as it is. */
  readonly shortName: string;
  readonly longName: string;
  /** Each takes effect if bit 7 is set; 0 restores the default. */
  readonly net: number;
  readonly subNet: number;
  readonly outputs: readonly number[];
  readonly command: number;
}

export type ArtNetRequest =
  | ArtPoll
  | ArtAddress
  | { readonly type: 'tod'; readonly universes: readonly number[] }
  | { readonly type: 'rdm'; readonly universe: number; readonly frame: Uint8Array };

export type ArtNetMessage = ArtDmx | ArtNetRequest | { readonly type: 'sync' } | { readonly type: 'reply' } | Refused;

const SYNC = { type: 'sync' } as const;
const levels: Reused<ArtDmx> = {
  type: 'dmx',
  universe: 0,
  sequence: 0,
  physical: 0,
  slots: NO_BYTES,
  lengthMismatch: false,
};

function decodeDmx(packet: Uint8Array): ArtDmx | Refused {
  if (packet.length < 18) return TRUNCATED;
  const stated = read16(packet, 16);
  const length = Math.min(stated, packet.length - 18, 512);
  if (length === 0) return stated === 0 ? EMPTY : TRUNCATED;
  levels.universe = ((packet[15]! & 0x7f) << 8) | packet[14]!;
  levels.sequence = packet[12]!;
  levels.physical = packet[13]!;
  levels.slots = view(packet, 18, length);
  levels.lengthMismatch = stated !== packet.length - 18 || stated > 512;
  return levels;
}

function decodePoll(packet: Uint8Array): ArtPoll {
  const padded = new Uint8Array(18);
  padded.set(packet.subarray(0, 18));
  const isTargeted = (padded[12]! & 0x20) !== 0;
  return {
    type: 'poll',
    lowest: isTargeted ? read16(padded, 16) : 0,
    highest: isTargeted ? read16(padded, 14) : 0x7fff,
    wantsChanges: (padded[12]! & 0x02) !== 0,
  };
}

function decodeAddress(packet: Uint8Array): ArtAddress {
  return {
    type: 'address',
    net: packet[12]!,
    bindIndex: Math.max(1, packet[13]!),
    shortName: readText(packet, 14, 17),
    longName: readText(packet, 32, 63),
    outputs: [...packet.subarray(100, 104)],
    subNet: packet[104]!,
    command: packet[106]!,
  };
}

export const opcodeOf = (packet: Uint8Array): number => packet[8]! | (packet[9]! << 8);

/** An ArtDmx holds only until the next call. */
export function decodeArtNet(packet: Uint8Array): ArtNetMessage {
  if (!holdsAt(packet, 0, ID)) return FOREIGN;
  if (packet.length < 14) return TRUNCATED;
  const opcode = opcodeOf(packet);
  return opcode === Opcode.dmx ? decodeDmx(packet) : decodeOther(packet, opcode);
}

function decodeOther(packet: Uint8Array, opcode: number): ArtNetMessage {
  const portAddress = (low: number): number => ((packet[21]! & 0x7f) << 8) | low;
  switch (opcode) {
    case Opcode.sync:
      return SYNC;
    case Opcode.poll:
      return decodePoll(packet);
    case Opcode.address:
      return packet.length < 107 ? TRUNCATED : decodeAddress(packet);
    case Opcode.todRequest:
      if (packet.length < 24) return TRUNCATED;
      return { type: 'tod', universes: Array.from(packet.subarray(24, 24 + Math.min(packet[23]!, 32)), portAddress) };
    case Opcode.todControl:
      return packet.length < 24 ? TRUNCATED : { type: 'tod', universes: [portAddress(packet[23]!)] };
    case Opcode.rdm:
      return packet.length < 24
        ? TRUNCATED
        : { type: 'rdm', universe: portAddress(packet[23]!), frame: packet.subarray(24) };
    case Opcode.pollReply:
    case Opcode.todData:
      return { type: 'reply' };
    default:
      return UNSUPPORTED;
  }
}

/** A zeroed packet with the common header. */
export function artNetPacket(opcode: number, length: number): Buffer {
  const packet = Buffer.alloc(length);
  packet.set(ID);
  packet.writeUInt16LE(opcode, 8);
  packet[11] = PROTOCOL_VERSION;
  return packet;
}

/** An odd number of slots is padded with a zero, as the protocol asks. */
export function encodeArtDmx(dmx: {
  universe: number;
  sequence?: number;
  physical?: number;
  slots: ArrayLike<number>;
}): Buffer {
  const length = dmx.slots.length + (dmx.slots.length % 2);
  const packet = artNetPacket(Opcode.dmx, 18 + length);
  packet[12] = dmx.sequence ?? 0;
  packet[13] = dmx.physical ?? 0;
  packet.writeUInt16LE(dmx.universe, 14);
  packet.writeUInt16BE(length, 16);
  packet.set(dmx.slots, 18);
  return packet;
}

export function encodeArtSync(): Buffer {
  return artNetPacket(Opcode.sync, 14);
}
