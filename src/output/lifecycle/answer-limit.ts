/** The share of the bridge's time that one board's answers may take, and how much of it can be saved up. */
const SHARE = 0.02;
const BURST_MS = 20;
/** The time is looked at after each piece. A whole piece costs a burst at most, since more was probably an interruption. */
const PIECE_BYTES = 1024;

/** Passes on what a board sends, and drops what would take more than its share of the time to read. */
export class AnswerLimit {
  readonly #read: (bytes: Uint8Array) => void;
  #spareMs = BURST_MS;
  #filledMs = 0;

  constructor(read: (bytes: Uint8Array) => void) {
    this.#read = read;
  }

  push(bytes: Uint8Array): void {
    let nowMs = performance.now();
    this.#spareMs = Math.min(BURST_MS, this.#spareMs + (nowMs - this.#filledMs) * SHARE);
    this.#filledMs = nowMs;
    for (let at = 0; at < bytes.length && this.#spareMs > 0; at += PIECE_BYTES) {
      const [piece, startMs] = [bytes.subarray(at, at + PIECE_BYTES), nowMs];
      this.#read(piece);
      nowMs = performance.now();
      this.#spareMs -= Math.min((BURST_MS * piece.length) / PIECE_BYTES, nowMs - startMs);
    }
  }
}
