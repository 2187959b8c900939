import type { Notify } from '../../common/notice.js';
import { printable } from '../../common/text.js';
import { PROTOCOL_NAMES, type Protocol } from '../../model/status.js';
import { UNIVERSE_SIZE, type InputSettings } from '../../model/wall.js';
import { Desk, Sender, Source, type Universe } from './sources.js';

/** Sources on one universe. Art-Net's two is the protocol's own rule. */
export const MAX_SOURCES: Readonly<Record<Protocol, number>> = { artnet: 2, sacn: 8, ddp: 2 };
/** An overflow is reported again only after this long without one. */
export const OVERFLOW_EPISODE_MS = 5000;

/** A source has its levels and those that it is staging. */
const SOURCE_BYTES = 2 * UNIVERSE_SIZE;
/** Sources share slabs, so that a frame is read from memory in order. A slab is freed when all its sources have gone. */
const SLAB_SOURCES = 32;

export function describeSender({ name, protocol, address }: Sender): string {
  const where = `${PROTOCOL_NAMES[protocol]} from ${address}`;
  return name === '' ? where : `"${printable(name)}" (${where})`;
}

export const hasTimedOut = ({ heardMs, desk }: Source, nowMs: number): boolean => nowMs - heardMs >= desk.usualLossMs;

/** Who is sending to the wall: the senders, their sources, and the desks that they make up. */
export class SourceTable {
  readonly senders = new Map<string, Sender>();
  readonly desks = new Set<Desk>();

  readonly #notify: Notify;
  #priorities: InputSettings['priorities'] = {};
  #overflowMs = -Infinity;
  /** What is left of the newest slab. */
  #slab = new Uint8Array(0);

  constructor(notify: Notify) {
    this.#notify = notify;
  }

  /** The known sender with this id, or a new one that becomes known with its first source. */
  sender(id: string, protocol: Protocol, address: string, isDemo = false): Sender {
    const sender = this.senders.get(id) ?? new Sender(id, protocol, address, isDemo);
    this.locate(sender, sender.address);
    return sender;
  }

  /** Takes the profile's priorities. Each counts from its desk's next frame. */
  setPriorities(priorities: InputSettings['priorities']): void {
    this.#priorities = priorities;
    for (const sender of this.senders.values()) this.locate(sender, sender.address);
  }

  /** Sets a sender's address, and the priority that the profile gives to that or to its protocol. */
  locate(sender: Sender, address: string): void {
    sender.address = address;
    const priority = sender.isDemo ? undefined : (this.#priorities[address] ?? this.#priorities[sender.protocol]);
    if (priority === sender.givenPriority) return;
    for (const each of [sender, ...sender.sources]) each.givenPriority = priority;
  }

  /** A sender's source on a universe, new if need be; undefined if the universe has no room for it. */
  source(sender: Sender, universe: Universe, physical: number, priority: number, nowMs: number): Source | undefined {
    for (const source of universe.sources) if (source.sender === sender && source.physical === physical) return source;
    if (!this.#makeRoom(sender, universe, priority, nowMs)) return undefined;
    if (sender.sources.size === 0) this.#enrol(sender, universe, priority);
    else if (sender.desk.pool !== undefined) this.#leavePool(sender);
    const source = new Source(sender, universe, physical, this.#takeSlots(), nowMs);
    source.stagedPriority = priority;
    universe.sources.push(source);
    sender.sources.add(source);
    this.#join(source, nowMs);
    return source;
  }

  /** Takes a source out without changing the frame. `fate` is said of its sender if this was its last. */
  remove(source: Source, fate?: string): void {
    const { sender, universe } = source;
    if (!sender.sources.delete(source)) return;
    source.isRemoved = true;
    this.#leave(source);
    universe.sources = universe.sources.filter((other) => other !== source);
    universe.show(universe.winners.filter((other) => other !== source));
    universe.claims = undefined;
    universe.formerPackets += source.packets;
    if (source.hasLevels) universe.formerlyHeardMs = Math.max(universe.formerlyHeardMs, source.heardMs);
    if (universe.exclusive === source) universe.exclusive = undefined;
    if (sender.sources.size > 0) return;
    this.senders.delete(sender.id);
    if (fate !== undefined && !sender.isDemo)
      this.#notify({ level: 'warning', event: 'source-stopped', message: `${describeSender(sender)} ${fate}.` });
  }

  #takeSlots(): Uint8Array {
    const slab = this.#slab.length > 0 ? this.#slab : new Uint8Array(SLAB_SOURCES * SOURCE_BYTES);
    this.#slab = slab.subarray(SOURCE_BYTES);
    return slab.subarray(0, SOURCE_BYTES);
  }

  #enrol(sender: Sender, universe: Universe, priority: number): void {
    sender.desk = sender.protocol === 'sacn' ? this.#poolFor(sender, universe, priority) : new Desk(sender.protocol);
    this.senders.set(sender.id, sender);
    if (sender.isDemo) return;
    const message = `${describeSender(sender)} is sending at priority ${priority}.`;
    this.#notify({ level: 'info', event: 'source-started', message });
  }

  /** QLC+ and others give each universe a CID of its own. Two on one universe are two desks. */
  #poolFor({ address: pool }: Sender, universe: Universe, priority: number): Desk {
    const free = [...this.desks].filter(
      (desk) => desk.pool === pool && !universe.sources.some((source) => source.desk === desk),
    );
    const isAlike = ({ sources: [first] }: Desk): boolean => first!.stagedPriority === priority;
    return free.find(isAlike) ?? free[0] ?? Object.assign(new Desk('sacn'), { pool });
  }

  /** A CID that sends a second universe is a desk by itself. */
  #leavePool(sender: Sender): void {
    const pooled = sender.desk;
    if (pooled.sources.size === 1) {
      pooled.pool = undefined;
      return;
    }
    const [source] = [...sender.sources] as [Source];
    const others = (sources: Source[]): Source[] => sources.filter((other) => other !== source);
    this.#leave(source);
    [pooled.staged, pooled.held, pooled.newcomers] = [
      others(pooled.staged),
      others(pooled.held),
      others(pooled.newcomers),
    ];
    const desk = (sender.desk = source.desk = new Desk('sacn'));
    this.#join(source, source.firstMs);
    desk.hear(source, source.heardMs);
    // Its first packet is the start of the frame that its second belongs to.
    desk.cutter.adopt(source.part, source.waitsFor === 'nothing' ? undefined : source.heardMs);
    if (source.waitsFor !== 'nothing') (source.waitsFor === 'sync' ? desk.held : desk.staged).push(source);
  }

  #join(source: Source, nowMs: number): void {
    const { desk } = source;
    this.desks.add(desk);
    desk.sources.add(source);
    if (desk.protocol !== 'ddp') desk.cutter.addPart(source.part);
    if (!source.isAdmitted) desk.newcomers.push(source);
    desk.grewMs = nowMs;
    desk.framesSinceGrowth = 0;
  }

  #leave(source: Source): void {
    const { desk } = source;
    desk.sources.delete(source);
    if (desk.protocol !== 'ddp') desk.cutter.removePart(source.part);
    if (desk.sources.size === 0) this.desks.delete(desk);
  }

  #makeRoom(sender: Sender, universe: Universe, priority: number, nowMs: number): boolean {
    const peers = universe.sources.filter((source) => source.sender.protocol === sender.protocol);
    if (peers.length < MAX_SOURCES[sender.protocol]) return true;
    const weakest = peers.reduce((least, source) => (source.stagedPriority <= least.stagedPriority ? source : least));
    const evicted =
      peers.find((source) => hasTimedOut(source, nowMs)) ?? (weakest.stagedPriority < priority ? weakest : undefined);
    if (!evicted || evicted === weakest) this.#reportOverflow(sender, universe, nowMs);
    if (evicted) this.remove(evicted);
    return evicted !== undefined;
  }

  #reportOverflow(sender: Sender, universe: Universe, nowMs: number): void {
    if (nowMs - this.#overflowMs >= OVERFLOW_EPISODE_MS) {
      const { protocol } = sender;
      const limit = `${MAX_SOURCES[protocol]} ${PROTOCOL_NAMES[protocol]} sources`;
      const message = `Universe ${universe.number} takes at most ${limit}, and ${describeSender(sender)} is one more. The lowest priority, or the latest to come, is ignored.`;
      this.#notify({ level: 'warning', event: 'too-many-sources', message });
    }
    this.#overflowMs = universe.overflowMs = nowMs;
  }
}
