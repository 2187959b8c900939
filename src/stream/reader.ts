import { crc32 } from 'node:zlib';
import {
  HEADER_BYTES,
  Kind,
  MAX_PAYLOAD_BYTES,
  OVERHEAD_BYTES,
  readHeader,
  STREAM_VERSION,
  type StreamRecord,
} from './record.js';

/** A stretch of a stream that holds no good record. */
export interface Damage {
  /** Bytes from the start of the stream. */
  readonly offset: number;
  readonly length: number;
  readonly cause: 'noise' | 'payload-crc' | 'cut-off';
}

export interface ReaderEvents {
  /** The payload is a view that lasts only for this call. Parts of a split payload come one by one. */
  record(record: StreamRecord, offset: number): void;
  damage?(damage: Damage): void;
  /** A sound record of a kind or version that this reader does not know. */
  unknown?(record: StreamRecord, offset: number): void;
}

const KNOWN_KINDS: readonly number[] = Object.values(Kind);

/** Finds the records in bytes that arrive in any pieces, and finds its place again after damage. */
export class RecordReader {
  readonly #events: ReaderEvents;
  readonly #maxPayloadBytes: number;
  #buffer = Buffer.allocUnsafeSlow(4096);
  #length = 0;
  /** The stream offset of the buffer's first byte. */
  #base = 0;
  #damage: Omit<Damage, 'length'> | undefined;

  /** A header that promises more than `maxPayloadBytes` is taken for noise. */
  constructor(events: ReaderEvents, maxPayloadBytes = MAX_PAYLOAD_BYTES) {
    this.#maxPayloadBytes = maxPayloadBytes;
    this.#events = events;
  }

  push(bytes: Uint8Array): void {
    if (this.#length + bytes.length > this.#buffer.length) {
      const larger = Buffer.allocUnsafeSlow(Math.max(this.#length + bytes.length, this.#buffer.length * 2));
      this.#buffer.copy(larger, 0, 0, this.#length);
      this.#buffer = larger;
    }
    this.#buffer.set(bytes, this.#length);
    this.#length += bytes.length;
    this.#scan(false);
  }

  /** Ends a file, a connection or a datagram. The reader can then be used for the next. */
  end(): void {
    this.#scan(true);
    this.#reportDamage(this.#base);
  }

  #scan(isEnd: boolean): void {
    const bytes = this.#buffer.subarray(0, this.#length);
    let at = 0;
    while (at < bytes.length) {
      const left = bytes.length - at;
      const header = left >= HEADER_BYTES ? readHeader(bytes, at) : undefined;
      const isSound = header !== undefined && header.length <= this.#maxPayloadBytes;
      const size = isSound ? header.length + OVERHEAD_BYTES : HEADER_BYTES;
      if (left < size && !isEnd) break;

      let cause: Damage['cause'] = 'noise';
      if (left < size) {
        if ('EWDS'.startsWith(bytes.toString('latin1', at, at + 4))) cause = 'cut-off';
      } else if (isSound) {
        const payload = bytes.subarray(at + HEADER_BYTES, at + size - 4);
        if (crc32(payload) === bytes.readUInt32LE(at + size - 4)) {
          this.#deliver({ ...header, payload }, this.#base + at);
          at += size;
          continue;
        }
        cause = 'payload-crc';
      }
      // The search goes on inside a bad record, because a cut may have put the next good one there.
      this.#damage ??= { offset: this.#base + at, cause };
      const next = bytes.indexOf('EWDS', at + 1, 'latin1');
      at = next >= 0 ? next : isEnd ? bytes.length : Math.max(at + 1, bytes.length - 3);
    }
    if (at > 0) bytes.copyWithin(0, at);
    this.#length -= at;
    this.#base += at;
  }

  #deliver(record: StreamRecord, offset: number): void {
    this.#reportDamage(offset);
    if (record.version === STREAM_VERSION && KNOWN_KINDS.includes(record.kind)) this.#events.record(record, offset);
    else this.#events.unknown?.(record, offset);
  }

  #reportDamage(end: number): void {
    const damage = this.#damage;
    this.#damage = undefined;
    if (damage) this.#events.damage?.({ ...damage, length: end - damage.offset });
  }
}
