import type { SourceStatus, UniverseStatus } from '../../model/status.js';
import { isArtSynchronised } from './intake/artnet.js';
import { isPushing } from './intake/ddp.js';
import type { Receiver } from './receiver.js';
import type { Sender } from './desks/sources.js';

/** The status lists this many senders, those that are shown first. */
const MAX_LISTED = 64;
const STUCK_MEMORY_MS = 3000;

function syncOf(receiver: Receiver, sender: Sender, nowMs: number): SourceStatus['sync'] {
  if (sender.protocol !== 'sacn')
    return (sender.protocol === 'artnet' ? isArtSynchronised : isPushing)(sender, nowMs) ? 'held' : 'none';
  const isAlive = ({ syncAddress }: { syncAddress: number }): boolean => receiver.sacn.isSyncAlive(syncAddress, nowMs);
  if (!sender.held.every(isAlive)) return 'frozen';
  return [...sender.sources].some(isAlive) ? 'held' : 'none';
}

export function sourceStatuses(receiver: Receiver, nowMs: number): SourceStatus[] {
  const shown = new Set(receiver.patchbay.universes.flatMap(({ winners }) => winners.map((source) => source.sender)));
  const senders = [...new Set([...shown, ...receiver.patchbay.senders.values()])].slice(0, MAX_LISTED);
  return senders.map((sender) => {
    const sources = [...sender.sources];
    const silentMs = Math.max(
      0,
      nowMs - sources.reduce((latest, source) => Math.max(latest, source.heardMs), -Infinity),
    );
    const isSteady = silentMs < Math.max(1000, sender.frameIntervalMs * 2);
    return {
      id: sender.id,
      protocol: sender.protocol,
      origin: sender.origin,
      name: sender.name,
      address: sender.address,
      priority: sources.reduce((highest, source) => Math.max(highest, source.stagedPriority), 0),
      universes: [...new Set(sources.map((source) => source.universe.number))].sort((a, b) => a - b),
      rate: isSteady ? Math.round(10_000 / Math.max(0.1, sender.frameIntervalMs)) / 10 : 0,
      silentMs: Math.round(silentMs),
      active: shown.has(sender),
      sync: syncOf(receiver, sender, nowMs),
      stuckSequence: nowMs - sender.stuckMs < STUCK_MEMORY_MS,
    };
  });
}

export function universeStatuses({ patchbay }: Receiver, nowMs: number): UniverseStatus[] {
  return patchbay.universes.map(({ number, artnet, sacn, packets, lost, outOfOrder, heardMs, winners }) => ({
    universe: number,
    artnet: artnet ?? null,
    sacn: sacn ?? null,
    packets,
    lost,
    outOfOrder,
    silentMs: heardMs === -Infinity ? null : Math.round(nowMs - heardMs),
    winners: winners.map((source) => source.sender.id),
  }));
}
