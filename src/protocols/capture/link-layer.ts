import { read16 } from '../packet.js';

export interface UdpDatagram {
  readonly address: string;
  /** The address that it was sent to, where that is known. */
  readonly destination?: string;
  readonly sourcePort: number;
  readonly port: number;
  readonly payload: Uint8Array;
  /** The capture holds less than was sent. */
  readonly isCut: boolean;
}

export const LINK_ETHERNET = 1;
const IPV4 = 0x0800;
const VLAN_TAGS = [0x8100, 0x88a8];

function afterEtherType(frame: Uint8Array, typeAt: number, bodyAt: number): number | undefined {
  let type = read16(frame, typeAt);
  for (; VLAN_TAGS.includes(type); bodyAt += 4) type = read16(frame, bodyAt + 2);
  return type === IPV4 ? bodyAt : undefined;
}

/** For each link type, where a frame's IP header starts. */
const IP_OFFSETS = new Map<number, (frame: Uint8Array) => number | undefined>([
  [LINK_ETHERNET, (frame) => afterEtherType(frame, 12, 14)],
  // Linux cooked captures, versions 1 and 2.
  [113, (frame) => afterEtherType(frame, 14, 16)],
  [276, (frame) => afterEtherType(frame, 0, 20)],
  // BSD loopback, in either byte order.
  [0, () => 4],
  [108, () => 4],
  // Raw IP.
  [12, () => 0],
  [101, () => 0],
  [228, () => 0],
]);

export function isKnownLinkType(linkType: number): boolean {
  return IP_OFFSETS.has(linkType);
}

/** An IPv4 packet that holds a UDP datagram, or a fragment of one. */
export interface UdpPiece {
  readonly header: Uint8Array;
  /** Where `body` belongs in the datagram. */
  readonly offset: number;
  readonly isLast: boolean;
  readonly body: Uint8Array;
  readonly isCut: boolean;
}

const MORE_FRAGMENTS = 0x2000;

/** Checksums are not tested: a capture on the sender has them unfinished. */
export function udpPieceIn(linkType: number, frame: Uint8Array): UdpPiece | undefined {
  const ip = IP_OFFSETS.get(linkType)?.(frame);
  if (ip === undefined || frame.length < ip + 20 || frame[ip]! >> 4 !== 4 || frame[ip + 9] !== 17) return undefined;
  const start = ip + (frame[ip]! & 0x0f) * 4;
  if (start < ip + 20) return undefined;
  const fragment = read16(frame, ip + 6);
  const [offset, isLast] = [(fragment & 0x1fff) * 8, (fragment & MORE_FRAGMENTS) === 0];
  // Some network cards leave the length of a whole packet at 0. UDP has a length of its own.
  const end = offset === 0 && isLast ? frame.length : ip + read16(frame, ip + 2);
  return {
    header: frame.subarray(ip, start),
    offset,
    isLast,
    body: frame.subarray(start, end),
    isCut: end > frame.length,
  };
}

/** The datagram that starts at `body`, from the sender in an IP `header`. */
export function udpDatagram({ header, body }: Pick<UdpPiece, 'header' | 'body'>): UdpDatagram | undefined {
  if (body.length < 8) return undefined;
  const length = read16(body, 4);
  return {
    address: header.subarray(12, 16).join('.'),
    sourcePort: read16(body, 0),
    port: read16(body, 2),
    payload: body.subarray(8, length),
    isCut: length > body.length,
  };
}

export const FRAME_HEADER_BYTES = 42;

/** Writes Ethernet, IPv4 and UDP headers for a datagram. A destination that is not known is 0.0.0.0. */
export function writeFrameHeader(
  out: Buffer,
  at: number,
  { address, destination, sourcePort, port, payload }: Omit<UdpDatagram, 'isCut'>,
): void {
  const ip = at + 14;
  out.fill(0, at, at + FRAME_HEADER_BYTES);
  out.writeUInt16BE(IPV4, at + 12);
  out[ip] = 0x45;
  out.writeUInt16BE(28 + payload.length, ip + 2);
  out[ip + 8] = 64;
  out[ip + 9] = 17;
  out.set(address.split('.').map(Number), ip + 12);
  if (destination !== undefined) out.set(destination.split('.').map(Number), ip + 16);
  let sum = 0;
  for (let word = ip; word < ip + 20; word += 2) sum += read16(out, word);
  out.writeUInt16BE(0xffff - (sum % 0xffff || 0xffff), ip + 10);
  out.writeUInt16BE(sourcePort, ip + 20);
  out.writeUInt16BE(port, ip + 22);
  out.writeUInt16BE(8 + payload.length, ip + 24);
}
