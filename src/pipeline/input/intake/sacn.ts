import type { Notify } from '../../../common/notice.js';
import type { Origin } from '../../../model/status.js';
import { UNIVERSE_SIZE } from '../../../model/wall.js';
import { holdsAt } from '../../protocols/packet.js';
import {
  CID_OFFSET,
  decodeSacn,
  PRIORITY_START_CODE,
  SacnOption,
  sacnSourceName,
  type SacnData,
  type SacnSync,
} from '../../protocols/sacn.js';
import { sequenceStep, skipsZero, type InputParts, type Intake } from './intake.js';
import { hasTimedOut } from '../desks/loss.js';
import { RecentTable } from './recent-table.js';
import { LOSS_MS, type Sender, type Source, type Universe } from '../desks/sources.js';
import { DEMO_CID } from '../desks/stand-ins.js';

const MAX_SYNC_ADDRESSES = 64;
/** E1.31 discards a packet that is up to this far behind the last. */
const REORDER_WINDOW = 20;
const NAME_REFRESH_MS = 1000;

const isBehind = (step: number): boolean => step < 0 && step > -REORDER_WINDOW;

/** E1.31 data, per-address priority, sync and discovery. */
export class SacnIntake implements Intake {
  /** Rises when `syncAddresses` gains one, whose multicast group must then be joined. */
  syncRevision = 0;

  readonly #parts: InputParts;
  readonly #namedSync: RecentTable<number, number>;
  readonly #heardSync: RecentTable<number, number>;
  /** The last packet's identity, since a burst is many packets from one CID. */
  readonly #cid = new Uint8Array(16);
  #cidOrigin: Origin | undefined;
  #identity: { id: string; origin: Origin; sender?: Sender } = { id: '', origin: 'live' };

  constructor(parts: InputParts, notify: Notify) {
    const message = `More than ${MAX_SYNC_ADDRESSES} sACN sync addresses are in use; data for the rest is shown without sync.`;
    const full = (): void => notify({ level: 'warning', event: 'table-full', message });
    this.#parts = parts;
    this.#namedSync = new RecentTable(MAX_SYNC_ADDRESSES, 60_000, full);
    this.#heardSync = new RecentTable(MAX_SYNC_ADDRESSES, 60_000, full);
  }

  /** The sync addresses that the wall's sources name. */
  syncAddresses(nowMs: number): number[] {
    return this.#namedSync.values(nowMs);
  }

  isSyncAlive(syncAddress: number, nowMs: number): boolean {
    return nowMs - this.#heardSync.touchedMs(syncAddress) < LOSS_MS.sacn;
  }

  receive(packet: Uint8Array, address: string, nowMs: number, origin: Origin): void {
    const message = decodeSacn(packet);
    if (message.type === 'refused') {
      this.#parts.drops[message.cause]++;
      return;
    }
    this.#identify(packet, origin);
    if (message.type === 'data') this.#data(message, packet, address, nowMs);
    else if (message.type === 'sync') this.#sync(message, nowMs);
    else if (origin === 'live')
      this.#parts.sightings.noteAnnouncement(this.#identity.id, sacnSourceName(packet), address, message, nowMs);
  }

  advance(nowMs: number): void {
    const { framer } = this.#parts;
    const isFree = (source: Source): boolean =>
      source.runsFreeWithoutSync && !this.isSyncAlive(source.syncAddress, nowMs);
    for (const sender of framer.holdingSenders) {
      if (sender.protocol === 'sacn' && sender.held.some(isFree)) framer.release(sender, nowMs, isFree);
    }
  }

  #identify(packet: Uint8Array, from: Origin): void {
    if (from === this.#cidOrigin && holdsAt(packet, CID_OFFSET, this.#cid)) return;
    this.#cid.set(packet.subarray(CID_OFFSET, CID_OFFSET + 16));
    this.#cidOrigin = from;
    const origin = from === 'live' && holdsAt(packet, CID_OFFSET, DEMO_CID) ? 'demo' : from;
    this.#identity = {
      id: `${origin === 'live' ? '' : `${origin}:`}sacn:${Buffer.from(this.#cid).toString('hex')}`,
      origin,
    };
  }

  #universeFor(wire: number): Universe | undefined {
    const { patchbay } = this.#parts;
    // The demo works on a wall that has sACN turned off, too, where it counts universes from 1.
    const byNumber = this.#identity.origin === 'demo' && patchbay.wall.patch.sacn === false;
    return byNumber ? patchbay.universes.find((universe) => universe.number === wire) : patchbay.find('sacn', wire);
  }

  #data(data: SacnData, packet: Uint8Array, address: string, nowMs: number): void {
    const { patchbay, drops, standIns, sightings } = this.#parts;
    const identity = this.#identity;
    const universe = this.#universeFor(data.universe);
    if (data.options & SacnOption.terminated) {
      if (universe) this.#terminate(universe, data, nowMs);
    } else if (data.options & SacnOption.preview) {
      drops.preview++;
    } else if (data.startCode !== 0 && data.startCode !== PRIORITY_START_CODE) {
      drops.startCode++;
    } else if (data.slots.length === 0) {
      drops.empty++;
    } else if (!standIns.admit(identity.origin, universe !== undefined, nowMs)) {
      return;
    } else if (!universe) {
      drops.unpatched++;
      sightings.noteUnpatched('sacn', data.universe, address, nowMs);
    } else {
      if (!identity.sender?.sources.size)
        identity.sender = patchbay.sender(identity.id, 'sacn', identity.origin, address);
      const { sender } = identity;
      if (nowMs - sender.nameReadMs >= NAME_REFRESH_MS)
        Object.assign(sender, { name: sacnSourceName(packet), nameReadMs: nowMs, address });
      const source = patchbay.source(sender, universe, 0, data.priority, nowMs);
      if (!source) drops.tooManySources++;
      else if (data.startCode === 0) this.#levels(source, data, nowMs);
      else this.#priorities(source, data, nowMs);
    }
  }

  #levels(source: Source, data: SacnData, nowMs: number): void {
    const { framer, drops } = this.#parts;
    const { sender, universe, sequence: last } = source;
    universe.packets++;
    const isFresh = last < 0 || source.isTerminated || hasTimedOut(source, nowMs);
    const step = isFresh || skipsZero(data.sequence, last) ? 1 : sequenceStep(data.sequence, last);
    if (isBehind(step)) {
      drops.outOfOrder++;
      universe.outOfOrder++;
      return;
    }
    if (step === 0) {
      const isSame = source.repeats(data.slots);
      if (isSame && data.priority === source.stagedPriority && !source.isDoubted) {
        drops.duplicate++;
        source.heardMs = source.confirmedMs = universe.heardMs = nowMs;
        return;
      }
      if (!isSame) sender.stuckMs = nowMs;
    }
    // A sender may number its levels and its priorities with one counter.
    const isExplained = step === 2 && sequenceStep(source.prioritySequence, last) === 1;
    if (step > 1 && !isExplained) universe.lost += step - 1;

    const isRepeat = source.waitsFor === 'burst' && source.stagedLength > 0 && !source.repeats(data.slots);
    framer.startPacket(sender, isRepeat, !isFresh && (step === 1 || isExplained), nowMs);
    source.sequence = data.sequence;
    source.heardMs = universe.heardMs = nowMs;
    source.isTerminated = false;
    source.stagedPriority = data.priority;
    source.stage(data.slots);
    if (data.syncAddress !== 0 && this.#waitsForSync(source, data, nowMs)) {
      framer.hold(source);
      return;
    }
    if (data.syncAddress === 0) source.syncAddress = 0;
    framer.addToBurst(source);
    framer.endIfFull(sender, nowMs);
  }

  #waitsForSync(source: Source, { syncAddress, options }: SacnData, nowMs: number): boolean {
    if (this.#namedSync.touchedMs(syncAddress) < nowMs - NAME_REFRESH_MS) {
      this.#namedSync.touch(syncAddress, nowMs, () => {
        this.syncRevision++;
        return syncAddress;
      });
    }
    const isAlive = this.isSyncAlive(syncAddress, nowMs);
    source.isSynchronised = isAlive || (source.isSynchronised && source.syncAddress === syncAddress);
    source.syncAddress = syncAddress;
    source.runsFreeWithoutSync = (options & SacnOption.forceSync) !== 0;
    return isAlive || (source.isSynchronised && !source.runsFreeWithoutSync);
  }

  #priorities(source: Source, data: SacnData, nowMs: number): void {
    const { framer, drops } = this.#parts;
    if (
      source.prioritySequence >= 0 &&
      nowMs - source.slotPrioritiesMs < LOSS_MS.sacn &&
      isBehind(sequenceStep(data.sequence, source.prioritySequence))
    ) {
      drops.outOfOrder++;
      return;
    }
    source.prioritySequence = data.sequence;
    source.slotPrioritiesMs = nowMs;
    const priorities = new Uint8Array(UNIVERSE_SIZE);
    priorities.set(data.slots.map((priority) => Math.min(priority, 200)));
    // Most repeat the last, and must not disturb the sender's rhythm.
    if (
      source.slotPriorities &&
      !source.stagedSlotPriorities &&
      Buffer.compare(priorities, source.slotPriorities) === 0
    )
      return;
    framer.startPacket(source.sender, false, true, nowMs);
    source.stagedSlotPriorities = priorities;
    if (source.waitsFor !== 'nothing' || source.length === 0) return;
    if (data.syncAddress !== 0 && this.#waitsForSync(source, data, nowMs)) framer.hold(source);
    else framer.addToBurst(source);
  }

  #terminate(universe: Universe, data: SacnData, nowMs: number): void {
    const { framer, drops } = this.#parts;
    const source = universe.sources.find(({ sender }) => sender.id === this.#identity.id);
    if (!source || source.isTerminated) return;
    if (source.sequence >= 0 && isBehind(sequenceStep(data.sequence, source.sequence))) {
      drops.outOfOrder++;
      return;
    }
    // It goes through a burst like levels, so that all of a console's universes hand over in one tick.
    framer.startPacket(source.sender, source.waitsFor === 'burst', false, nowMs);
    source.isTerminated = true;
    framer.addToBurst(source);
    framer.endIfFull(source.sender, nowMs);
  }

  #sync({ syncAddress, sequence }: SacnSync, nowMs: number): void {
    const { patchbay, framer, drops } = this.#parts;
    const { id, origin } = this.#identity;
    const own = patchbay.senders.get(id);
    if (own) {
      const isRecent = nowMs - own.syncedMs < LOSS_MS.sacn && own.syncAddress === syncAddress;
      if (isRecent && isBehind(sequenceStep(sequence, own.syncSequence))) {
        drops.outOfOrder++;
        return;
      }
      Object.assign(own, { syncedMs: nowMs, syncSequence: sequence, syncAddress });
    }
    if (origin === 'playback' && !own) return;
    this.#heardSync.touch(syncAddress, nowMs, () => syncAddress);
    const isNamed = (source: Source): boolean => source.syncAddress === syncAddress;
    if (own) framer.release(own, nowMs, isNamed);
    // Another source's sync counts only for senders with none of their own: a backup must not cut the main desk's frames.
    for (const sender of framer.holdingSenders) {
      const isFollower = sender.protocol === 'sacn' && nowMs - sender.syncedMs >= LOSS_MS.sacn;
      if (isFollower && sender.held.some(isNamed)) framer.release(sender, nowMs, isNamed);
    }
  }
}
