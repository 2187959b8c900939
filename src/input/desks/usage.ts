export const SAMPLE_MS = 100;
const MEMORY_MS = 5000;

/** How much of a universe its senders fill. It tells how a desk has laid the wall out. */
export class Usage {
  /** The slots in its last packet. */
  slots = 0;
  /** The highest channel that has been above 0 in the last few seconds. */
  used = 0;

  #usedMs = -Infinity;
  #sampledMs = -Infinity;

  note(slots: Uint8Array, nowMs: number): void {
    if (nowMs - this.#sampledMs < SAMPLE_MS) return;
    let used = (this.slots = slots.length);
    while (used > 0 && slots[used - 1] === 0) used--;
    this.#sampledMs = nowMs;
    if (used < this.used && nowMs - this.#usedMs < MEMORY_MS) return;
    this.used = used;
    this.#usedMs = nowMs;
  }
}
