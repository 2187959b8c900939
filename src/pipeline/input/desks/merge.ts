import type { Frame } from '../../../model/frame.js';
import { UNIVERSE_SIZE } from '../../../model/wall.js';
import type { Source, Universe } from './sources.js';

/** A source's claim on a slot; -1 when its per-address priorities leave the slot alone. */
function priorityAt({ slotPriorities, priority }: Source, slot: number): number {
  return slotPriorities ? slotPriorities[slot]! || -1 : priority;
}

/** Between equal priorities. A slot that a source has never sent loses to any that has a value. */
function strengthAt(source: Source, slot: number, merge: Universe['merge']): number {
  if (slot >= source.length) return -1;
  return merge === 'htp' ? source.levels[slot]! : source.changeOrder;
}

/** The source that a slot follows, if any claims it. */
export function slotWinner(sources: readonly Source[], slot: number, merge: Universe['merge']): Source | undefined {
  let winner: Source | undefined;
  let best = -1;
  for (const source of sources) {
    const priority = priorityAt(source, slot);
    if (
      priority > best ||
      (winner && priority === best && strengthAt(source, slot, merge) > strengthAt(winner, slot, merge))
    ) {
      winner = source;
      best = priority;
    }
  }
  return winner;
}

function showOne(universe: Universe, source: Source, frame: Frame): void {
  if (universe.winners.length !== 1 || universe.winners[0] !== source) universe.winners = [source];
  frame.write(
    universe.index,
    source.length === UNIVERSE_SIZE ? source.levels : source.levels.subarray(0, source.length),
  );
}

/** Writes a universe's slots from `sources`, which all have levels. With none, the frame keeps its values. */
export function mergeUniverse(universe: Universe, sources: readonly Source[], frame: Frame): void {
  if (sources.length === 1 && !sources[0]!.slotPriorities) {
    showOne(universe, sources[0]!, frame);
    return;
  }
  const isPerAddress = sources.some((source) => source.slotPriorities);
  const top = Math.max(...sources.map((source) => source.priority));
  const rivals = isPerAddress ? sources : sources.filter((source) => source.priority === top);
  if (rivals.length === 0) {
    universe.winners = [];
    return;
  }
  if (rivals.length === 1 && !isPerAddress) {
    showOne(universe, rivals[0]!, frame);
    return;
  }

  const start = universe.index * UNIVERSE_SIZE;
  const owners: Source[] = isPerAddress ? [] : [...rivals];
  for (let slot = 0; slot < UNIVERSE_SIZE; slot++) {
    const winner = slotWinner(rivals, slot, universe.merge);
    if (!winner) {
      frame.values[start + slot] = frame.known[start + slot] = 0;
    } else if (slot < winner.length) {
      frame.values[start + slot] = winner.levels[slot]!;
      frame.known[start + slot] = 1;
      if (isPerAddress && !owners.includes(winner)) owners.push(winner);
    }
  }
  universe.winners = owners;
  frame.edited(universe.index);
}
