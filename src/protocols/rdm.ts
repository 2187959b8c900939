import { read16, read32 } from './packet.js';

const START_CODE = 0xcc;
const HEADER_BYTES = 23;

export const CommandClass = { get: 0x20, set: 0x30 } as const;
export const ResponseType = { ack: 0, nack: 2 } as const;
export const Nack = {
  unknownPid: 0,
  format: 1,
  writeProtected: 4,
  unsupportedClass: 5,
  outOfRange: 6,
  badSubDevice: 9,
} as const;

/** An E1.20 message. UIDs are 48-bit numbers. */
export interface RdmMessage {
  readonly destination: number;
  readonly source: number;
  readonly transaction: number;
  /** A request's port, or a response's type. */
  readonly portOrResponse: number;
  readonly subDevice: number;
  readonly commandClass: number;
  readonly pid: number;
  readonly data: Uint8Array;
}

// Art-Net leaves the start code out of the frame, but the length and the checksum still count it.
const checksum = (bytes: Uint8Array): number => bytes.reduce((sum, byte) => sum + byte, START_CODE) & 0xffff;
const readUid = (frame: Uint8Array, at: number): number => read16(frame, at) * 2 ** 32 + read32(frame, at + 2);

/** A frame as ArtRdm carries it; undefined if its lengths or checksum are wrong. */
export function decodeRdm(frame: Uint8Array): RdmMessage | undefined {
  const end = HEADER_BYTES + (frame[22] ?? 0);
  if (frame.length < end + 2 || frame[0] !== 1 || frame[1] !== end + 1) return undefined;
  if (checksum(frame.subarray(0, end)) !== read16(frame, end)) return undefined;
  return {
    destination: readUid(frame, 2),
    source: readUid(frame, 8),
    transaction: frame[14]!,
    portOrResponse: frame[15]!,
    subDevice: read16(frame, 17),
    commandClass: frame[19]!,
    pid: read16(frame, 20),
    data: frame.subarray(HEADER_BYTES, end),
  };
}

export function encodeRdm(message: RdmMessage): Buffer {
  const end = HEADER_BYTES + message.data.length;
  const frame = Buffer.alloc(end + 2);
  frame.set([1, end + 1]);
  frame.writeUIntBE(message.destination, 2, 6);
  frame.writeUIntBE(message.source, 8, 6);
  frame.set([message.transaction, message.portOrResponse], 14);
  frame.writeUInt16BE(message.subDevice, 17);
  frame[19] = message.commandClass;
  frame.writeUInt16BE(message.pid, 20);
  frame[22] = message.data.length;
  frame.set(message.data, HEADER_BYTES);
  frame.writeUInt16BE(checksum(frame.subarray(0, end)), end);
  return frame;
}
