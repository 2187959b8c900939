import type { InputSettings } from '../../model/wall.js';
import { STAGGER_MS } from './admission.js';
import type { Desk, Source } from './sources.js';

/** A backup must be heard this long after the lost desk's last packet, so that a pulled cable does not show it. */
const BACKUP_PROOF_MS = 1000;

type Timeouts = InputSettings['timeoutsMs'];

/** A desk may repeat an unchanging universe seldom, so a short time-out holds only for a desk that is wholly silent. */
const sourceLossMs = (desk: Desk, timeouts: Timeouts): number => Math.max(desk.usualLossMs, timeouts[desk.protocol]);

/**
 * Of things that a desk sends, those that have stopped while the desk itself went on. When one has timed out, the others
 * that are well on their way go with it, so that the wall changes once.
 */
export function outlived<Item>(
  desk: Desk,
  items: Iterable<Item>,
  heardMs: (item: Item) => number,
  lossMs = desk.usualLossMs,
): Item[] {
  // A desk that has just come back has not yet had time to send everything.
  const limitMs = desk.heardMs - desk.heardSinceMs < lossMs / 2 ? lossMs * 2 : lossMs;
  const stale: Item[] = [];
  for (const item of items) if (desk.heardMs - heardMs(item) > lossMs / 2) stale.push(item);
  return stale.some((item) => desk.heardMs - heardMs(item) >= limitMs) ? stale : [];
}

/** A desk's terminated sources, once it is clear that its others are not about to follow. */
export function terminatedSources(desk: Desk, nowMs: number): Source[] {
  if (desk.terminations === 0 || nowMs - desk.terminatedMs < STAGGER_MS) return [];
  const sources = [...desk.sources];
  const isSettled = sources.every(({ isTerminated, heardMs }) => isTerminated || heardMs > desk.terminatedMs);
  return isSettled ? sources.filter(({ isTerminated }) => isTerminated) : [];
}

const lastHeardMs = ({ heardMs, grewMs }: Desk): number => (heardMs === -Infinity ? grewMs : heardMs);

function silentSources(desk: Desk, timeouts: Timeouts, nowMs: number): Source[] {
  if (nowMs - lastHeardMs(desk) >= timeouts[desk.protocol]) return [...desk.sources];
  return outlived(desk, desk.sources, (source) => source.heardMs, sourceLossMs(desk, timeouts));
}

/**
 * The sources to remove now. A silent desk that is being shown stays, with its look, until another proves that it is
 * still alive or all have timed out. Lower sources that have not proved it are marked as doubted.
 */
export function findLostSources(desks: Iterable<Desk>, timeouts: Timeouts, nowMs: number): Source[] {
  const departures = Array.from(desks, (desk) => silentSources(desk, timeouts, nowMs));
  const leaving = new Set(departures.flat());
  return departures.flatMap((sources) => {
    if (!sources[0]) return [];
    const lastMs = sources.reduce((latest, { heardMs }) => Math.max(latest, heardMs), -Infinity);
    const proofMs = lastMs + Math.min(BACKUP_PROOF_MS, timeouts[sources[0].desk.protocol] / 2);
    const isProven = ({ sender }: Source): boolean => sender.desk.confirmedMs > proofMs;
    const rivals = sources
      .filter((source) => source.isShown)
      .map(({ universe }) => universe.sources.filter((other) => !leaving.has(other)));
    if (rivals.some((others) => others.length > 0 && !others.some(isProven))) return [];
    for (const other of rivals.flat()) {
      // One that is heard, but whose frames wait for sync, is not passed over for a lower one.
      if (other.sender.desk.heardMs <= proofMs && !other.isShown) {
        other.isDoubted = other.desk.hasDoubtedSources = true;
        other.universe.forgetClaims();
      }
    }
    return sources;
  });
}

/** The next time at which anything of a desk may time out. */
export function nextLossMs(desk: Desk, timeouts: Timeouts): number {
  const lossMs = sourceLossMs(desk, timeouts);
  let nextMs = lastHeardMs(desk) + timeouts[desk.protocol];
  for (const { heardMs, isTerminated, slotPriorities, slotPrioritiesMs } of desk.sources) {
    nextMs = Math.min(nextMs, isTerminated ? desk.terminatedMs + STAGGER_MS : heardMs + lossMs);
    if (slotPriorities) nextMs = Math.min(nextMs, slotPrioritiesMs + desk.usualLossMs);
  }
  return nextMs;
}
