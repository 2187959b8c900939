import type { Origin } from '../../../model/status.js';
import { decodeArtNet, type ArtDmx, type ArtNetRequest } from '../../protocols/artnet.js';
import { BURST_GAP_MS } from '../desks/framer.js';
import { sequenceStep, skipsZero, type InputParts, type Intake } from './intake.js';
import { DEFAULT_PRIORITY, type Sender, type Source, type Universe } from '../desks/sources.js';

const SYNC_LOSS_MS = 4000;

export type RequestHandler = (request: ArtNetRequest, address: string, nowMs: number) => void;

const idOf = (address: string, origin: Origin): string => `${origin === 'live' ? '' : `${origin}:`}artnet:${address}`;

const isMerging = ({ sender, universe }: Source): boolean =>
  universe.sources.length > 1 &&
  universe.sources.some((other) => other.sender !== sender && other.sender.protocol === 'artnet');

/** ArtDmx and ArtSync. Requests to the node are passed on. */
export class ArtNetIntake implements Intake {
  readonly #parts: InputParts;
  readonly #onRequest: RequestHandler;
  #latest: Sender | undefined;

  constructor(parts: InputParts, onRequest: RequestHandler) {
    this.#parts = parts;
    this.#onRequest = onRequest;
  }

  receive(packet: Uint8Array, address: string, nowMs: number, origin: Origin): void {
    const message = decodeArtNet(packet);
    if (message.type === 'dmx') this.#dmx(message, address, nowMs, origin);
    else if (message.type === 'sync') this.#sync(address, nowMs, origin);
    else if (message.type === 'refused') this.#parts.drops[message.cause]++;
    else if (message.type !== 'reply' && origin === 'live') this.#onRequest(message, address, nowMs);
  }

  advance(nowMs: number): void {
    const { framer } = this.#parts;
    for (const sender of framer.holdingSenders) {
      if (sender.protocol === 'artnet' && !isArtSynchronised(sender, nowMs)) framer.release(sender, nowMs);
    }
  }

  #dmx(dmx: ArtDmx, address: string, nowMs: number, origin: Origin): void {
    const { patchbay, framer, drops, standIns, sightings } = this.#parts;
    if (dmx.lengthMismatch) drops.lengthMismatch++;
    const universe = patchbay.find('artnet', dmx.universe);
    if (!standIns.admit(origin, universe !== undefined, nowMs)) return;
    if (!universe) {
      drops.unpatched++;
      sightings.noteUnpatched('artnet', dmx.universe, address, nowMs);
      return;
    }
    let sender = this.#latest;
    if (sender?.address !== address || sender.origin !== origin || sender.sources.size === 0) {
      sender = this.#latest = patchbay.sender(idOf(address, origin), 'artnet', origin, address);
    }
    const source = this.#sourceFor(sender, universe, dmx.physical, nowMs);
    if (!source) {
      drops.tooManySources++;
      return;
    }

    // The same packet by a second route says nothing about frames, and must not start one.
    const mayBeCopy = dmx.sequence === source.sequence && (dmx.sequence !== 0 || nowMs - source.heardMs < BURST_GAP_MS);
    const followsOn = this.#count(source, dmx.sequence);
    if (mayBeCopy && !source.isDoubted && source.repeats(dmx.slots)) {
      drops.duplicate++;
      source.heardMs = source.confirmedMs = universe.heardMs = nowMs;
      return;
    }
    const isHeld = isArtSynchronised(sender, nowMs);
    if (!isHeld && sender.held.length > 0) framer.release(sender, nowMs);
    framer.startPacket(sender, source.waitsFor === 'burst' && !source.repeats(dmx.slots), followsOn, nowMs);
    source.heardMs = universe.heardMs = nowMs;
    source.stage(dmx.slots);
    if (isHeld) {
      framer.hold(source);
    } else {
      framer.addToBurst(source);
      framer.endIfFull(sender, nowMs);
    }
  }

  #sourceFor(sender: Sender, universe: Universe, physical: number, nowMs: number): Source | undefined {
    const { patchbay } = this.#parts;
    const { exclusive } = universe;
    if (exclusive === 'next') {
      for (const other of universe.sources)
        if (other.sender !== sender && other.sender.protocol === 'artnet') patchbay.remove(other);
    } else if (exclusive && exclusive.sender !== sender) {
      return undefined;
    }
    const source = patchbay.source(sender, universe, physical, DEFAULT_PRIORITY, nowMs);
    if (exclusive === 'next') universe.exclusive = source;
    // A second address has joined, so the first one's ArtSync no longer counts.
    if (source?.length === 0 && isMerging(source)) {
      for (const other of universe.sources) if (other.sender.protocol === 'artnet') other.sender.syncedMs = -Infinity;
    }
    return source;
  }

  /** Counts gaps and reordering, but never drops for them. True if the packet is the next in its sequence. */
  #count(source: Source, sequence: number): boolean {
    const { universe, sequence: last } = source;
    universe.packets++;
    source.sequence = sequence;
    if (sequence === 0 || last <= 0) return false;
    const step = skipsZero(sequence, last) ? 1 : sequenceStep(sequence, last);
    if (step > 1) universe.lost += step - (sequence < last ? 2 : 1);
    else if (step < 0) universe.outOfOrder++;
    return step === 1;
  }

  #sync(address: string, nowMs: number, origin: Origin): void {
    const { patchbay, framer, drops } = this.#parts;
    const sender = patchbay.senders.get(idOf(address, origin));
    let isUsable = sender !== undefined;
    for (const source of sender?.sources ?? []) if (isMerging(source)) isUsable = false;
    if (!sender || !isUsable) {
      drops.syncIgnored++;
      return;
    }
    sender.syncedMs = nowMs;
    framer.release(sender, nowMs);
  }
}

export function isArtSynchronised(sender: Sender, nowMs: number): boolean {
  return nowMs - sender.syncedMs < SYNC_LOSS_MS;
}
