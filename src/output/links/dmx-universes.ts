import { getOrAdd } from '../../common/maps.js';
import { UNIVERSE_WAIT_MS, UNIVERSE_SIZE, type OutputSettings } from '../../model/wall.js';
import { HEADER_BYTES, Kind, readHeader } from '../../stream/record.js';
import type { Batch } from '../../stream/writer.js';
import { DMX_MODULE_CHANNELS, dmxPositions, MODULES_PER_UNIVERSE, universeOf } from '../targets/dmx-layout.js';

export interface DmxUniverse {
  /** From 0, on this output. */
  readonly index: number;
  readonly slots: Uint8Array;
}

interface FillingUniverse extends DmxUniverse {
  /** The positions of its modules that have had no data. */
  readonly awaited: Set<number>;
  readonly firstDataMs: number;
}

/** Takes levels records, whose addresses are DMX positions, apart into the universes of a DMX output. */
export class DmxUniverses {
  readonly #settings: () => OutputSettings;
  #patch: { settings: OutputSettings; positions: Set<number> } | undefined;
  readonly #universes = new Map<number, FillingUniverse>();

  /** A reload may change `settings`. What each position was last sent stays until a record replaces it. */
  constructor(settings: () => OutputSettings) {
    this.#settings = settings;
  }

  /**
   * The universes to send after this batch. One waits for both of its modules, as a module waits for its universes:
   * a zero sent in place of "no data yet" would black out a module that still holds its picture from before a restart.
   */
  take({ bytes, ends }: Batch, nowMs: number): DmxUniverse[] {
    const touched = new Set<FillingUniverse>();
    for (const start of [0, ...ends.slice(0, -1)]) {
      const { kind, address, count, length } = readHeader(bytes, start)!;
      if (kind !== Kind.levels) continue;
      for (
        let position = address, from = start + HEADER_BYTES;
        position < address + count;
        position++, from += length / count
      ) {
        const universe = this.#universeAt(universeOf(position), nowMs);
        bytes.copy(
          universe.slots,
          (position % MODULES_PER_UNIVERSE) * DMX_MODULE_CHANNELS,
          from,
          from + length / count,
        );
        universe.awaited.delete(position);
        touched.add(universe);
      }
    }
    return [...touched].filter(
      ({ awaited, firstDataMs }) => awaited.size === 0 || nowMs - firstDataMs >= UNIVERSE_WAIT_MS,
    );
  }

  /** True if the output has a module in this universe now. */
  carries(index: number): boolean {
    return this.#positionsIn(index).length > 0;
  }

  #positionsIn(index: number): number[] {
    const settings = this.#settings();
    if (this.#patch?.settings !== settings) this.#patch = { settings, positions: new Set(dmxPositions(settings)) };
    const { positions } = this.#patch;
    const all = Array.from({ length: MODULES_PER_UNIVERSE }, (_, at) => index * MODULES_PER_UNIVERSE + at);
    return all.filter((position) => positions.has(position));
  }

  #universeAt(index: number, nowMs: number): FillingUniverse {
    return getOrAdd(this.#universes, index, () => {
      const awaited = new Set(this.#positionsIn(index));
      return { index, slots: new Uint8Array(UNIVERSE_SIZE), awaited, firstDataMs: nowMs };
    });
  }
}
