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
    if (this.#rest.length < length) {
      const parts = [this.#rest];
      for (let total = this.#rest.length; total < length;) {
        const next = this.#chunks.next();
        if (next.done) break;
        parts.push(next.value);
        total += next.value.length;
      }
      this.#rest = Buffer.concat(parts);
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

  /** Takes up to `length` bytes, in pieces of at most `pieceBytes`. */
  *pieces(length = Infinity, pieceBytes = Infinity): Generator<Buffer, void> {
    for (let left = length; left > 0 && this.peek(1).length > 0;) {
      const piece = this.take(Math.min(left, pieceBytes, this.#rest.length))!;
      left -= piece.length;
      yield piece;
    }
  }

  close(): void {
    this.#chunks.return?.();
  }
}
