import type { Notify } from '../../common/notice.js';
import { DEMO_CID, senderId } from '../../model/senders.js';
import { UNIVERSE_SIZE } from '../../model/wall.js';
import { holdsAt } from '../../protocols/packet.js';
import {
  CID_OFFSET,
  decodeSacn,
  PRIORITY_START_CODE,
  SacnOption,
  sacnSourceName,
  type SacnData,
} from '../../protocols/sacn.js';
import { awaitedPart } from '../desks/framer.js';
import { hasTimedOut } from '../desks/source-table.js';
import { isBehind, sequenceStep } from '../desks/sequence.js';
import type { Sender, Source, Universe } from '../desks/sources.js';
import { openLevels, stageLevels, type InputParts } from './intake.js';
import { SacnSyncs } from './sacn-sync.js';

const NAME_REFRESH_MS = 1000;
/** Priorities come seldom, so after this long a lower number is a counter that has gone round, not a late packet. */
const PRIORITY_REORDER_MS = 500;

/** E1.31 data, per-address priority, sync and discovery. */
export class SacnIntake {
  readonly #parts: InputParts;
  readonly #syncs: SacnSyncs;
  /** The last packet's identity, since a burst is many packets from one CID. */
  readonly #cid = new Uint8Array(16);
  #identity: { id: string; isDemo: boolean; sender?: Sender } = { id: '', isDemo: false };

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
    const { sourceTable, unusedTraffic } = this.#parts;
    const message = decodeSacn(packet);
    if (message.type === 'refused') {
      unusedTraffic.refuse('sacn', message.cause, address, nowMs);
      return;
    }
    this.#identify(packet);
    const { id } = this.#identity;
    if (message.type === 'data') this.#data(message, packet, address, nowMs);
    else if (message.type === 'sync') {
      const own = sourceTable.senders.get(id);
      if (!own) unusedTraffic.noteUnusable('sacn', 'sync', address, nowMs);
      this.#syncs.receive(message, own, nowMs);
    } else unusedTraffic.noteAnnouncement(id, sacnSourceName(packet), address, message, nowMs);
  }

  #identify(packet: Uint8Array): void {
    if (this.#identity.id !== '' && holdsAt(packet, CID_OFFSET, this.#cid)) return;
    this.#cid.set(packet.subarray(CID_OFFSET, CID_OFFSET + 16));
    const isDemo = holdsAt(packet, CID_OFFSET, DEMO_CID);
    this.#identity = {
      id: `${isDemo ? 'demo:' : ''}${senderId('sacn', Buffer.from(this.#cid).toString('hex'))}`,
      isDemo,
    };
  }

  #universeFor(wire: number): Universe | undefined {
    const { merger } = this.#parts;
    // The demo works on a wall that has sACN turned off, too, where it counts universes from 1.
    const byNumber = this.#identity.isDemo && merger.wall.patch.sacn === false;
    return byNumber ? merger.universes.find((universe) => universe.number === wire) : merger.find('sacn', wire);
  }

  #knownSource(universe: Universe | undefined): Source | undefined {
    return universe?.sources.find(({ sender }) => sender.id === this.#identity.id);
  }

  #data(data: SacnData, packet: Uint8Array, address: string, nowMs: number): void {
    const { sourceTable, drops, demo, unusedTraffic } = this.#parts;
    const identity = this.#identity;
    const universe = this.#universeFor(data.universe);
    const flaw = flawOf(data);
    if (data.options & SacnOption.terminated) {
      this.#terminate(this.#knownSource(universe), data, nowMs);
    } else if (flaw) {
      unusedTraffic.refuse('sacn', flaw, address, nowMs);
      this.#knownSource(universe)?.sequence.noteOther(data.sequence);
    } else if (!identity.isDemo || !demo.isOver) {
      if (!identity.isDemo) demo.noteDesk(nowMs);
      if (!universe) {
        const levels = data.startCode === 0 ? data.slots : undefined;
        unusedTraffic.noteUnpatched('sacn', data.universe, levels, address, nowMs);
        return;
      }
      if (!identity.sender?.sources.size)
        identity.sender = sourceTable.sender(identity.id, 'sacn', address, identity.isDemo);
      const { sender } = identity;
      if (nowMs - sender.nameReadMs >= NAME_REFRESH_MS)
        Object.assign(sender, { name: sacnSourceName(packet), nameReadMs: nowMs, address });
      const source = sourceTable.source(sender, universe, 0, data.priority, nowMs);
      if (!source) drops.tooManySources++;
      else if (data.startCode === 0) this.#levels(source, data, nowMs);
      else this.#priorities(source, data, address, nowMs);
    }
  }

  #levels(source: Source, data: SacnData, nowMs: number): void {
    const parts = this.#parts;
    const { sender, universe, sequence } = source;
    universe.packets++;
    if (source.isTerminated || hasTimedOut(source, nowMs)) sequence.restart();
    const step = sequence.stepTo(data.sequence);
    if (isBehind(step)) {
      parts.drops.outOfOrder++;
      universe.outOfOrder++;
      return;
    }
    source.isTerminated = false;
    if (step === 0 && !source.repeats(data.slots)) sender.stuckMs = nowMs;
    if (!openLevels(parts, source, data, step, data.priority, nowMs)) return;
    source.stagedPriority = data.priority;
    if (data.syncAddress !== 0 || source.syncAddress !== 0) this.#syncs.follow(source, data, nowMs);
    stageLevels(parts, source, data.slots, nowMs);
  }

  #priorities(source: Source, data: SacnData, address: string, nowMs: number): void {
    const { framer, drops, unusedTraffic } = this.#parts;
    const { desk } = source.sender;
    const isRecent = source.prioritySequence >= 0 && nowMs - source.slotPrioritiesMs < PRIORITY_REORDER_MS;
    if (isRecent && isBehind(sequenceStep(data.sequence, source.prioritySequence))) {
      drops.outOfOrder++;
      return;
    }
    if (source.length === 0) unusedTraffic.noteUnusable('sacn', 'priorities', address, nowMs);
    source.sequence.noteOther(data.sequence);
    source.prioritySequence = data.sequence;
    source.slotPrioritiesMs = nowMs;
    const priorities = new Uint8Array(UNIVERSE_SIZE);
    priorities.set(data.slots.map((priority) => Math.min(priority, 200)));
    // Most repeat the last, and must not disturb the desk's frames.
    const latest = source.stagedSlotPriorities ?? source.slotPriorities;
    if (latest && Buffer.compare(priorities, latest) === 0) return;
    framer.startPacket(desk, undefined, nowMs);
    source.stagedSlotPriorities = priorities;
    desk.framePriorities++;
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
    const { desk } = source.sender;
    // Its last frame is the look that `onLoss: hold` keeps, unless this has cut it short.
    const isLast = desk.terminations + 1 >= desk.sources.size;
    if (isLast && desk.isOpen && !awaitedPart(desk)) framer.end(desk, nowMs);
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
