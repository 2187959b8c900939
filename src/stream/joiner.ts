import { MAX_PAYLOAD_BYTES, type StreamRecord } from './record.js';

/** Joins the parts of split payloads. They must come in order: a payload that misses a part is dropped whole. */
export class PayloadJoiner {
  /** Payloads dropped because a part was missing. */
  incomplete = 0;
  #first: StreamRecord | undefined;
  #parts: Uint8Array[] = [];
  /** The length joined so far; -1 once a part has been missed. */
  #joined = 0;

  /** The whole record, once `record` completes one. An unsplit record is returned as it is. */
  take(record: StreamRecord): StreamRecord | undefined {
    const first = this.#first;
    const isSamePayload =
      first?.kind === record.kind &&
      first.tick === record.tick &&
      first.address === record.address &&
      first.totalLength === record.totalLength &&
      record.offset > 0;
    if (!isSamePayload) {
      if (first && this.#joined >= 0) this.incomplete++;
      this.#forget();
      if (record.offset === 0 && record.length === record.totalLength) return record;
      this.#first = record;
    }
    if (this.#joined < 0) return undefined;
    const end = record.offset + record.length;
    if (record.offset !== this.#joined || end > record.totalLength || record.totalLength > MAX_PAYLOAD_BYTES) {
      this.incomplete++;
      this.#parts = [];
      this.#joined = -1;
      return undefined;
    }
    this.#parts.push(Uint8Array.from(record.payload));
    this.#joined = end;
    if (end < record.totalLength) return undefined;
    const payload = Buffer.concat(this.#parts);
    this.#forget();
    return { ...record, offset: 0, length: payload.length, payload };
  }

  #forget(): void {
    this.#first = undefined;
    this.#parts = [];
    this.#joined = 0;
  }
}
