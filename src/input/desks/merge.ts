import type { Frame } from '../../model/frame.js';
import { UNIVERSE_SIZE } from '../../model/wall.js';
import type { Source, Universe } from './sources.js';
import type { SourceView, UniverseView } from './views.js';

const NO_CLAIM = -2;
const LAPSED_CLAIM = -1;

/** A source's priority for a slot. It has no claim on one that it has never sent, or that its priorities give up. */
function claimAt({ length, sendsFrom, sendsTo, slotPriorities, priority }: SourceView, slot: number): number {
  if (slot >= length || slotPriorities?.[slot] === 0) return NO_CLAIM;
  if (slot < sendsFrom || slot >= sendsTo) return LAPSED_CLAIM;
  return slotPriorities ? slotPriorities[slot]! : priority;
}

/** True if a source that is on show in a universe is sending this slot now. */
export const isSent = ({ winners }: UniverseView, slot: number): boolean =>
  winners.some((source) => claimAt(source, slot) >= 0);

/** True if one source that is on show is sending every slot of a universe that the wall reads. */
export const isSentWhole = ({ winners, extent }: UniverseView): boolean =>
  winners.some((source) => !source.slotPriorities && claimAt(source, 0) >= 0 && claimAt(source, extent - 1) >= 0);

const strengthAt = (source: SourceView, slot: number, merge: Universe['merge']): number =>
  merge === 'htp' ? source.levels[slot]! : source.changeOrder;

/** The source that a slot follows, if any claims it. */
export function slotWinner<Each extends SourceView>(
  sources: readonly Each[],
  slot: number,
  merge: Universe['merge'],
): Each | undefined {
  let winner: Each | undefined;
  let best = NO_CLAIM;
  for (const source of sources) {
    const claim = claimAt(source, slot);
    if (
      claim > best ||
      (winner && claim === best && strengthAt(source, slot, merge) > strengthAt(winner, slot, merge))
    ) {
      winner = source;
      best = claim;
    }
  }
  return winner;
}

/** The source that has every slot of the wall's to itself, if there is one. */
function soleWinner(sources: readonly Source[], extent: number): Source | undefined {
  if (sources.length === 1) return sources[0]!.slotPriorities ? undefined : sources[0];
  const top = sources.reduce((best, source) => (source.priority > best.priority ? source : best));
  const isBeaten = (other: Source): boolean =>
    other.priority < top.priority && top.sendsFrom === 0 && top.sendsTo >= Math.min(extent, other.length);
  return sources.every((other) => !other.slotPriorities && (other === top || isBeaten(other))) ? top : undefined;
}

function mergeSlots(universe: Universe, sources: readonly Source[], frame: Frame, blanks: boolean): void {
  const start = universe.index * UNIVERSE_SIZE;
  const shown = new Set<Source>();
  let latest: Source | undefined;
  for (let slot = 0; slot < UNIVERSE_SIZE; slot++) {
    const winner = slotWinner(sources, slot, universe.merge);
    if (winner) {
      frame.values[start + slot] = winner.levels[slot]!;
      frame.known[start + slot] = 1;
    } else if (blanks) {
      frame.values[start + slot] = frame.known[start + slot] = 0;
    }
    if (winner && winner !== latest && slot < universe.extent) shown.add((latest = winner));
  }
  // Equals are all on show, whichever has the higher values just now.
  const isMerged = ({ priority, slotPriorities }: Source): boolean =>
    !slotPriorities && [...shown].some((other) => !other.slotPriorities && other.priority === priority);
  universe.winners = sources.filter((source) => shown.has(source) || isMerged(source));
  frame.edited(universe.index);
}

/** Writes a universe's slots from `sources`. Those that nobody claims keep their values, or with `blanks`, go dark. */
export function mergeUniverse(universe: Universe, sources: readonly Source[], frame: Frame, blanks: boolean): void {
  if (sources.length === 0) {
    universe.winners = [];
    return;
  }
  const source = soleWinner(sources, universe.extent);
  if (!source) {
    mergeSlots(universe, sources, frame, blanks);
    return;
  }
  if (universe.winners.length !== 1 || universe.winners[0] !== source) universe.winners = [source];
  frame.write(
    universe.index,
    source.length === UNIVERSE_SIZE ? source.levels : source.levels.subarray(0, source.length),
  );
}
