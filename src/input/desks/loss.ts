import { LOSS_MS } from '../../model/senders.js';
import { STAGGER_MS } from './admission.js';
import type { Desk, Source } from './sources.js';

/** A backup must be heard this long after the lost desk's last packet, so that a pulled cable does not show it. */
const BACKUP_PROOF_MS = 1000;

/**
 * Of things that a desk sends, those that have stopped while the desk itself went on. When one has timed out, the others
 * that are well on their way go with it, so that the wall changes once.
 */
export function outlived<Item>(desk: Desk, items: Iterable<Item>, heardMs: (item: Item) => number): Item[] {
  const lossMs = LOSS_MS[desk.protocol];
  // A desk that has just come back has not yet had time to send everything.
  const limitMs = desk.heardMs - desk.heardSinceMs < lossMs / 2 ? lossMs * 2 : lossMs;
  const stale = [...items].filter((item) => desk.heardMs - heardMs(item) > lossMs / 2);
  return stale.some((item) => desk.heardMs - heardMs(item) >= limitMs) ? stale : [];
}

/** A desk's terminated sources, once it is clear that its others are not about to follow. */
export function terminatedSources(desk: Desk, nowMs: number): Source[] {
  if (nowMs - desk.terminatedMs < STAGGER_MS) return [];
  const sources = [...desk.sources];
  const isSettled = sources.every(({ isTerminated, heardMs }) => isTerminated || heardMs > desk.terminatedMs);
  return isSettled ? sources.filter(({ isTerminated }) => isTerminated) : [];
}

function silentSources(desk: Desk, nowMs: number): Source[] {
  const heardMs = desk.heardMs === -Infinity ? desk.grewMs : desk.heardMs;
  if (nowMs - heardMs >= LOSS_MS[desk.protocol]) return [...desk.sources];
  return outlived(desk, desk.sources, (source) => source.heardMs);
}

/**
 * The sources to remove now. A silent desk that is being shown stays, with its look, until another proves that it is
 * still alive or all have timed out. Lower sources that have not proved it are marked as doubted.
 */
export function findLostSources(desks: Iterable<Desk>, nowMs: number): Source[] {
  const departures = Array.from(desks, (desk) => silentSources(desk, nowMs));
  const leaving = new Set(departures.flat());
  return departures.flatMap((sources) => {
    const proofMs = sources.reduce((latest, { heardMs }) => Math.max(latest, heardMs), -Infinity) + BACKUP_PROOF_MS;
    const isProven = ({ sender }: Source): boolean => sender.desk.confirmedMs > proofMs;
    const rivals = sources
      .filter((source) => source.universe.winners.includes(source))
      .map(({ universe }) => universe.sources.filter((other) => !leaving.has(other)));
    if (rivals.some((others) => others.length > 0 && !others.some(isProven))) return [];
    for (const other of rivals.flat()) {
      // One that is heard, but whose frames wait for sync, is not passed over for a lower one.
      if (other.sender.desk.heardMs <= proofMs && !other.universe.winners.includes(other))
        other.isDoubted = other.sender.desk.hasDoubtedSources = true;
    }
    return sources;
  });
}

/** The next time at which anything of a desk may time out. */
export function nextLossMs(desk: Desk): number {
  const lossMs = LOSS_MS[desk.protocol];
  let nextMs = Infinity;
  for (const { heardMs, isTerminated, slotPriorities, slotPrioritiesMs } of desk.sources) {
    nextMs = Math.min(nextMs, isTerminated ? desk.terminatedMs + STAGGER_MS : heardMs + lossMs);
    if (slotPriorities) nextMs = Math.min(nextMs, slotPrioritiesMs + lossMs);
  }
  return nextMs;
}
