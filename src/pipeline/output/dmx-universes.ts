import { UNIVERSE_WAIT_MS } from '../colour/wall-levels.js';
import { UNIVERSE_SIZE } from '../../model/wall.js';
import { HEADER_BYTES, Kind, readHeader } from '../stream/record.js';
import type { Batch } from '../stream/writer.js';

/** Formula 10 gives each module 192 channels, and a universe has room for two. */
export const DMX_MODULE_CHANNELS = 192;
export const MODULES_PER_UNIVERSE = 2;

export function universeCount(modules: number): number {
  return Math.ceil(modules / MODULES_PER_UNIVERSE);
}

export interface DmxUniverse {
  /** From 0, on this output. */
  readonly index: number;
  readonly slots: Uint8Array;
}

interface Gathering extends DmxUniverse {
  /** Its modules that have had no data. */
  readonly awaited: Set<number>;
  firstDataMs: number;
}

/** Takes levels records apart into the universes of a DMX output. */
export class DmxUniverses {
  readonly #addresses: () => readonly number[];
  #patched: readonly number[] | undefined;
  #places = new Map<number, { universe: Gathering; slot: number }>();

  /** A reload may change `addresses`. */
  constructor(addresses: () => readonly number[]) {
    this.#addresses = addresses;
  }

  /**
   * The universes to send after this batch. One waits for both of its modules, as a module waits for its universes:
   * a zero sent in place of "no data yet" would black out a module that still holds its picture from before a restart.
   */
  take({ bytes, ends }: Batch, nowMs: number): DmxUniverse[] {
    if (this.#patched !== this.#addresses()) this.#patch(this.#addresses());
    const touched = new Set<Gathering>();
    for (const start of [0, ...ends.slice(0, -1)]) {
      const { kind, address, count, length } = readHeader(bytes, start)!;
      if (kind !== Kind.levels) continue;
      for (let module = 0, from = start + HEADER_BYTES; module < count; module++, from += length / count) {
        const { universe, slot } = this.#places.get(address + module)!;
        bytes.copy(universe.slots, slot, from, from + length / count);
        universe.awaited.delete(address + module);
        universe.firstDataMs = Math.min(universe.firstDataMs, nowMs);
        touched.add(universe);
      }
    }
    return [...touched].filter(
      ({ awaited, firstDataMs }) => awaited.size === 0 || nowMs - firstDataMs >= UNIVERSE_WAIT_MS,
    );
  }

  #patch(addresses: readonly number[]): void {
    this.#patched = addresses;
    this.#places = new Map();
    for (let index = 0; index < universeCount(addresses.length); index++) {
      const members = addresses.slice(index * MODULES_PER_UNIVERSE, (index + 1) * MODULES_PER_UNIVERSE);
      const universe = {
        index,
        slots: new Uint8Array(UNIVERSE_SIZE),
        awaited: new Set(members),
        firstDataMs: Infinity,
      };
      for (const [place, address] of members.entries())
        this.#places.set(address, { universe, slot: place * DMX_MODULE_CHANNELS });
    }
  }
}
