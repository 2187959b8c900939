import { UNIVERSE_SIZE, type Wall } from '../model/wall.js';

/** Where a wall's modules lie in a frame, as flat tables, so that a tick follows no pointers. */
export interface SlotPlan {
  /** The universes of module `n` are `universes[universesFrom[n]]` up to the next module's. */
  readonly universesFrom: Uint32Array;
  readonly universes: Uint32Array;
  /** For each universe, how many slots from its first the patch needs. */
  readonly extents: Uint16Array;
  /** For each module whose pixels lie end to end in its own order, the first slot; -1 for the others. */
  readonly straightFrom: Int32Array;
}

function isStraight(slotOf: Uint32Array, first: number, end: number, step: number): boolean {
  for (let pixel = first + 1; pixel < end; pixel++) if (slotOf[pixel] !== slotOf[pixel - 1]! + step) return false;
  return true;
}

function need(extents: Uint16Array, slot: number, count: number): void {
  for (let universe = (slot / UNIVERSE_SIZE) | 0, end = (slot % UNIVERSE_SIZE) + count; end > 0; end -= UNIVERSE_SIZE) {
    extents[universe] = Math.max(extents[universe]!, Math.min(end, UNIVERSE_SIZE));
    universe++;
  }
}

function needEach(extents: Uint16Array, slotOf: Uint32Array, first: number, end: number, count: number): void {
  for (let pixel = first; pixel < end; pixel++) need(extents, slotOf[pixel]!, count);
}

export function planSlots({ modules, panel, slotOf, channelsPerPixel, universes: all }: Wall): SlotPlan {
  const pixels = panel.width * panel.height;
  const universesFrom = new Uint32Array(modules.length + 1);
  const universes: number[] = [];
  const extents = new Uint16Array(all.length);
  const straightFrom = new Int32Array(modules.length).fill(-1);
  for (let index = 0, first = 0; index < modules.length; index++, first += pixels) {
    for (const universe of modules[index]!.universeIndexes) universes.push(universe);
    universesFrom[index + 1] = universes.length;
    if (isStraight(slotOf, first, first + pixels, channelsPerPixel))
      need(extents, (straightFrom[index] = slotOf[first]!), pixels * channelsPerPixel);
    else needEach(extents, slotOf, first, first + pixels, channelsPerPixel);
  }
  return { universesFrom, universes: Uint32Array.from(universes), extents, straightFrom };
}
