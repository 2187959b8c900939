import type { Frame } from '../../model/frame.js';
import { UNIVERSE_SIZE } from '../../model/wall.js';
import { Source, type Claim, type Universe } from './sources.js';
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

/** The first slot after `slot` at which a source's claim may differ. */
function claimEnd({ length, sendsFrom, sendsTo, slotPriorities }: Source, slot: number): number {
  let end = UNIVERSE_SIZE;
  for (const edge of [length, sendsFrom, sendsTo]) if (edge > slot && edge < end) end = edge;
  if (!slotPriorities) return end;
  let next = slot + 1;
  while (next < end && slotPriorities[next] === slotPriorities[slot]) next++;
  return next;
}

function claimsOf(sources: readonly Source[]): Claim[] {
  const claims: Claim[] = [];
  const ends = sources.map(() => 0);
  for (let from = 0, to; from < UNIVERSE_SIZE; from = to) {
    let best = NO_CLAIM;
    to = UNIVERSE_SIZE;
    for (let index = 0; index < sources.length; index++) {
      if (ends[index]! <= from) ends[index] = claimEnd(sources[index]!, from);
      to = Math.min(to, ends[index]!);
      best = Math.max(best, claimAt(sources[index]!, from));
    }
    const highest = best === NO_CLAIM ? [] : sources.filter((source) => claimAt(source, from) === best);
    const last = claims.at(-1);
    if (last?.sources.length === highest.length && last.sources.every((each, at) => each === highest[at])) last.to = to;
    else claims.push({ from, to, sources: highest });
  }
  return claims;
}

/** Works out who has which of a universe's slots, and so who is on show. It holds until their claims change. */
export function assignClaims(universe: Universe, sources: readonly Source[]): void {
  const sole = sources.length === 0 ? undefined : soleWinner(sources, universe.extent);
  if (sole || sources.length === 0) {
    universe.assign(sole ?? [], sole ? [sole] : []);
    return;
  }
  const claims = claimsOf(sources);
  const shown = claims.flatMap((claim) => (claim.from < universe.extent ? claim.sources : []));
  // Equals are all on show, whichever has the higher values just now.
  const isMerged = ({ priority, slotPriorities }: Source): boolean =>
    !slotPriorities && shown.some((other) => !other.slotPriorities && other.priority === priority);
  const winners = sources.filter((source) => shown.includes(source) || isMerged(source));
  universe.assign(claims.length === 1 && shown.length === 1 ? shown[0] : claims, winners);
}

function writeClaim({ from, to, sources }: Claim, merge: Universe['merge'], values: Uint8Array, start: number): void {
  let first = sources[0]!;
  if (merge === 'ltp') for (const source of sources) if (source.changeOrder > first.changeOrder) first = source;
  const { levels } = first;
  if (to - from === UNIVERSE_SIZE) values.set(levels, start);
  else for (let slot = from; slot < to; slot++) values[start + slot] = levels[slot]!;
  for (let index = 1; merge === 'htp' && index < sources.length; index++) {
    const others = sources[index]!.levels;
    for (let slot = from; slot < to; slot++) {
      // The higher of the two, by arithmetic, because branches on picture data cannot be predicted.
      const excess = others[slot]! - values[start + slot]!;
      values[start + slot] = others[slot]! - (excess & (excess >> 31));
    }
  }
}

/** Writes a universe's slots as its claims say. Those that nobody claims keep their values, or with `blanks`, go dark. */
export function writeUniverse({ claims, index, merge }: Universe, frame: Frame, blanks: boolean): void {
  if (claims instanceof Source) {
    frame.write(index, claims.rows.sentLevelsOf(claims.row));
    return;
  }
  if (!claims?.length) return;
  const start = index * UNIVERSE_SIZE;
  for (const claim of claims) {
    const isClaimed = claim.sources.length > 0;
    if (isClaimed) writeClaim(claim, merge, frame.values, start);
    else if (blanks) frame.values.fill(0, start + claim.from, start + claim.to);
    const isKnown = isClaimed && frame.knownRun[index]! >= claim.to;
    if (!isKnown && (isClaimed || blanks)) frame.known.fill(Number(isClaimed), start + claim.from, start + claim.to);
  }
  frame.edited(index);
}
