/** A bounded table whose entries leave once they have not been touched for a while. */
export class RecentTable<Key, Value> {
  readonly #entries = new Map<Key, { value: Value; touchedMs: number }>();
  readonly #limit: number;
  readonly #keepMs: number;
  readonly #onOverflow: () => void;
  #refusedMs = -Infinity;
  #prunedMs = -Infinity;

  /** `onOverflow` is called once for each spell of being full. */
  constructor(limit: number, keepMs: number, onOverflow: () => void) {
    this.#limit = limit;
    this.#keepMs = keepMs;
    this.#onOverflow = onOverflow;
  }

  /** The entry for `key`, made if there is none; undefined if there is no room for it. */
  touch(key: Key, nowMs: number, make: () => Value): Value | undefined {
    let entry = this.#entries.get(key);
    if (!entry) {
      if (this.#entries.size >= this.#limit && nowMs - this.#prunedMs >= 100) this.#prune(nowMs);
      if (this.#entries.size >= this.#limit) {
        if (nowMs - this.#refusedMs >= this.#keepMs) this.#onOverflow();
        this.#refusedMs = nowMs;
        return undefined;
      }
      this.#entries.set(key, (entry = { value: make(), touchedMs: nowMs }));
    }
    entry.touchedMs = nowMs;
    return entry.value;
  }

  get(key: Key): Value | undefined {
    return this.#entries.get(key)?.value;
  }

  /** When `key` was last touched, if it is still here. */
  touchedMs(key: Key): number {
    return this.#entries.get(key)?.touchedMs ?? -Infinity;
  }

  values(nowMs: number): Value[] {
    this.#prune(nowMs);
    return Array.from(this.#entries.values(), ({ value }) => value);
  }

  clear(): void {
    this.#entries.clear();
  }

  #prune(nowMs: number): void {
    this.#prunedMs = nowMs;
    for (const [key, { touchedMs }] of this.#entries) if (nowMs - touchedMs >= this.#keepMs) this.#entries.delete(key);
  }
}
