import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that the parts which show it are told about. */
export class Watched<Value> {
  readonly #watchers = new Set<(value: Value) => void>();
  #value: Value;

  constructor(value: Value) {
    this.#value = value;
  }

  get value(): Value {
    return this.#value;
  }

  set value(value: Value) {
    this.#value = value;
    for (const watcher of this.#watchers) watcher(value);
  }

  /** Calls `watcher` now, and at each change until the result is called. */
  watch(watcher: (value: Value) => void): () => void {
    this.#watchers.add(watcher);
    watcher(this.#value);
    return () => void this.#watchers.delete(watcher);
  }
}

export function useWatched<Value>(watched: Watched<Value>): Value {
  const [, setValue] = useState(watched.value);
  useLayoutEffect(() => watched.watch(setValue), [watched]);
  return watched.value;
}
