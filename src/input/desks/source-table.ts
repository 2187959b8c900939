import type { Notify } from '../../common/notice.js';
import { printable } from '../../common/text.js';
import { PROTOCOL_NAMES, type Protocol } from '../../model/status.js';
import type { InputSettings } from '../../model/wall.js';
import { NO_ROW } from '../../common/columns.js';
import { SourceRows, Wait, type Row } from './source-rows.js';
import { Desk, Sender, Source, type Universe } from './sources.js';

/** Sources on one universe. Art-Net's two is the protocol's own rule. */
export const MAX_SOURCES: Readonly<Record<Protocol, number>> = { artnet: 2, sacn: 8, ddp: 2 };
/** An overflow is reported again only after this long without one. */
export const OVERFLOW_EPISODE_MS = 5000;

export function describeSender({ name, protocol, address }: Sender): string {
  const where = `${PROTOCOL_NAMES[protocol]} from ${address}`;
  return name === '' ? where : `"${printable(name)}" (${where})`;
}

/** Where a source that has staged something is listed. */
const listOf = (desk: Desk, waitsFor: number): Row[] => (waitsFor === Wait.sync ? desk.held : desk.staged);

/** Who is sending to the wall: the senders, their sources, and the desks that they make up. */
export class SourceTable {
  readonly senders = new Map<string, Sender>();
  readonly desks = new Set<Desk>();
  readonly rows = new SourceRows<Source>();

  readonly #notify: Notify;
  #priorities: InputSettings['priorities'] = {};
  #overflowMs = -Infinity;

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
    sender.givenPriority = priority;
    for (const { row } of sender.sources) this.rows.givePriority(row, priority);
  }

  /** A sender's source on a universe, new if need be; undefined if the universe has no room for it. */
  source(sender: Sender, universe: Universe, physical: number, priority: number, nowMs: number): Source | undefined {
    const { rows } = this;
    for (const source of universe.sources)
      if (source.sender === sender && rows.physical[source.row] === physical) return source;
    if (!this.#makeRoom(sender, universe, priority, nowMs)) return undefined;
    if (sender.sources.size === 0) this.#enrol(sender, universe, priority);
    else if (sender.desk.pool !== undefined) this.#leavePool(sender);
    const source = new Source(sender, universe, rows, nowMs);
    source.row = rows.add(source, physical, priority, nowMs);
    universe.sources.push(source);
    rows.link(universe);
    sender.sources.add(source);
    this.#join(source, nowMs);
    return source;
  }

  /** Takes a source out without changing the frame. `fate` is said of its sender if this was its last. */
  remove(source: Source, fate?: string): void {
    const { sender, universe } = source;
    if (!sender.sources.delete(source)) return;
    this.#leave(source);
    universe.sources = universe.sources.filter((other) => other !== source);
    universe.assign(
      undefined,
      universe.winners.filter((other) => other !== source),
    );
    this.rows.link(universe);
    universe.formerPackets += source.packets;
    if (source.hasLevels) universe.formerlyHeardMs = Math.max(universe.formerlyHeardMs, source.heardMs);
    if (universe.exclusive === source) universe.exclusive = undefined;
    this.rows.remove(source.row);
    source.row = NO_ROW;
    if (sender.sources.size > 0) return;
    this.senders.delete(sender.id);
    if (fate !== undefined && !sender.isDemo)
      this.#notify({ level: 'warning', event: 'source-stopped', message: `${describeSender(sender)} ${fate}.` });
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
    const [{ rows }, { row, heardMs }] = [this, source];
    const sequence = pooled.cutter.sequenceOf(rows.part[row]!);
    this.#leave(source);
    pooled.newcomers = pooled.newcomers.filter((other) => other !== source);
    const desk = (sender.desk = rows.desks[row] = new Desk('sacn'));
    this.#join(source, source.firstMs);
    desk.hear(heardMs);
    desk.cutter.noteSequence(rows.part[row]!, sequence, false);
    if (rows.waitsFor[row] === Wait.nothing) return;
    // Its first packet is the start of the frame that its second belongs to.
    desk.cutter.adopt(rows.part[row]!, heardMs);
    listOf(desk, rows.waitsFor[row]!).push(row);
  }

  #join(source: Source, nowMs: number): void {
    const { desk, row, universe } = source;
    this.desks.add(desk);
    desk.sources.add(source);
    desk.ordered = undefined;
    if (desk.protocol !== 'ddp') this.rows.part[row] = desk.cutter.addPart(universe.index, universe.hasPixels ? 1 : 0);
    if (!source.isAdmitted) desk.newcomers.push(source);
    desk.grewMs = nowMs;
    desk.framesSinceGrowth = 0;
  }

  #leave(source: Source): void {
    const [{ desk, row }, { part, waitsFor }] = [source, this.rows];
    desk.sources.delete(source);
    desk.ordered = undefined;
    if (desk.protocol !== 'ddp') desk.cutter.removePart(part[row]!);
    const list = listOf(desk, waitsFor[row]!);
    if (waitsFor[row] !== Wait.nothing) list.splice(list.indexOf(row), 1);
    if (desk.sources.size === 0) this.desks.delete(desk);
  }

  #makeRoom(sender: Sender, universe: Universe, priority: number, nowMs: number): boolean {
    const peers = universe.sources.filter((source) => source.sender.protocol === sender.protocol);
    if (peers.length < MAX_SOURCES[sender.protocol]) return true;
    const weakest = peers.reduce((least, source) => (source.stagedPriority <= least.stagedPriority ? source : least));
    const evicted =
      peers.find(({ row }) => this.rows.hasTimedOut(row, nowMs)) ??
      (weakest.stagedPriority < priority ? weakest : undefined);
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
