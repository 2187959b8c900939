import { LOSS_MS, type Sender, type Source, type Universe } from './sources.js';

/** A backup must be heard this long after the lost source's last packet, so that a pulled cable does not show it. */
const BACKUP_PROOF_MS = 1000;
/** A sender's universes that fell silent within this time of each other are lost in one tick. */
const SAME_FRAME_MS = 50;

export function hasTimedOut(source: Source, nowMs: number): boolean {
  return nowMs - source.heardMs >= LOSS_MS[source.sender.protocol];
}

/**
 * True if a source's levels went on after its per-address priorities stopped. Those come only once a second, so when a
 * cable is pulled they time out first, and must not hand the wall to a rival.
 */
export function outlivesPriorities(source: Source): boolean {
  return source.heardMs - source.slotPrioritiesMs > LOSS_MS.sacn / 2;
}

/** For each sender with a timed-out source, the time of that source's last packet. */
function silentSince(universes: readonly Universe[], nowMs: number): Map<Sender, number> {
  const since = new Map<Sender, number>();
  for (const universe of universes) {
    for (const source of universe.sources) {
      if (hasTimedOut(source, nowMs))
        since.set(source.sender, Math.max(since.get(source.sender) ?? -Infinity, source.heardMs));
    }
  }
  return since;
}

/**
 * The sources to remove now. A timed-out source that is being shown stays, with its look, until another source proves
 * that it is still alive or all have timed out. Lower sources that have not proved it are marked as doubted.
 */
export function findLostSources(universes: readonly Universe[], nowMs: number): Source[] {
  const since = silentSince(universes, nowMs);
  if (since.size === 0) return [];
  const lastHeard = (source: Source): number | undefined => {
    const silentMs = since.get(source.sender);
    return silentMs !== undefined && source.heardMs <= silentMs + SAME_FRAME_MS ? source.heardMs : undefined;
  };

  const lost: Source[] = [];
  for (const { sources, winners } of universes) {
    const remaining = sources.filter((source) => lastHeard(source) === undefined);
    for (const source of sources) {
      const heardMs = lastHeard(source);
      if (heardMs === undefined) continue;
      if (winners.includes(source) && remaining.length > 0) {
        const unproven = remaining.filter((other) => other.confirmedMs <= heardMs + BACKUP_PROOF_MS);
        if (unproven.length === remaining.length) continue;
        for (const other of unproven) if (!winners.includes(other)) other.isDoubted = true;
      }
      lost.push(source);
    }
  }
  return lost;
}
