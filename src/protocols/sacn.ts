import {
  FOREIGN,
  MALFORMED,
  NO_BYTES,
  readText,
  TRUNCATED,
  UNSUPPORTED,
  view,
  wordsOf,
  type Refused,
  type Reused,
} from './packet.js';

export const SACN_PORT = 5568;
export const DISCOVERY_UNIVERSE = 64_214;
export const PRIORITY_START_CODE = 0xdd;
export const SacnOption = { preview: 0x80, terminated: 0x40, forceSync: 0x20 } as const;

/** Where every packet holds the 16 bytes that identify its source. */
export const CID_OFFSET = 22;

const PREAMBLE = Buffer.from('\0\x10\0\0ASC-E1.17\0\0\0', 'latin1');
const RootVector = { draft: 3, data: 4, extended: 8 } as const;
export const MAX_PRIORITY = 200;

/** A CID as four signed words, which V8 compares without allocating. */
export interface CidWords {
  readonly cid0: number;
  readonly cid1: number;
  readonly cid2: number;
  readonly cid3: number;
}

export interface SacnData extends CidWords {
  readonly type: 'data';
  readonly universe: number;
  readonly priority: number;
  readonly syncAddress: number;
  readonly sequence: number;
  readonly options: number;
  readonly startCode: number;
  /** A view of the packet. */
  readonly slots: Uint8Array;
}

export interface SacnSync {
  readonly type: 'sync';
  readonly syncAddress: number;
  readonly sequence: number;
}

export interface SacnDiscovery {
  readonly type: 'discovery';
  readonly page: number;
  readonly lastPage: number;
  readonly universes: readonly number[];
}

export type SacnMessage = SacnData | SacnSync | SacnDiscovery | Refused;

export function sacnGroup(universe: number): string {
  return `239.255.${universe >> 8}.${universe & 0xff}`;
}

const [WORD_0, WORD_1, WORD_2, WORD_3] = [0, 4, 8, 12].map((at) => PREAMBLE.readInt32BE(at));
const hasPreamble = (words: DataView): boolean =>
  words.getInt32(0) === WORD_0 &&
  words.getInt32(4) === WORD_1 &&
  words.getInt32(8) === WORD_2 &&
  words.getInt32(12) === WORD_3;

const isUniverse = (number: number): boolean => number >= 1 && number <= 63_999;

const levels: Reused<SacnData> = {
  type: 'data',
  cid0: 0,
  cid1: 0,
  cid2: 0,
  cid3: 0,
  universe: 0,
  priority: 0,
  syncAddress: 0,
  sequence: 0,
  options: 0,
  startCode: 0,
  slots: NO_BYTES,
};

/** Adds what every form of data has alike, and checks it. */
function finished(words: DataView): SacnData | Refused {
  levels.cid0 = words.getInt32(CID_OFFSET);
  levels.cid1 = words.getInt32(CID_OFFSET + 4);
  levels.cid2 = words.getInt32(CID_OFFSET + 8);
  levels.cid3 = words.getInt32(CID_OFFSET + 12);
  return isUniverse(levels.universe) && levels.priority <= MAX_PRIORITY && levels.slots.length <= 512
    ? levels
    : MALFORMED;
}

function decodeData(packet: Uint8Array, words: DataView): SacnData | Refused {
  if (packet.length < 126) return TRUNCATED;
  const length = words.getUint16(123) - 1;
  if (words.getInt32(40) !== 2 || words.getUint16(117) !== 0x02a1 || words.getInt32(119) !== 1 || length < 0)
    return MALFORMED;
  if (packet.length < 126 + length) return TRUNCATED;
  levels.universe = words.getUint16(113);
  levels.priority = packet[108]!;
  levels.syncAddress = words.getUint16(109);
  levels.sequence = packet[111]!;
  levels.options = packet[112]!;
  levels.startCode = packet[125]!;
  levels.slots = view(packet, 126, length);
  return finished(words);
}

/** The draft of 2006, which some older desks still send. */
function decodeDraft(packet: Uint8Array, words: DataView): SacnData | Refused {
  if (packet.length < 90) return TRUNCATED;
  const length = words.getUint16(88);
  if (words.getInt32(40) !== 2 || words.getUint16(82) !== 0x02a1) return MALFORMED;
  if (packet.length < 90 + length) return TRUNCATED;
  levels.universe = words.getUint16(78);
  levels.priority = packet[76]!;
  levels.syncAddress = 0;
  levels.sequence = packet[77]!;
  levels.options = 0;
  levels.startCode = words.getUint16(84);
  levels.slots = view(packet, 90, length);
  return finished(words);
}

function decodeExtended(packet: Uint8Array, words: DataView): SacnMessage {
  const vector = words.getInt32(40);
  if (vector === 1) {
    if (packet.length < 49) return TRUNCATED;
    const syncAddress = words.getUint16(45);
    return isUniverse(syncAddress) ? { type: 'sync', syncAddress, sequence: packet[44]! } : MALFORMED;
  }
  if (vector !== 2) return UNSUPPORTED;
  if (packet.length < 120) return TRUNCATED;
  const count = Math.min(512, (packet.length - 120) >> 1);
  const universes = Array.from({ length: count }, (_, index) => words.getUint16(120 + 2 * index)).filter(isUniverse);
  return { type: 'discovery', page: packet[118]!, lastPage: packet[119]!, universes };
}

/** A data packet's message holds only until the next call. */
export function decodeSacn(packet: Uint8Array): SacnMessage {
  const words = wordsOf(packet);
  if (packet.length < PREAMBLE.length || !hasPreamble(words)) return FOREIGN;
  if (packet.length < 44) return TRUNCATED;
  const vector = words.getInt32(18);
  if (vector === RootVector.data) return decodeData(packet, words);
  if (vector === RootVector.extended) return decodeExtended(packet, words);
  return vector === RootVector.draft ? decodeDraft(packet, words) : UNSUPPORTED;
}

/** The source's name in a data or discovery packet. Read apart from the rest, because it is seldom needed. */
export function sacnSourceName(packet: Uint8Array): string {
  return readText(packet, 44, wordsOf(packet).getInt32(18) === RootVector.draft ? 32 : 64);
}

function sacnPacket(length: number, rootVector: number, framingVector: number, cid: Uint8Array): Buffer {
  const packet = Buffer.alloc(length);
  packet.set(PREAMBLE);
  packet.writeUInt16BE(0x7000 | (length - 16), 16);
  packet.writeUInt32BE(rootVector, 18);
  packet.set(cid, CID_OFFSET);
  packet.writeUInt16BE(0x7000 | (length - 38), 38);
  packet.writeUInt32BE(framingVector, 40);
  return packet;
}

export interface SacnDataFields extends Partial<Omit<SacnData, 'type' | 'slots' | keyof CidWords>> {
  readonly cid: Uint8Array;
  readonly name: string;
  readonly universe: number;
  readonly slots: ArrayLike<number>;
}

export function encodeSacnData(data: SacnDataFields): Buffer {
  const packet = sacnPacket(126 + data.slots.length, RootVector.data, 2, data.cid);
  packet.write(data.name, 44, 63);
  packet[108] = data.priority ?? 100;
  packet.writeUInt16BE(data.syncAddress ?? 0, 109);
  packet[111] = data.sequence ?? 0;
  packet[112] = data.options ?? 0;
  packet.writeUInt16BE(data.universe, 113);
  packet.writeUInt16BE(0x7000 | (packet.length - 115), 115);
  packet.set([0x02, 0xa1, 0, 0, 0, 1], 117);
  packet.writeUInt16BE(data.slots.length + 1, 123);
  packet[125] = data.startCode ?? 0;
  packet.set(data.slots, 126);
  return packet;
}

export function encodeSacnSync(sync: { cid: Uint8Array; syncAddress: number; sequence: number }): Buffer {
  const packet = sacnPacket(49, RootVector.extended, 1, sync.cid);
  packet[44] = sync.sequence;
  packet.writeUInt16BE(sync.syncAddress, 45);
  return packet;
}

/** A source's list of the universes that it sends, in pages of 512. */
export function encodeSacnDiscovery(list: { cid: Uint8Array; name: string; universes: readonly number[] }): Buffer[] {
  const sorted = list.universes.toSorted((a, b) => a - b);
  const pages = Math.max(1, Math.ceil(sorted.length / 512));
  return Array.from({ length: pages }, (_, page) => {
    const universes = sorted.slice(page * 512, (page + 1) * 512);
    const packet = sacnPacket(120 + 2 * universes.length, RootVector.extended, 2, list.cid);
    packet.write(list.name, 44, 63);
    packet.writeUInt16BE(0x7000 | (packet.length - 112), 112);
    packet.set([0, 0, 0, 1, page, pages - 1], 114);
    for (const [at, universe] of universes.entries()) packet.writeUInt16BE(universe, 120 + 2 * at);
    return packet;
  });
}
