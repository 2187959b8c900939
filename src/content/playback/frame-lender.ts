import { getOrAdd } from '../../common/maps.js';
import type { Chunk } from './decoder.js';
import type { TimedItem } from './playable.js';

/** Smaller frames make too little garbage to matter. */
const LEAST_BYTES = 16_384;

/**
 * Gives players their frames in memory that threads share, and uses it again once they have been played. Copies would
 * live long enough to need a full collection of garbage, which would stop a large wall's show about once a second.
 */
export class FrameLender {
  /** For each player, the oldest first. */
  readonly #lent = new Map<number, Uint8Array[]>();
  #free: Uint8Array[] = [];

  /** `needed` is how many of the last items that it was given the player may still read. */
  lend(id: number, chunk: Chunk, needed: number): Chunk {
    const lent = getOrAdd(this.#lent, id, (): Uint8Array[] => []);
    this.#free.push(...lent.splice(0, Math.max(0, lent.length - needed)));
    const shared = (item: TimedItem): TimedItem => {
      if (!('picture' in item) || chunk.kind === 'still') return item;
      const own = item.picture.rgb;
      if (!(own instanceof Uint8Array) || own.length < LEAST_BYTES) return item;
      const rgb = this.#take(own.length);
      rgb.set(own);
      lent.push(rgb);
      return { ...item, picture: { ...item.picture, rgb } };
    };
    return { ...chunk, items: chunk.items.map(shared) };
  }

  /** The player has ended. */
  takeBack(id: number): void {
    this.#free.push(...(this.#lent.get(id) ?? []));
    this.#lent.delete(id);
  }

  #take(length: number): Uint8Array {
    // Those of another length were for a wall of another size.
    this.#free = this.#free.filter((each) => each.length === length);
    return this.#free.pop() ?? new Uint8Array(new SharedArrayBuffer(length));
  }
}
