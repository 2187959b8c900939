// The two records by which bridges on TCP agree with a board which of them it obeys.
import { printable } from '../common/text.js';
import { HEADER_BYTES, NO_MODULES, OVERHEAD_BYTES, sealRecord, STREAM_VERSION, type StreamRecord } from './record.js';

export const CLAIM_KIND = 6;
export const OWNER_KIND = 7;
export const CLAIM_EVERY_MS = 250;
/** A bridge that has sent nothing for this long may lose its board. It is longer than the gap between two refreshes. */
export const SILENCE_MS = 1250;
/** While another bridge waits, a board's `hold` is at least this, so that the wall is lit until it takes over. */
export const STANDBY_HOLD_MS = 4000;
/** The id and the ledger of a bridge that makes no claim. */
export const UNNAMED = 0xffff_ffff_ffff_ffffn;
export const MAX_OWNERSHIP_BYTES = 1024;

const MAX_NAME_BYTES = 120;
const CLAIM_BYTES = 22;
const OWNER_BYTES = 24;
const GIVES_WAY = 1;

/** A bridge's request for a board, and its sign of life. */
export interface Claim {
  /** Chosen at random each time that a bridge starts. */
  readonly id: bigint;
  /** The same for bridges that keep e-paper's charge in one folder of one computer. */
  readonly ledger: bigint;
  /** Raised by a bridge to take a whole wall. */
  readonly term: number;
  /** The owner asks for the board to go to a standby. */
  readonly givesWay: boolean;
  readonly name: string;
}

/** A board's answer to a claim. */
export interface OwnerReport {
  readonly id: bigint;
  /** The ledger of the bridge whose picture it last showed before this owner had it; 0 for none. */
  readonly previousLedger: bigint;
  /** The highest that any of its owners has had. */
  readonly term: number;
  /** How often its owner has changed, wrapping. */
  readonly changes: number;
  readonly standbys: number;
  readonly name: string;
}

export type Rank = Pick<Claim, 'term' | 'id'>;

export const outranks = (a: Rank, b: Rank): boolean => a.term > b.term || (a.term === b.term && a.id > b.id);

/** The payload is `fixedBytes`, of which the last is the name's length, and then the name. */
function encode(kind: number, number: number, fixedBytes: number, name: string, fill: (out: Buffer) => void): Buffer {
  const text = Buffer.from(name).subarray(0, MAX_NAME_BYTES);
  const length = fixedBytes + text.length;
  const record = Buffer.alloc(length + OVERHEAD_BYTES);
  const payload = record.subarray(HEADER_BYTES);
  fill(payload);
  payload[fixedBytes - 1] = text.length;
  payload.set(text, fixedBytes);
  sealRecord(
    record,
    0,
    { ...NO_MODULES, kind, tick: 0, holdMs: 0 },
    { length, offset: 0, totalLength: length, number },
  );
  return record;
}

function decode(record: StreamRecord, kind: number, fixedBytes: number): { payload: Buffer; name: string } | undefined {
  if (record.version !== STREAM_VERSION || record.kind !== kind || record.length < fixedBytes) return undefined;
  const payload = Buffer.from(record.payload);
  const end = fixedBytes + payload[fixedBytes - 1]!;
  return end > payload.length ? undefined : { payload, name: printable(payload.toString('utf8', fixedBytes, end)) };
}

export function encodeClaim(claim: Claim, number = 0): Buffer {
  return encode(CLAIM_KIND, number, CLAIM_BYTES, claim.name, (out) => {
    out.writeBigUInt64LE(claim.id, 0);
    out.writeBigUInt64LE(claim.ledger, 8);
    out.writeUInt32LE(claim.term, 16);
    out[20] = claim.givesWay ? GIVES_WAY : 0;
  });
}

export function decodeClaim(record: StreamRecord): Claim | undefined {
  const { payload, name } = decode(record, CLAIM_KIND, CLAIM_BYTES) ?? {};
  if (!payload) return undefined;
  const [id, ledger] = [payload.readBigUInt64LE(0), payload.readBigUInt64LE(8)];
  return { id, ledger, term: payload.readUInt32LE(16), givesWay: (payload[20]! & GIVES_WAY) !== 0, name: name! };
}

export function encodeOwnerReport(report: OwnerReport): Buffer {
  return encode(OWNER_KIND, 0, OWNER_BYTES, report.name, (out) => {
    out.writeBigUInt64LE(report.id, 0);
    out.writeBigUInt64LE(report.previousLedger, 8);
    out.writeUInt32LE(report.term, 16);
    out.writeUInt16LE(report.changes & 0xffff, 20);
    out[22] = Math.min(255, report.standbys);
  });
}

export function decodeOwnerReport(record: StreamRecord): OwnerReport | undefined {
  const { payload, name } = decode(record, OWNER_KIND, OWNER_BYTES) ?? {};
  if (!payload) return undefined;
  const [id, previousLedger] = [payload.readBigUInt64LE(0), payload.readBigUInt64LE(8)];
  const [term, changes] = [payload.readUInt32LE(16), payload.readUInt16LE(20)];
  return { id, previousLedger, term, changes, standbys: payload[22]!, name: name! };
}
