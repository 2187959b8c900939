import { serialQueue } from '../common/sharing.js';

/** A desk sets its fixtures one after another, and that should make one version of the file. */
const GATHER_MS = 1000;

/** Gathers what a desk sets by RDM, by module address, and saves it. What fails is tried again with the next change. */
export class RdmSaver<Value> {
  readonly #save: (values: ReadonlyMap<number, Value>) => Promise<void>;
  readonly #onFailure: (error: unknown) => void;
  readonly #serialQueue = serialQueue();
  readonly #unsaved = new Map<number, Value>();
  #timer: NodeJS.Timeout | undefined;

  constructor(save: (values: ReadonlyMap<number, Value>) => Promise<void>, onFailure: (error: unknown) => void) {
    this.#save = save;
    this.#onFailure = onFailure;
  }

  note(values: ReadonlyMap<number, Value>): void {
    for (const [address, value] of values) this.#unsaved.set(address, value);
    this.#timer ??= setTimeout(() => void this.flush(), GATHER_MS);
  }

  /** Saves now what has been noted since the last try. */
  flush(): Promise<void> {
    const isDue = this.#timer !== undefined;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return this.#serialQueue(async () => {
      if (!isDue) return;
      const values = new Map(this.#unsaved);
      await this.#save(values);
      for (const [address, value] of values) if (this.#unsaved.get(address) === value) this.#unsaved.delete(address);
    }).catch(this.#onFailure);
  }
}
