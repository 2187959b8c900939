import type { SourceStatus, UniverseStatus } from '../model/status.js';
import type { InputParts } from './intake/intake.js';
import type { Source } from './desks/sources.js';

/** The status lists this many senders, those that are shown first. */
const MAX_LISTED = 64;
const STUCK_MEMORY_MS = 3000;

function syncOf(sources: readonly Source[], nowMs: number): SourceStatus['sync'] {
  if (sources.some((source) => source.isFrozenAt(nowMs))) return 'frozen';
  return sources.some((source) => source.hasSyncAt(nowMs)) ? 'held' : 'none';
}

export function sourceStatuses({ merger, sourceTable }: InputParts, nowMs: number): SourceStatus[] {
  const shown = new Set(merger.universes.flatMap(({ winners }) => winners.map((source) => source.sender)));
  const senders = [...new Set([...shown, ...sourceTable.senders.values()])].slice(0, MAX_LISTED);
  return senders.map((sender) => {
    const sources = [...sender.sources];
    const silentMs = Math.max(
      0,
      nowMs - sources.reduce((latest, source) => Math.max(latest, source.heardMs), -Infinity),
    );
    const { rate } = sender.desk;
    const isSteady = silentMs < Math.max(1000, 2000 / rate);
    return {
      id: sender.id,
      protocol: sender.protocol,
      origin: sender.isDemo ? 'demo' : 'live',
      name: sender.name,
      address: sender.address,
      priority: sources.reduce((highest, source) => Math.max(highest, source.stagedPriority), 0),
      universes: [...new Set(sources.map((source) => source.universe.number))]
        .filter((number) => number > 0)
        .sort((a, b) => a - b),
      rate: isSteady ? Math.round(rate * 10) / 10 : 0,
      silentMs: Math.round(silentMs),
      active: shown.has(sender),
      sync: syncOf(sources, nowMs),
      stuckSequence: nowMs - sender.stuckMs < STUCK_MEMORY_MS,
    };
  });
}

export function universeStatuses({ merger }: InputParts, nowMs: number): UniverseStatus[] {
  const wired = merger.universes.slice(0, merger.wall.universes.length);
  return wired.map(({ number, artnet, sacn, packets, lost, outOfOrder, heardMs, winners, usage }) => ({
    universe: number,
    artnet: artnet ?? null,
    sacn: sacn ?? null,
    packets,
    lost,
    outOfOrder,
    slots: usage.slots,
    used: usage.used,
    silentMs: heardMs === -Infinity ? null : Math.round(nowMs - heardMs),
    winners: winners.map((source) => source.sender.id),
  }));
}
