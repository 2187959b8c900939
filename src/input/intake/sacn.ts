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
import { hasTimedOut } from '../desks/source-table.js';
import { isBehind, sequenceStep } from '../desks/sequence.js';
import type { Sender, Source, Universe } from '../desks/sources.js';
import { SAMPLE_MS } from '../desks/usage.js';
import { openLevels, stageLevels, type InputParts } from './intake.js';
import { SacnIndex } from './sacn-index.js';
import { SacnSyncs } from './sacn-sync.js';

const NAME_REFRESH_MS = 1000;
/** Priorities come seldom, so after this long a lower number is a counter that has gone round, not a late packet. */
const PRIORITY_REORDER_MS = 500;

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
  readonly #index: SacnIndex;

  constructor(parts: InputParts, notify: Notify) {
    this.#parts = parts;
    this.#index = new SacnIndex(parts.merger);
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
    const { demo, unusedTraffic } = this.#parts;
    let source = this.#index.find(data);
    const flaw = flawOf(data);
    if (data.options & SacnOption.terminated) {
      this.#terminate(source, data, nowMs);
    } else if (flaw) {
      unusedTraffic.refuse('sacn', flaw, address, nowMs);
      source?.sequence.noteOther(data.sequence);
    } else if ((source ??= this.#addSource(data, packet, address, nowMs))) {
      const { sender } = source;
      const isStale = nowMs - source.sampledMs >= SAMPLE_MS && nowMs - sender.nameReadMs >= NAME_REFRESH_MS;
      if (isStale) this.#readName(sender, packet, address, nowMs);
      if (!demo.isOver && !sender.isDemo) demo.noteDesk(nowMs);
      if (data.startCode === 0) this.#levels(source, data, nowMs);
      else this.#priorities(source, data, address, nowMs);
    }
  }

  /** The demo works on a wall that has sACN turned off, too, where it counts universes from 1. */
  #demoUniverse(wire: number): Universe | undefined {
    const { wall, universes } = this.#parts.merger;
    return wall.patch.sacn === false ? universes.find(({ number }) => number === wire) : undefined;
  }

  /** Undefined if the packet is not for the wall, or its universe has no room. */
  #addSource(data: SacnData, packet: Uint8Array, address: string, nowMs: number): Source | undefined {
    const { merger, sourceTable, drops, demo, unusedTraffic } = this.#parts;
    const isDemo = isDemoPacket(packet);
    const universe = merger.find('sacn', data.universe) ?? (isDemo ? this.#demoUniverse(data.universe) : undefined);
    if (!isDemo) demo.noteDesk(nowMs);
    else if (demo.isOver) return undefined;
    if (!universe) {
      unusedTraffic.noteUnpatched('sacn', data.universe, data.startCode === 0 ? data.slots : undefined, address, nowMs);
      return undefined;
    }
    const sender = sourceTable.sender(senderIdOf(packet), 'sacn', address, isDemo);
    if (sender.sources.size === 0) this.#readName(sender, packet, address, nowMs);
    const source = sourceTable.source(sender, universe, 0, sender.givenPriority ?? data.priority, nowMs);
    if (!source) {
      drops.tooManySources++;
      return undefined;
    }
    const { cid0, cid1, cid2, cid3 } = data;
    return Object.assign(source, { cid0, cid1, cid2, cid3 });
  }

  #readName(sender: Sender, packet: Uint8Array, address: string, nowMs: number): void {
    sender.name = sacnSourceName(packet);
    sender.nameReadMs = nowMs;
    if (address !== sender.address) this.#parts.sourceTable.locate(sender, address);
  }

  #levels(source: Source, data: SacnData, nowMs: number): void {
    const parts = this.#parts;
    const { sender, universe, sequence } = source;
    source.packets++;
    if (source.isTerminated || hasTimedOut(source, nowMs)) sequence.restart();
    const step = sequence.stepTo(data.sequence);
    if (isBehind(step)) {
      parts.drops.outOfOrder++;
      universe.outOfOrder++;
      return;
    }
    source.isTerminated = false;
    if (step === 0 && !source.repeats(data.slots)) sender.stuckMs = nowMs;
    const priority = source.givenPriority ?? data.priority;
    if (!openLevels(parts, source, data, step, priority, nowMs)) return;
    source.stagedPriority = priority;
    if (data.syncAddress !== 0 || source.syncAddress !== 0) this.#syncs.follow(source, data, nowMs);
    stageLevels(parts, source, data.slots, nowMs);
  }

  #priorities(source: Source, data: SacnData, address: string, nowMs: number): void {
    const { framer, drops, unusedTraffic } = this.#parts;
    const { desk } = source;
    const isRecent = source.prioritySequence >= 0 && nowMs - source.slotPrioritiesMs < PRIORITY_REORDER_MS;
    if (isRecent && isBehind(sequenceStep(data.sequence, source.prioritySequence))) {
      drops.outOfOrder++;
      return;
    }
    if (source.length === 0) unusedTraffic.noteUnusable('sacn', 'priorities', address, nowMs);
    source.sequence.noteOther(data.sequence);
    source.prioritySequence = data.sequence;
    source.slotPrioritiesMs = nowMs;
    // Most repeat the last, and must not disturb the desk's frames.
    const latest = source.stagedSlotPriorities ?? source.slotPriorities;
    if (latest && repeatsPriorities(data.slots, latest)) return;
    framer.startPacket(desk, undefined, nowMs);
    const priorities = (source.stagedSlotPriorities = new Uint8Array(UNIVERSE_SIZE));
    for (let slot = 0; slot < data.slots.length; slot++) priorities[slot] = Math.min(data.slots[slot]!, MAX_PRIORITY);
    if (source.length === 0) return;
    this.#syncs.follow(source, data, nowMs);
    framer.add(source);
  }

  #terminate(source: Source | undefined, data: SacnData, nowMs: number): void {
    const { merger, framer, drops } = this.#parts;
    if (!source || source.isTerminated) return;
    if (isBehind(source.sequence.stepTo(data.sequence))) {
      drops.outOfOrder++;
      return;
    }
    const { desk } = source;
    // Its last frame is the look that `onLoss: hold` keeps, unless this has cut it short.
    const isLast = desk.terminations + 1 >= desk.sources.size;
    if (isLast && desk.cutter.isOpen && !desk.cutter.isCutShort) framer.end(desk, nowMs);
    source.isTerminated = true;
    framer.afterWaitingFrames(() => merger.terminate(source, nowMs));
  }
}

/** Why a data packet carries nothing for a wall. */
function flawOf({ options, startCode, slots }: SacnData): 'preview' | 'startCode' | 'empty' | undefined {
  if (options & SacnOption.preview) return 'preview';
  if (startCode !== 0 && startCode !== PRIORITY_START_CODE) return 'startCode';
  return slots.length === 0 ? 'empty' : undefined;
}
