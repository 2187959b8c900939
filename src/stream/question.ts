import { NO_MODULES, OVERHEAD_BYTES, readHeader, sealRecord, STREAM_VERSION, HEADER_BYTES } from './record.js';

/** The kind of record with which the bridge asks one board on a shared line for its status. It has no payload. */
export const QUESTION_KIND = 5;
export const QUESTION_BYTES = OVERHEAD_BYTES;
/** The bridge leaves the line free for an answer of this length. */
export const LONGEST_ANSWER_BYTES = 160;

export interface Question {
  /** The board that takes this address answers. */
  readonly address: number;
  /** Its answer must begin this soon after the question ends. */
  readonly withinMs: number;
}

/** `number` is the output's next record number. */
export function encodeQuestion({ address, withinMs }: Question, tick: number, number: number): Buffer {
  const record = Buffer.alloc(QUESTION_BYTES);
  const content = { ...NO_MODULES, kind: QUESTION_KIND, tick, address, count: 1, periodUs: withinMs * 1000, holdMs: 0 };
  sealRecord(record, 0, content, { length: 0, offset: 0, totalLength: 0, number });
  return record;
}

/** The question that these bytes end with, if they do. One that is followed by anything may no longer be answered. */
export function questionAtEnd(bytes: Buffer): Question | undefined {
  const at = bytes.length - QUESTION_BYTES;
  const header = at < 0 ? undefined : readHeader(bytes, at);
  if (header?.version !== STREAM_VERSION || header.kind !== QUESTION_KIND || header.length !== 0) return undefined;
  // The CRC of no bytes is 0.
  if (bytes.readUInt32LE(at + HEADER_BYTES) !== 0) return undefined;
  return { address: header.address, withinMs: header.periodUs / 1000 };
}
