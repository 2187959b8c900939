/** How often `beat` is to be called. One that is much later means that the bridge was held up. */
export const BEAT_MS = 250;
/** The longest pause that a stall may leave in a recording, and the most by which a true pause is drawn out. */
const PAUSE_MS = 500;
/** A gap this long lies between two frames. */
const FRAME_GAP_MS = 5;

/**
 * The times that a recording gives its packets. While the bridge is held up, packets may be lost, or be timed only
 * when they are read. That gap would play back as a console that had gone, so it is left out, and then made up by
 * holding each of the next few frames for longer.
 */
export class RecorderClock {
  #beatMs: number;
  #stall = { fromMs: -Infinity, toMs: -Infinity };
  #lastMs = Infinity;
  #owedMs = 0;

  constructor(nowMs: number) {
    this.#beatMs = nowMs;
  }

  beat(nowMs: number): void {
    if (nowMs - this.#beatMs > PAUSE_MS) this.#stall = { fromMs: this.#beatMs, toMs: nowMs };
    this.#beatMs = nowMs;
  }

  timeOf(arrivalMs: number): number {
    const gapMs = arrivalMs - this.#lastMs;
    if (gapMs >= FRAME_GAP_MS) {
      // After a stall, a packet may be read before the next beat.
      if (arrivalMs > this.#beatMs) this.beat(arrivalMs);
      const deafMs = Math.min(arrivalMs, this.#stall.toMs) - Math.max(this.#lastMs, this.#stall.fromMs);
      this.#owedMs = deafMs > PAUSE_MS ? this.#owedMs + deafMs - PAUSE_MS : Math.max(0, this.#owedMs - PAUSE_MS);
    }
    this.#lastMs = arrivalMs;
    return arrivalMs - this.#owedMs;
  }
}
