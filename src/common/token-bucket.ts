/** Allows a burst, then a steady rate. */
export class TokenBucket {
  readonly #size: number;
  readonly #perMs: number;
  #tokens: number;
  #filledMs = -Infinity;

  constructor(size: number, perSecond: number) {
    this.#size = this.#tokens = size;
    this.#perMs = perSecond / 1000;
  }

  take(nowMs: number, count = 1): boolean {
    this.#tokens = Math.min(this.#size, this.#tokens + (nowMs - this.#filledMs) * this.#perMs);
    this.#filledMs = nowMs;
    if (this.#tokens < count) return false;
    this.#tokens -= count;
    return true;
  }
}
