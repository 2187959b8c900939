import { toRanges } from '../common/ranges.js';
import { printable } from '../common/text.js';
import { RecordReader } from './reader.js';
import { HEADER_BYTES, NO_MODULES, OVERHEAD_BYTES, sealRecord, STREAM_VERSION, type StreamRecord } from './record.js';

/** The one kind of record that goes from a board to the bridge. */
export const STATUS_KIND = 4;
/** How often a board that answers sends one. */
export const STATUS_EVERY_MS = 1000;

const FIXED_BYTES = 20;
const RUN_BYTES = 4;
const MAX_TEXT_BYTES = 255;
const MAX_STATUS_BYTES = 40 * 1024;
const AFTER_FAULT = 1;
const ANY_ADDRESS = 2;

/** What a board says about itself. The counts are since it started, and wrap at 2^32. */
export interface BoardStatus {
  /** The board addresses that it takes records for, rising. */
  readonly addresses: readonly number[];
  /** It has no addresses of its own, and lists those of the last descriptor. So it cannot have a wrong one. */
  readonly takesAnyAddress: boolean;
  /** Its firmware's name and version. */
  readonly firmware: string;
  readonly uptimeSeconds: number;
  /** Its last start was made by its watchdog or a fault, and not by its power or reset button. */
  readonly startedAfterFault: boolean;
  /** Records whose CRCs held, whichever module they were for. */
  readonly goodRecords: number;
  /** Stretches of bytes that held no good record. */
  readonly damagedRecords: number;
  /** Good records that it cannot use: another scheme, size, layer count or format. */
  readonly unusableRecords: number;
}

/** A whole status record. `number` counts the board's status records. */
export function encodeBoardStatus(status: BoardStatus, number = 0): Buffer {
  const text = Buffer.from(status.firmware).subarray(0, MAX_TEXT_BYTES);
  const runs = toRanges(status.addresses);
  const textAt = FIXED_BYTES + runs.length * RUN_BYTES;
  const length = textAt + text.length;
  const record = Buffer.alloc(length + OVERHEAD_BYTES);
  const payload = record.subarray(HEADER_BYTES);
  payload.writeUInt32LE(status.uptimeSeconds >>> 0, 0);
  payload.writeUInt32LE(status.goodRecords >>> 0, 4);
  payload.writeUInt32LE(status.damagedRecords >>> 0, 8);
  payload.writeUInt32LE(status.unusableRecords >>> 0, 12);
  payload[16] = (status.startedAfterFault ? AFTER_FAULT : 0) | (status.takesAnyAddress ? ANY_ADDRESS : 0);
  payload[17] = text.length;
  payload.writeUInt16LE(runs.length, 18);
  for (const [index, { first, last }] of runs.entries()) {
    payload.writeUInt16LE(first, FIXED_BYTES + index * RUN_BYTES);
    payload.writeUInt16LE(last, FIXED_BYTES + index * RUN_BYTES + 2);
  }
  payload.set(text, textAt);
  const content = { ...NO_MODULES, kind: STATUS_KIND, tick: 0, holdMs: 0 };
  sealRecord(record, 0, content, { length, offset: 0, totalLength: length, number });
  return record;
}

/** Undefined if the record is no status, or does not agree with itself. */
function decode(record: StreamRecord): BoardStatus | undefined {
  if (record.version !== STREAM_VERSION || record.kind !== STATUS_KIND || record.length < FIXED_BYTES) return undefined;
  const payload = Buffer.from(record.payload);
  const textAt = FIXED_BYTES + payload.readUInt16LE(18) * RUN_BYTES;
  const textEnd = textAt + payload[17]!;
  if (textEnd > payload.length) return undefined;
  const addresses: number[] = [];
  for (let at = FIXED_BYTES; at < textAt; at += RUN_BYTES) {
    const [first, last] = [payload.readUInt16LE(at), payload.readUInt16LE(at + 2)];
    if (last < first || first <= (addresses.at(-1) ?? -1)) return undefined;
    for (let address = first; address <= last; address++) addresses.push(address);
  }
  return {
    addresses,
    takesAnyAddress: (payload[16]! & ANY_ADDRESS) !== 0,
    firmware: printable(payload.toString('utf8', textAt, textEnd)),
    uptimeSeconds: payload.readUInt32LE(0),
    startedAfterFault: (payload[16]! & AFTER_FAULT) !== 0,
    goodRecords: payload.readUInt32LE(4),
    damagedRecords: payload.readUInt32LE(8),
    unusableRecords: payload.readUInt32LE(12),
  };
}

/** Finds status records in whatever a board sends: its own prints, noise, or an echo of the bridge's records. */
export class BoardStatusReader {
  readonly #reader: RecordReader;

  constructor(onStatus: (status: BoardStatus) => void) {
    const take = (record: StreamRecord): void => {
      const status = decode(record);
      if (status) onStatus(status);
    };
    this.#reader = new RecordReader({ record: () => undefined, unknown: take }, MAX_STATUS_BYTES);
  }

  /** Bytes in any pieces. */
  push(bytes: Uint8Array): void {
    this.#reader.push(bytes);
  }
}
