import { crc32 } from 'node:zlib';
import { CLAIM_KIND, decodeClaim, MAX_OWNERSHIP_BYTES, type Claim } from '../../stream/ownership.js';
import { HEADER_BYTES, OVERHEAD_BYTES, readHeader, STREAM_VERSION } from '../../stream/record.js';

const CLAIM_START = Buffer.from([...Buffer.from('EWDS'), STREAM_VERSION, CLAIM_KIND]);

export interface SplitterEvents {
  claim(claim: Claim): void;
  /** A record of another kind begins with the next bytes. */
  begin(kind: number): void;
  /** Everything but the claims. The bytes last only for this call. */
  bytes(bytes: Uint8Array): void;
}

/** Takes the claims out of one connection's bytes. It reads only headers, and holds no other payload. */
export class ClaimSplitter {
  /** A connection that does not open with a claim makes none, and is passed on as it comes. */
  makesClaims: boolean | undefined;

  readonly #events: SplitterEvents;
  readonly #held = Buffer.alloc(MAX_OWNERSHIP_BYTES + OVERHEAD_BYTES);
  #length = 0;
  #wanted = HEADER_BYTES;
  /** What is left of the record that is being passed on. */
  #left = 0;

  constructor(events: SplitterEvents) {
    this.#events = events;
  }

  push(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      const count = Math.min(bytes.length - at, this.#left || this.#wanted - this.#length);
      const piece = bytes.subarray(at, (at += count));
      if (this.#left > 0) {
        this.#left -= count;
        this.#events.bytes(piece);
        continue;
      }
      this.#held.set(piece, this.#length);
      this.#length += count;
      if (this.makesClaims === undefined) this.#judgeOpening();
      if (this.#length === this.#wanted) this.#readHeld();
    }
  }

  #judgeOpening(): void {
    const count = Math.min(this.#length, CLAIM_START.length);
    if (this.#held.compare(CLAIM_START, 0, count, 0, count) !== 0) {
      this.makesClaims = false;
      this.#left = Infinity;
      this.#pass(this.#length);
    } else if (count === CLAIM_START.length) {
      this.makesClaims = true;
    }
  }

  #readHeld(): void {
    const header = readHeader(this.#held, 0);
    if (!header) {
      this.#pass(1);
    } else if (header.kind !== CLAIM_KIND || header.length > MAX_OWNERSHIP_BYTES) {
      this.#events.begin(header.kind);
      this.#left = header.length + OVERHEAD_BYTES - HEADER_BYTES;
      this.#pass(HEADER_BYTES);
    } else if (this.#wanted === HEADER_BYTES) {
      this.#wanted = header.length + OVERHEAD_BYTES;
    } else {
      const payload = this.#held.subarray(HEADER_BYTES, this.#length - 4);
      const claim = crc32(payload) === this.#held.readUInt32LE(this.#length - 4) && decodeClaim({ ...header, payload });
      [this.#length, this.#wanted] = [0, HEADER_BYTES];
      if (claim) this.#events.claim(claim);
    }
  }

  #pass(count: number): void {
    this.#events.bytes(this.#held.subarray(0, count));
    this.#held.copyWithin(0, count, this.#length);
    this.#length -= count;
  }
}
