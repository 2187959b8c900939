import type { Notify } from '../../common/notice.js';
import { DEMO_CID, senderId } from '../../model/senders.js';
import { UNIVERSE_SIZE } from '../../model/wall.js';
import { holdsAt } from '../../protocols/packet.js';
import {
  CID_OFFSET,
  decodeSacn,
  MAX_PRIORITY,
  PRIORITY_START_CODE,
  SacnOption,
  sacnSourceName,
  type SacnData,
  type SacnMessage,
} from '../../protocols/sacn.js';
import { NO_ROW } from '../../common/columns.js';
import { isBehind, sequenceStep } from '../desks/sequence.js';
import type { Row } from '../desks/source-rows.js';
import type { Sender, Source, Universe } from '../desks/sources.js';
import { NO_PART } from '../framing/frame-cutter.js';
import { openLevels, stageLevels, type InputParts } from './intake.js';
import { SacnSyncs } from './sacn-sync.js';

/** Priorities come seldom, so after this long a lower number is a counter that has gone round, not a late packet. */
const PRIORITY_REORDER_MS = 500;

/** A sender's name is read once in each second of the clock. */
const isNewSecond = (beforeMs: number, nowMs: number): boolean =>
  Math.floor(beforeMs / 1000) < Math.floor(nowMs / 1000);

const isDemoPacket = (packet: Uint8Array): boolean => holdsAt(packet, CID_OFFSET, DEMO_CID);

function senderIdOf(packet: Uint8Array): string {
  const cid = Buffer.from(packet.buffer, packet.byteOffset + CID_OFFSET, 16).toString('hex');
  return `${isDemoPacket(packet) ? 'demo:' : ''}${senderId('sacn', cid)}`;
}

/** True if a packet's per-address priorities are `latest` again, as most are. */
function repeatsPriorities(slots: Uint8Array, latest: Uint8Array): boolean {
  for (let slot = 0; slot < UNIVERSE_SIZE; slot++)
    if (latest[slot] !== (slot < slots.length ? Math.min(slots[slot]!, MAX_PRIORITY) : 0)) return false;
  return true;
}

/** E1.31 data, per-address priority, sync and discovery. */
export class SacnIntake {
  readonly #parts: InputParts;
  readonly #syncs: SacnSyncs;

  constructor(parts: InputParts, notify: Notify) {
    this.#parts = parts;
    this.#syncs = new SacnSyncs(parts, notify);
  }

  /** Rises when `syncAddresses` gains one. */
  get syncRevision(): number {
    return this.#syncs.revision;
  }

  /** The sync addresses that the wall's sources name. */
  syncAddresses(nowMs: number): number[] {
    return this.#syncs.addresses(nowMs);
  }

  receive(packet: Uint8Array, address: string, nowMs: number): void {
    const message = decodeSacn(packet);
    if (message.type === 'data') this.#data(message, packet, address, nowMs);
    else this.#other(message, packet, address, nowMs);
  }

  #other(message: Exclude<SacnMessage, SacnData>, packet: Uint8Array, address: string, nowMs: number): void {
    const { sourceTable, unusedTraffic } = this.#parts;
    if (message.type === 'refused') unusedTraffic.refuse('sacn', message.cause, address, nowMs);
    else if (message.type === 'sync') {
      const own = sourceTable.senders.get(senderIdOf(packet));
      if (!own) unusedTraffic.noteUnusable('sacn', 'sync', address, nowMs);
      this.#syncs.receive(message, own, nowMs);
    } else unusedTraffic.noteAnnouncement(senderIdOf(packet), sacnSourceName(packet), address, message, nowMs);
  }

  #data(data: SacnData, packet: Uint8Array, address: string, nowMs: number): void {
    const { merger, rows, demo, unusedTraffic } = this.#parts;
    const index = merger.indexOf('sacn', data.universe);
    let row = index < 0 ? NO_ROW : rows.findSacn(index, data);
    const flaw = flawOf(data);
    if (data.options & SacnOption.terminated) {
      if (row !== NO_ROW) this.#terminate(rows.sources[row]!, data, nowMs);
    } else if (flaw) {
      unusedTraffic.refuse('sacn', flaw, address, nowMs);
      if (row !== NO_ROW) rows.sequences.noteOther(row, data.sequence);
    } else if (row !== NO_ROW || (row = this.#addSource(data, packet, address, nowMs)) !== NO_ROW) {
      if (isNewSecond(rows.heardMs[row]!, nowMs)) this.#refreshName(rows.sources[row]!, packet, address, nowMs);
      if (!demo.isOver && !rows.sources[row]!.sender.isDemo) demo.noteDesk(nowMs);
      if (data.startCode === 0) this.#levels(row, data, nowMs);
      else this.#priorities(rows.sources[row]!, data, address, nowMs);
    }
  }

  /** The demo works on a wall that has sACN turned off, too, where it counts universes from 1. */
  #demoUniverse(wire: number): Universe | undefined {
    const { wall, universes } = this.#parts.merger;
    return wall.patch.sacn === false ? universes.find(({ number }) => number === wire) : undefined;
  }

  /** NO_ROW if the packet is not for the wall, or its universe has no room. */
  #addSource(data: SacnData, packet: Uint8Array, address: string, nowMs: number): Row {
    const { merger, sourceTable, rows, drops, demo, unusedTraffic } = this.#parts;
    const isDemo = isDemoPacket(packet);
    const universe = merger.find('sacn', data.universe) ?? (isDemo ? this.#demoUniverse(data.universe) : undefined);
    if (!isDemo) demo.noteDesk(nowMs);
    else if (demo.isOver) return NO_ROW;
    if (!universe) {
      unusedTraffic.noteUnpatched('sacn', data.universe, data.startCode === 0 ? data.slots : undefined, address, nowMs);
      return NO_ROW;
    }
    const sender = sourceTable.sender(senderIdOf(packet), 'sacn', address, isDemo);
    if (sender.sources.size === 0) this.#readName(sender, packet, address, nowMs);
    const source = sourceTable.source(sender, universe, 0, sender.givenPriority ?? data.priority, nowMs);
    if (!source) {
      drops.tooManySources++;
      return NO_ROW;
    }
    rows.setCid(source.row, data);
    return source.row;
  }

  #refreshName({ sender }: Source, packet: Uint8Array, address: string, nowMs: number): void {
    if (isNewSecond(sender.nameReadMs, nowMs)) this.#readName(sender, packet, address, nowMs);
  }

  #readName(sender: Sender, packet: Uint8Array, address: string, nowMs: number): void {
    sender.name = sacnSourceName(packet);
    sender.nameReadMs = nowMs;
    if (address !== sender.address) this.#parts.sourceTable.locate(sender, address);
  }

  #levels(row: Row, data: SacnData, nowMs: number): void {
    const parts = this.#parts;
    const { rows } = parts;
    rows.packets[row]!++;
    if (rows.isTerminated[row] === 1 || rows.hasTimedOut(row, nowMs)) rows.sequences.restart(row);
    const step = rows.sequences.stepTo(row, data.sequence);
    if (isBehind(step)) {
      parts.drops.outOfOrder++;
      rows.sources[row]!.universe.outOfOrder++;
      return;
    }
    rows.isTerminated[row] = 0;
    if (step === 0 && !rows.repeats(row, data.slots)) rows.sources[row]!.sender.stuckMs = nowMs;
    if (!openLevels(parts, row, data, step, rows.priorityOf(row, data.priority), nowMs)) return;
    if (data.syncAddress !== 0 || rows.syncAddress[row] !== 0) this.#syncs.follow(row, data, nowMs);
    stageLevels(parts, row, data.slots, nowMs);
  }

  #priorities(source: Source, data: SacnData, address: string, nowMs: number): void {
    const { framer, rows, drops, unusedTraffic } = this.#parts;
    const { desk, row } = source;
    const isRecent = source.prioritySequence >= 0 && nowMs - source.slotPrioritiesMs < PRIORITY_REORDER_MS;
    if (isRecent && isBehind(sequenceStep(data.sequence, source.prioritySequence))) {
      drops.outOfOrder++;
      return;
    }
    if (source.length === 0) unusedTraffic.noteUnusable('sacn', 'priorities', address, nowMs);
    rows.sequences.noteOther(row, data.sequence);
    source.prioritySequence = data.sequence;
    source.slotPrioritiesMs = nowMs;
    // Most repeat the last, and must not disturb the desk's frames.
    const latest = rows.stagedSlotPriorities[row] ?? source.slotPriorities;
    if (latest && repeatsPriorities(data.slots, latest)) return;
    framer.startPacket(desk, NO_PART, nowMs);
    const priorities = (rows.stagedSlotPriorities[row] = new Uint8Array(UNIVERSE_SIZE));
    for (let slot = 0; slot < data.slots.length; slot++) priorities[slot] = Math.min(data.slots[slot]!, MAX_PRIORITY);
    if (source.length === 0) return;
    this.#syncs.follow(row, data, nowMs);
    framer.add(desk, row);
  }

  #terminate(source: Source, data: SacnData, nowMs: number): void {
    const { merger, framer, rows, drops } = this.#parts;
    if (source.isTerminated) return;
    if (isBehind(rows.sequences.stepTo(source.row, data.sequence))) {
      drops.outOfOrder++;
      return;
    }
    const { desk } = source;
    // Its last frame is the look that `onLoss: hold` keeps, unless this has cut it short.
    const isLast = desk.terminations + 1 >= desk.sources.size;
    if (isLast && desk.cutter.isOpen && !desk.cutter.isCutShort) framer.end(desk, nowMs);
    rows.isTerminated[source.row] = 1;
    framer.afterWaitingFrames(() => merger.terminate(source, nowMs));
  }
}

/** Why a data packet carries nothing for a wall. */
function flawOf({ options, startCode, slots }: SacnData): 'preview' | 'startCode' | 'empty' | undefined {
  if (options & SacnOption.preview) return 'preview';
  if (startCode !== 0 && startCode !== PRIORITY_START_CODE) return 'startCode';
  return slots.length === 0 ? 'empty' : undefined;
}
