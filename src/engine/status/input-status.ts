import type { Engine } from '../engine.js';
import { isSentWhole } from '../../input/merged.js';
import type { Status } from '../../model/status.js';

/** The desks and the universes, with a file that is playing where it can be seen. */
export function inputStatus({ receiver, compositor }: Engine, nowMs: number): Pick<Status, 'sources' | 'universes'> {
  const played = compositor.isFallbackSeen ? (compositor.fallback?.source.describe?.() ?? []) : [];
  const shown = played.filter(({ active }) => active).map(({ id, universes }) => ({ id, numbers: new Set(universes) }));
  const universes = receiver.universeStatuses(nowMs).map((status, index) => {
    const ids = shown.filter(({ numbers }) => numbers.has(status.universe)).map(({ id }) => id);
    if (ids.length === 0 || isSentWhole(receiver.universes[index]!)) return status;
    return { ...status, winners: [...status.winners, ...ids], silentMs: 0 };
  });
  return { sources: [...receiver.sourceStatuses(nowMs), ...played], universes };
}
