/** If reading the two clocks took longer than this, it was interrupted, and their offset is not measured from it. */
const EXACT_MS = 0.1;

/**
 * Turns the system's stamps, which are wall-clock times, into times of `performance.now()`. The wall clock can be
 * stepped at any moment, so a time is also kept between the previous reading of the sockets and the present one.
 */
export class ArrivalClock {
  /** When the present reading began. */
  startMs = 0;

  readonly #wallMs: () => number;
  readonly #nowMs: () => number;
  #earliestMs = 0;
  #offsetMs = 0;
  #previousOffsetMs = 0;

  constructor(wallMs: () => number, nowMs = (): number => performance.now()) {
    this.#wallMs = wallMs;
    this.#nowMs = nowMs;
    this.startMs = this.#earliestMs = nowMs();
    this.#offsetMs = this.#previousOffsetMs = this.startMs - wallMs();
  }

  /** No later reading gives an earlier time. */
  get readUntilMs(): number {
    return Math.max(this.#earliestMs, this.startMs);
  }

  /** To be called before each reading, which must take everything that came before it. */
  startReading(): void {
    this.#earliestMs = this.readUntilMs;
    this.#previousOffsetMs = this.#offsetMs;
    const beforeMs = this.#nowMs();
    const wallMs = this.#wallMs();
    this.startMs = this.#nowMs();
    if (this.startMs - beforeMs < EXACT_MS) this.#offsetMs = this.startMs - wallMs;
  }

  /** Stamps must be given in the order in which their packets are used. */
  timeOf(stampMs: number): number {
    let atMs = stampMs + this.#offsetMs;
    if (atMs < this.#earliestMs || atMs > this.startMs) {
      // The packet may have been stamped before the wall clock was stepped.
      const unsteppedMs = stampMs + this.#previousOffsetMs;
      if (unsteppedMs >= this.#earliestMs && unsteppedMs <= this.startMs) atMs = unsteppedMs;
      else if (atMs > this.startMs) atMs = Math.min(atMs, this.#nowMs());
    }
    return (this.#earliestMs = Math.max(this.#earliestMs, atMs));
  }
}
