/** A batch that has waited this long for its acknowledgement is a backlog. A delayed ACK takes up to 200 ms. */
const BACKLOG_MS = 240;
/** A poll of the kernel costs about a millisecond of system time, so they are close together only while they hold a board back. */
const SOONEST_POLL_MS = 15;
const LATEST_POLL_MS = 250;
/** Once the limit has grown to this many batches, it is lifted. */
const TRUSTED_BATCHES = 64;

/**
 * How many batches may wait in the kernel for a board. There is no limit until one is seen to be late; then it is one,
 * and grows as the board takes them in good time. So a slow board settles at the pictures that it can really take.
 */
export class SendWindow {
  readonly #waiting: { end: number; sentMs: number }[] = [];
  #written = 0;
  #limit = Infinity;

  get hasRoom(): boolean {
    return this.#waiting.length < this.#limit;
  }

  sent(bytes: number, nowMs: number): void {
    this.#waiting.push({ end: (this.#written += bytes), sentMs: nowMs });
  }

  /** A poll that began at `atMs` found `unacknowledged` bytes. */
  saw(unacknowledged: number, atMs: number): void {
    const waiting = this.#waiting;
    const before = waiting.length;
    while (waiting[0] && waiting[0].end <= this.#written - unacknowledged) waiting.shift();
    if (waiting[0] && atMs - waiting[0].sentMs > BACKLOG_MS) this.#limit = 1;
    else if (waiting.length < before) this.#limit = this.#limit < TRUSTED_BATCHES ? this.#limit + 1 : Infinity;
  }

  /** The time until the next poll; undefined while no batch is waiting. */
  pollAfterMs(nowMs: number): number | undefined {
    if (!this.#waiting[0]) return undefined;
    const ageMs = nowMs - this.#waiting[0].sentMs;
    const wanted = this.#limit === Infinity ? LATEST_POLL_MS - ageMs : Math.max(this.#limit * 4, ageMs / 8);
    return Math.min(LATEST_POLL_MS, Math.max(SOONEST_POLL_MS, wanted));
  }
}
