import { Flag, HEADER_BYTES, Kind, OVERHEAD_BYTES, sealRecord, setFlags, type RecordContent } from './record.js';

/** One tick's records for one output. The bytes are reused, so they last only until the next batch is begun. */
export interface Batch {
  readonly bytes: Buffer;
  /** Where each record ends. */
  readonly ends: readonly number[];
}

/** Numbers, splits and seals the records of one output. */
export class RecordWriter {
  readonly maxPayload: number;
  #buffer = Buffer.allocUnsafeSlow(4096);
  #length = 0;
  #ends: number[] = [];
  #number = 0;

  /** A payload that would make a record longer than `maxRecordBytes` is split. */
  constructor(maxRecordBytes = Infinity) {
    this.maxPayload = maxRecordBytes - OVERHEAD_BYTES;
  }

  /** Adds a record whose payload `fill` writes at `out[at]`. `payloadCrc` saves reading it again. */
  add(
    content: RecordContent,
    totalLength: number,
    fill: (out: Uint8Array, at: number) => void,
    payloadCrc?: number,
  ): void {
    const parts = Math.max(1, Math.ceil(totalLength / this.maxPayload));
    const start = this.#length;
    this.reserve(totalLength + parts * OVERHEAD_BYTES);
    const out = this.#buffer;
    fill(out, start + HEADER_BYTES);
    const step = parts === 1 ? totalLength : this.maxPayload;
    // Moved apart from the last to the first, to make room for the headers between them.
    for (let part = parts - 1; part > 0; part--) {
      const from = start + HEADER_BYTES + part * step;
      out.copyWithin(from + part * OVERHEAD_BYTES, from, from + Math.min(step, totalLength - part * step));
    }
    for (let part = 0; part < parts; part++) {
      const length = Math.min(step, totalLength - part * step);
      const extent = { length, offset: part * step, totalLength, number: this.#number };
      sealRecord(out, this.#length, content, extent, parts === 1 ? payloadCrc : undefined);
      this.#number = (this.#number + 1) & 0xffff;
      this.#ends.push((this.#length += length + OVERHEAD_BYTES));
    }
  }

  /** The next number, for a record that is sent by itself, between two batches. */
  takeNumber(): number {
    const number = this.#number;
    this.#number = (number + 1) & 0xffff;
    return number;
  }

  /** Makes room for `bytes` more in one step. The room is touched, so that the system hands it over now, not mid-tick. */
  reserve(bytes: number): void {
    const needed = this.#length + bytes;
    if (needed <= this.#buffer.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.ceil(needed * 1.25)).fill(0);
    this.#buffer.copy(larger, 0, 0, this.#length);
    this.#buffer = larger;
  }

  get lastNumber(): number {
    return (this.#number - 1) & 0xffff;
  }

  /** The last batch will not be sent, so the next has its record numbers. */
  takeBack({ ends }: Batch): void {
    this.#number = (this.#number - ends.length) & 0xffff;
  }

  /** Marks the last record "show now" and hands the batch over; undefined if it is empty. */
  finish(): Batch | undefined {
    if (this.#length === 0) return undefined;
    const last = this.#ends.at(-2) ?? 0;
    if (this.#buffer[last + 5] !== Kind.descriptor)
      setFlags(this.#buffer, last, this.#buffer[last + 6]! | Flag.showNow);
    const batch = { bytes: this.#buffer.subarray(0, this.#length), ends: this.#ends };
    this.#length = 0;
    this.#ends = [];
    return batch;
  }
}
