/** Packets closer together than this are one burst. */
const BURST_GAP_MS = 1;
/** A smaller burst is read in one or two wake-ups anyway. */
const LEAST_PACKETS = 16;
const SHORTEST_DELAY_MS = 0.1;
const LONGEST_DELAY_MS = 1;

/**
 * Waking the process costs as much as reading many packets, so reading is delayed while a large burst arrives. A
 * console's bursts are alike, so the last one predicts how long this one will take, and when it is complete.
 */
export class ReadCoalescer {
  #firstMs = -Infinity;
  #latestMs = -Infinity;
  #packets = 0;
  #lastPackets = 0;
  #lastLengthMs = 0;

  notePacket(atMs: number): void {
    if (atMs - this.#latestMs > BURST_GAP_MS) {
      // A stray packet between two frames, such as a poll, says nothing about the next.
      if (this.#packets > 1) {
        this.#lastPackets = this.#packets;
        this.#lastLengthMs = this.#latestMs - this.#firstMs;
      }
      this.#firstMs = atMs;
      this.#packets = 0;
    }
    this.#latestMs = atMs;
    this.#packets++;
  }

  /** How long to wait before the next reading; 0 for not at all. */
  delayMs(nowMs: number): number {
    const packets = this.#packets;
    if (packets === this.#lastPackets || Math.max(packets, this.#lastPackets) < LEAST_PACKETS) return 0;
    if (nowMs - this.#latestMs > BURST_GAP_MS) return 0;
    const soFarMs = nowMs - this.#firstMs;
    const restMs = packets < this.#lastPackets ? this.#lastLengthMs - soFarMs : soFarMs / 4;
    return Math.min(LONGEST_DELAY_MS, Math.max(SHORTEST_DELAY_MS, restMs));
  }
}
