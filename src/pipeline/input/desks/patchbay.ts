import type { Notify } from '../../../common/notice.js';
import { printable } from '../../../common/text.js';
import { Frame } from '../../../model/frame.js';
import { isEpaper } from '../../../model/panel.js';
import { PROTOCOL_NAMES, type Origin, type Protocol } from '../../../model/status.js';
import { UNIVERSE_SIZE, wireNumber, type Wall } from '../../../model/wall.js';
import { findLostSources, hasTimedOut, outlivesPriorities } from './loss.js';
import { mergeUniverse } from './merge.js';
import { LOSS_MS, Sender, Source, Universe } from './sources.js';

/** Sources on one universe. Art-Net's two is the protocol's own rule. */
export const MAX_SOURCES: Readonly<Record<Protocol, number>> = { artnet: 2, sacn: 8, ddp: 2 };
/** An overflow is reported again only after this long without one. */
export const OVERFLOW_EPISODE_MS = 5000;

/** Whether something else will deal with a universe that is due to be blanked. */
type Cover = (universe: Universe, nowMs: number) => boolean;

export function describeSender({ name, protocol, address }: Sender): string {
  const where = `${PROTOCOL_NAMES[protocol]} from ${address}`;
  return name === '' ? where : `"${printable(name)}" (${where})`;
}

/** Who is sending to each universe, and the frame that their levels merge into. */
export class Patchbay {
  wall: Wall;
  frame = new Frame(0);
  universes: readonly Universe[] = [];
  readonly senders = new Map<string, Sender>();
  /** How many of them are on the network now, as against the demo and recordings. */
  liveSenders = 0;
  /** Nothing times out before this. */
  sweepsFromMs = -Infinity;

  readonly #notify: Notify;
  readonly #isCovered: Cover;
  /** For each wire number, one more than its universe's index; 0 if it is not patched. */
  readonly #byWire = { artnet: new Uint16Array(0x8000), sacn: new Uint16Array(0x1_0000) };
  #showsFromMs: number;
  #nextSweepMs: number;
  #overflowMs = -Infinity;
  #changes = 0;
  #hasInputEnded = false;

  constructor(wall: Wall, notify: Notify, startMs: number, isCovered: Cover) {
    this.wall = wall;
    this.#isCovered = isCovered;
    this.#notify = notify;
    this.#showsFromMs = this.#nextSweepMs = wall.input.samplingMs > 0 ? startMs + wall.input.samplingMs : -Infinity;
    this.repatch(wall);
  }

  /** The next time at which something may time out. */
  get nextSweepMs(): number {
    return this.#nextSweepMs;
  }

  find(protocol: 'artnet' | 'sacn', wire: number): Universe | undefined {
    const place = (protocol === 'sacn' ? this.#byWire.sacn : this.#byWire.artnet)[wire]!;
    return place === 0 ? undefined : this.universes[place - 1];
  }

  /** Takes a new profile. A universe that keeps a wire number keeps its levels, and its sources on that protocol. */
  repatch(wall: Wall): void {
    const [before, oldFrame] = [this.wall, this.frame];
    const unclaimed = new Set(this.universes);
    const byNumber = new Map(this.universes.map((universe) => [universe.number, universe]));
    const earlierOn = (protocol: 'artnet' | 'sacn', number: number): Universe | undefined => {
      const [wire, first] = [wireNumber(wall.patch, protocol, number), before.patch[protocol]];
      const earlier = wire === undefined || first === false ? undefined : byNumber.get(wire - first + 1);
      return earlier && unclaimed.has(earlier) ? earlier : undefined;
    };
    const orphans: Source[] = [];
    this.wall = wall;
    this.frame = new Frame(wall.universes.length);
    this.universes = wall.universes.map((number, index) => {
      const kept = {
        artnet: earlierOn('artnet', number),
        sacn: earlierOn('sacn', number),
        ddp: wall.input.ddp ? byNumber.get(number) : undefined,
      };
      const inUse = Object.entries(kept).find(([protocol, earlier]) =>
        earlier?.winners.some(({ sender }) => sender.protocol === protocol),
      );
      const earlier = inUse?.[1] ?? kept.artnet ?? kept.sacn ?? kept.ddp;
      const universe = earlier && unclaimed.delete(earlier) ? earlier : new Universe();
      if (universe === earlier) this.frame.copyUniverse(index, oldFrame, earlier.index);
      orphans.push(...universe.sources.filter(({ sender }) => kept[sender.protocol] !== universe));
      const [artnet, sacn] = [wireNumber(wall.patch, 'artnet', number), wireNumber(wall.patch, 'sacn', number)];
      return Object.assign(universe, { index, number, artnet, sacn, merge: wall.input.merge });
    });
    for (const source of [...orphans, ...[...unclaimed].flatMap((universe) => universe.sources)]) this.remove(source);
    this.indexWires();
  }

  /** To be called after a universe's wire number is changed. */
  indexWires(): void {
    for (const protocol of ['artnet', 'sacn'] as const) {
      this.#byWire[protocol].fill(0);
      for (const universe of this.universes) {
        if (universe[protocol] !== undefined) this.#byWire[protocol][universe[protocol]] = universe.index + 1;
      }
    }
  }

  /** The known sender with this id, or a new one that becomes known with its first source. */
  sender(id: string, protocol: Protocol, origin: Origin, address: string): Sender {
    return this.senders.get(id) ?? new Sender(id, protocol, origin, address);
  }

  /** A sender's source on a universe, new if need be; undefined if the universe has no room for it. */
  source(sender: Sender, universe: Universe, physical: number, priority: number, nowMs: number): Source | undefined {
    for (const source of universe.sources) if (source.sender === sender && source.physical === physical) return source;

    const peers = universe.sources.filter((source) => source.sender.protocol === sender.protocol);
    if (peers.length >= MAX_SOURCES[sender.protocol]) {
      const weakest = peers.reduce((least, source) => (source.stagedPriority <= least.stagedPriority ? source : least));
      const evicted =
        peers.find((source) => hasTimedOut(source, nowMs)) ?? (weakest.stagedPriority < priority ? weakest : undefined);
      if (!evicted || evicted === weakest) this.#reportOverflow(sender, universe, nowMs);
      if (!evicted) return undefined;
      this.remove(evicted);
    }
    const source = new Source(sender, universe, physical, nowMs);
    universe.sources.push(source);
    sender.sources.add(source);
    this.#nextSweepMs = Math.min(
      this.#nextSweepMs,
      nowMs + (this.wall.input.priorityWaitMs || LOSS_MS.sacn),
      nowMs + LOSS_MS.sacn,
    );
    if (sender.sources.size === 1) {
      this.senders.set(sender.id, sender);
      if (sender.origin === 'live') {
        this.liveSenders++;
        this.#notify({
          level: 'info',
          event: 'source-started',
          message: `${describeSender(sender)} is sending at priority ${priority}.`,
        });
      }
    }
    return source;
  }

  /** Takes a source out without changing the frame. `fate` is said of its sender if this was its last. */
  remove(source: Source, fate?: string): void {
    const { sender, universe } = source;
    if (!sender.sources.delete(source)) return;
    universe.sources = universe.sources.filter((other) => other !== source);
    universe.winners = universe.winners.filter((other) => other !== source);
    if (universe.exclusive === source) universe.exclusive = undefined;
    if (sender.sources.size > 0) return;
    this.senders.delete(sender.id);
    if (sender.origin !== 'live') return;
    this.liveSenders--;
    if (fate !== undefined)
      this.#notify({ level: 'warning', event: 'source-stopped', message: `${describeSender(sender)} ${fate}.` });
  }

  /** Makes what a source has staged count, and merges its universe again. */
  commit(source: Source, nowMs: number): void {
    const { universe } = source;
    if (source.isTerminated) {
      this.#handOver([source], 'has stopped', nowMs);
      return;
    }
    const needsOrder = source.length === 0 || (universe.merge === 'ltp' && universe.sources.length > 1);
    if (
      needsOrder &&
      source.stagedLength > 0 &&
      (source.length === 0 || Buffer.compare(source.staged, source.levels) !== 0)
    ) {
      source.changeOrder = ++this.#changes;
    }
    source.commit();
    this.merge(universe, nowMs);
  }

  merge(universe: Universe, nowMs: number): void {
    if (nowMs < this.#showsFromMs) return;
    const { sources } = universe;
    const isAlone = sources.length === 1 && this.#mayShow(sources[0]!, nowMs);
    mergeUniverse(universe, isAlone ? sources : sources.filter((source) => this.#mayShow(source, nowMs)), this.frame);
  }

  /** Deals with whatever has timed out. */
  sweep(nowMs: number): void {
    if (nowMs < this.#nextSweepMs || nowMs < this.sweepsFromMs) return;
    const endsSampling = this.#showsFromMs !== -Infinity && nowMs >= this.#showsFromMs;
    if (endsSampling) this.#showsFromMs = -Infinity;
    this.#handOver(findLostSources(this.universes, nowMs), 'has gone silent', nowMs);

    const waitMs = this.wall.input.priorityWaitMs;
    let nextMs = this.#showsFromMs === -Infinity ? nowMs + LOSS_MS.sacn : this.#showsFromMs;
    for (const universe of this.universes) {
      let isStale = endsSampling;
      for (const source of universe.sources) {
        const prioritiesEndMs = source.slotPriorities ? source.slotPrioritiesMs + LOSS_MS.sacn : Infinity;
        if (prioritiesEndMs <= nowMs && outlivesPriorities(source))
          [source.slotPriorities, isStale] = [undefined, true];
        const waitEndsMs = source.firstMs + waitMs;
        if (waitMs > 0 && waitEndsMs <= nowMs && waitEndsMs >= this.#nextSweepMs) isStale = true;
        nextMs = Math.min(
          nextMs,
          source.heardMs + LOSS_MS[source.sender.protocol],
          prioritiesEndMs,
          waitEndsMs > nowMs ? waitEndsMs : Infinity,
        );
      }
      if (isStale) this.merge(universe, nowMs);
    }
    this.#nextSweepMs = nextMs;
  }

  /** No more packets will come, so what waits for other sources or for priorities is shown. */
  endInput(nowMs: number): void {
    if (this.#hasInputEnded) return;
    this.#hasInputEnded = true;
    this.#showsFromMs = -Infinity;
    for (const universe of this.universes) this.merge(universe, nowMs);
  }

  /** Art-Net's "clear": the universe is dark until a source sends again. */
  clear(universe: Universe): void {
    for (const source of universe.sources) source.length = source.stagedLength = 0;
    this.frame.forget(universe.index);
  }

  /** A universe's merged slots. */
  slotsOf(universe: Universe): Uint8Array {
    return this.frame.values.slice(universe.index * UNIVERSE_SIZE, (universe.index + 1) * UNIVERSE_SIZE);
  }

  #mayShow(source: Source, nowMs: number): boolean {
    if (source.length === 0 || source.isDoubted) return false;
    return (
      this.#hasInputEnded ||
      source.slotPriorities !== undefined ||
      source.sender.protocol !== 'sacn' ||
      nowMs >= source.firstMs + this.wall.input.priorityWaitMs
    );
  }

  #handOver(sources: readonly Source[], fate: string, nowMs: number): void {
    const blanks = this.wall.input.onLoss === 'blank' && !isEpaper(this.wall.panel.scheme);
    const changed = new Set(
      sources.filter((source) => source.universe.winners.includes(source)).map((source) => source.universe),
    );
    for (const source of sources) this.remove(source, fate);
    for (const universe of changed) {
      if (blanks && !this.#isCovered(universe, nowMs)) this.frame.forget(universe.index);
      this.merge(universe, nowMs);
    }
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
