import { FOREIGN, read16, read32, TRUNCATED, UNSUPPORTED, view, type Refused } from './packet.js';

export const DDP_PORT = 4048;

const DdpFlag = { push: 0x01, query: 0x02, reply: 0x04, storage: 0x08, timecode: 0x10 } as const;
/** The default display and "all". Some senders leave the field at 0. */
const DISPLAY_TARGETS = [0, 1, 255];
/** HSL and RGBW would be misread as the wall's channels. */
const FOREIGN_COLOUR_TYPES = [2, 3];

export interface DdpData {
  readonly type: 'data';
  /** In bytes from the first pixel. */
  readonly offset: number;
  readonly data: Uint8Array;
  readonly push: boolean;
}

export function decodeDdp(packet: Uint8Array): DdpData | Refused {
  const flags = packet[0] ?? 0;
  if ((flags & 0xc0) !== 0x40) return FOREIGN;
  const start = flags & DdpFlag.timecode ? 14 : 10;
  if (packet.length < start) return TRUNCATED;
  if (flags & (DdpFlag.query | DdpFlag.reply | DdpFlag.storage) || !DISPLAY_TARGETS.includes(packet[3]!))
    return UNSUPPORTED;
  if (FOREIGN_COLOUR_TYPES.includes((packet[2]! >> 3) & 7)) return UNSUPPORTED;
  const length = read16(packet, 8);
  if (packet.length < start + length) return TRUNCATED;
  return {
    type: 'data',
    offset: read32(packet, 4),
    data: view(packet, start, length),
    push: (flags & DdpFlag.push) !== 0,
  };
}
