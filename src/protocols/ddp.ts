import { FOREIGN, read16, read32, TRUNCATED, UNSUPPORTED, view, type Refused } from './packet.js';

export const DDP_PORT = 4048;

const DdpFlag = { push: 0x01, query: 0x02, reply: 0x04, storage: 0x08, timecode: 0x10 } as const;
/** The default display and "all". Some senders leave the field at 0. */
const DISPLAY_TARGETS = [0, 1, 255];
/** Control, configuration and status, which hold JSON. */
const SETTINGS_TARGETS = [246, 250, 251];
/** Colour types and sizes of a value that would be misread as the wall's channels, by their codes. */
const FOREIGN_COLOURS: Readonly<Record<number, string>> = { 2: 'HSL', 3: 'RGBW' };
const FOREIGN_BITS: Readonly<Record<number, number>> = { 1: 1, 2: 4, 5: 24, 6: 32 };
const SIXTEEN_BITS = 4;
/** Senders that follow older texts of the protocol mark 8-bit RGB with these. */
const OLD_RGB_TYPES = [0x01, 0x0d];

export interface DdpData {
  readonly type: 'data';
  /** In bytes from the first pixel. */
  readonly offset: number;
  readonly data: Uint8Array;
  readonly push: boolean;
  /** From 1 to 15, or 0 when the sender does not count. */
  readonly sequence: number;
  /** Each value is two bytes, the high one first. */
  readonly isWide: boolean;
}

/** `what` names a kind of pixel data that cannot be shown. */
export type DdpRefusal = Refused & { readonly what?: string };

/** A query, a reply or settings. Programs broadcast these to find devices, so they say nothing of a console's levels. */
const MANAGEMENT = { type: 'management' } as const;

export function decodeDdp(packet: Uint8Array): DdpData | DdpRefusal | typeof MANAGEMENT {
  const flags = packet[0] ?? 0;
  if ((flags & 0xc0) !== 0x40) return FOREIGN;
  const start = flags & DdpFlag.timecode ? 14 : 10;
  if (packet.length < start) return TRUNCATED;
  if (flags & (DdpFlag.query | DdpFlag.reply) || SETTINGS_TARGETS.includes(packet[3]!)) return MANAGEMENT;
  if (flags & DdpFlag.storage) return UNSUPPORTED;
  if (!DISPLAY_TARGETS.includes(packet[3]!)) return { ...UNSUPPORTED, what: `data for device ID ${packet[3]!}` };
  const type = OLD_RGB_TYPES.includes(packet[2]!) ? 0 : packet[2]!;
  // The top bit marks a maker's own type, whose low bits are not a size.
  const size = type & 0x80 ? 0 : type & 7;
  const [colours, bits] = [FOREIGN_COLOURS[(type >> 3) & 7], FOREIGN_BITS[size]];
  if (colours ?? bits) return { ...UNSUPPORTED, what: `${colours ?? `${bits!}-bit`} pixels` };
  const length = read16(packet, 8);
  if (packet.length < start + length) return TRUNCATED;
  return {
    type: 'data',
    offset: read32(packet, 4),
    data: view(packet, start, length),
    push: (flags & DdpFlag.push) !== 0,
    sequence: packet[1]! & 0x0f,
    isWide: size === SIXTEEN_BITS,
  };
}
