import type { Notify } from '../../common/notice.js';
import { printable } from '../../common/text.js';
import { LOSS_MS } from '../../model/senders.js';
import { PROTOCOL_NAMES, type Protocol } from '../../model/status.js';
import { Desk, Sender, Source, type Universe } from './sources.js';

/** Sources on one universe. Art-Net's two is the protocol's own rule. */
export const MAX_SOURCES: Readonly<Record<Protocol, number>> = { artnet: 2, sacn: 8, ddp: 2 };
/** An overflow is reported again only after this long without one. */
export const OVERFLOW_EPISODE_MS = 5000;

export function describeSender({ name, protocol, address }: Sender): string {
  const where = `${PROTOCOL_NAMES[protocol]} from ${address}`;
  return name === '' ? where : `"${printable(name)}" (${where})`;
}

export const hasTimedOut = ({ heardMs, sender }: Source, nowMs: number): boolean =>
  nowMs - heardMs >= LOSS_MS[sender.protocol];

/** Who is sending to the wall: the senders, their sources, and the desks that they make up. */
export class SourceTable {
  readonly senders = new Map<string, Sender>();
  readonly desks = new Set<Desk>();

  readonly #notify: Notify;
  #overflowMs = -Infinity;

  constructor(notify: Notify) {
    this.#notify = notify;
  }

  /** The known sender with this id, or a new one that becomes known with its first source. */
  sender(id: string, protocol: Protocol, address: string, isDemo = false): Sender {
    return this.senders.get(id) ?? new Sender(id, protocol, address, isDemo);
  }

  /** A sender's source on a universe, new if need be; undefined if the universe has no room for it. */
  source(sender: Sender, universe: Universe, physical: number, priority: number, nowMs: number): Source | undefined {
    for (const source of universe.sources) if (source.sender === sender && source.physical === physical) return source;
    if (!this.#makeRoom(sender, universe, priority, nowMs)) return undefined;
    if (sender.sources.size === 0) this.#enrol(sender, universe, priority);
    else if (sender.desk.pool !== undefined) this.#leavePool(sender);
    const source = new Source(sender, universe, physical, nowMs);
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
    universe.winners = universe.winners.filter((other) => other !== source);
    if (universe.exclusive === source) universe.exclusive = undefined;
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
      (desk) => desk.pool === pool && !universe.sources.some(({ sender }) => sender.desk === desk),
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
    const desk = (sender.desk = new Desk('sacn'));
    Object.assign(source.part, { frame: -1, cycle: -1, burst: -1, next: undefined, lastNext: undefined });
    this.#join(source, source.firstMs);
    desk.hear(source, source.heardMs);
    if (source.waitsFor === 'nothing') return;
    // Its first packet is the start of the frame that its second belongs to.
    (source.waitsFor === 'sync' ? desk.held : desk.staged).push(source);
    Object.assign(desk, { frameParts: 1, frameWeight: source.part.weight });
    source.part.frame = desk.frame;
    desk.detector.note(source.part, source.heardMs, 0);
  }

  #join(source: Source, nowMs: number): void {
    const { desk } = source.sender;
    this.desks.add(desk);
    desk.sources.add(source);
    if (desk.protocol !== 'ddp') desk.addPart(source.part);
    if (!source.isAdmitted) desk.newcomers.push(source);
    desk.grewMs = nowMs;
    desk.framesSinceGrowth = 0;
  }

  #leave(source: Source): void {
    const { desk } = source.sender;
    desk.sources.delete(source);
    if (desk.protocol !== 'ddp') desk.removePart(source.part);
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
