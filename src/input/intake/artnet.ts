import { DEFAULT_PRIORITY, senderId } from '../../model/senders.js';
import { decodeArtNet, type ArtDmx, type ArtNetRequest } from '../../protocols/artnet.js';
import { NO_ROW } from '../../common/columns.js';
import type { Row } from '../desks/source-rows.js';
import type { Source, Universe } from '../desks/sources.js';
import { openLevels, stageLevels, type InputParts } from './intake.js';

export type RequestHandler = (request: ArtNetRequest, address: string, nowMs: number) => void;

const isMerging = ({ sender, universe, stagedPriority }: Source): boolean =>
  universe.sources.length > 1 &&
  universe.sources.some(
    (other) => other.sender !== sender && other.sender.protocol === 'artnet' && other.stagedPriority === stagedPriority,
  );

/** ArtDmx and ArtSync. Requests to the node are passed on. */
export class ArtNetIntake {
  readonly #parts: InputParts;
  readonly #onRequest: RequestHandler;

  constructor(parts: InputParts, onRequest: RequestHandler) {
    this.#parts = parts;
    this.#onRequest = onRequest;
  }

  receive(packet: Uint8Array, address: string, nowMs: number): void {
    const message = decodeArtNet(packet);
    if (message.type === 'dmx') this.#dmx(message, address, nowMs);
    else if (message.type === 'sync') this.#sync(address, nowMs);
    else if (message.type === 'refused') this.#parts.unusedTraffic.refuse('artnet', message.cause, address, nowMs);
    else if (message.type !== 'reply') {
      if (message.type === 'poll') this.#parts.unusedTraffic.noteUnusable('artnet', 'poll', address, nowMs);
      this.#onRequest(message, address, nowMs);
    }
  }

  #dmx(dmx: ArtDmx, address: string, nowMs: number): void {
    const parts = this.#parts;
    const { merger, rows, drops, demo, unusedTraffic } = parts;
    if (dmx.lengthMismatch) drops.lengthMismatch++;
    const index = merger.indexOf('artnet', dmx.universe);
    demo.noteDesk(nowMs);
    if (index < 0) {
      unusedTraffic.noteUnpatched('artnet', dmx.universe, dmx.slots, address, nowMs);
      return;
    }
    const universe = merger.universes[index]!;
    let row = universe.exclusive ? NO_ROW : rows.findArtNet(index, address, dmx.physical);
    if (row === NO_ROW) row = this.#rowFor(address, universe, dmx.physical, nowMs);
    if (row === NO_ROW) {
      drops.tooManySources++;
      return;
    }
    // A late packet is counted, but never dropped.
    const step = rows.sequences.stepTo(row, dmx.sequence);
    rows.packets[row]!++;
    if (step < 0) universe.outOfOrder++;
    if (openLevels(parts, row, dmx, step, rows.priorityOf(row, DEFAULT_PRIORITY), nowMs))
      stageLevels(parts, row, dmx.slots, nowMs);
  }

  #rowFor(address: string, universe: Universe, physical: number, nowMs: number): Row {
    const { sourceTable } = this.#parts;
    const { exclusive } = universe;
    const sender = sourceTable.sender(senderId('artnet', address), 'artnet', address);
    if (exclusive === 'next') {
      for (const other of universe.sources)
        if (other.sender !== sender && other.sender.protocol === 'artnet') sourceTable.remove(other);
    } else if (exclusive && exclusive.sender !== sender) {
      return NO_ROW;
    }
    const source = sourceTable.source(sender, universe, physical, sender.givenPriority ?? DEFAULT_PRIORITY, nowMs);
    if (exclusive === 'next') universe.exclusive = source;
    return source?.row ?? NO_ROW;
  }

  /** The protocol has ArtSync ignored while two addresses merge. It stops counting here, between two frames. */
  #sync(address: string, nowMs: number): void {
    const { sourceTable, framer, drops, unusedTraffic } = this.#parts;
    const sender = sourceTable.senders.get(senderId('artnet', address));
    let isUsable = sender !== undefined;
    if (sourceTable.desks.size > 1) for (const source of sender?.sources ?? []) if (isMerging(source)) isUsable = false;
    if (!isUsable) drops.syncIgnored++;
    if (!sender) {
      unusedTraffic.noteUnusable('artnet', 'sync', address, nowMs);
      return;
    }
    if (isUsable) sender.sync.hear(nowMs);
    else sender.sync.stop();
    if (isUsable || sender.desk.held.length > 0) framer.sync(sender.desk, nowMs);
  }
}
