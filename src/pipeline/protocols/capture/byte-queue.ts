/** Hands out exact lengths from bytes that come in any pieces. */
export class ByteQueue {
  /** Bytes taken so far. */
  position = 0;
  readonly #chunks: Iterator<Buffer, unknown>;
  #rest: Buffer = Buffer.alloc(0);

  constructor(chunks: Iterable<Buffer>) {
    this.#chunks = chunks[Symbol.iterator]();
  }

  /** Up to `length` bytes, without taking them. Fewer means that the input has ended. */
  peek(length: number): Buffer {
    while (this.#rest.length < length) {
      const next = this.#chunks.next();
      if (next.done) break;
      this.#rest = Buffer.concat([this.#rest, next.value]);
    }
    return this.#rest.subarray(0, length);
  }

  /** Undefined if the input ends first. */
  take(length: number): Buffer | undefined {
    const bytes = this.peek(length);
    if (bytes.length < length) return undefined;
    this.#rest = this.#rest.subarray(length);
    this.position += length;
    return bytes;
  }

  close(): void {
    this.#chunks.return?.();
  }
}
