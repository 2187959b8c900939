import type { Part } from './order.js';
import type { Merger } from './merger.js';
import { BURST_GAP_MS } from './frame-detector.js';
import type { Desk, Source } from './sources.js';

/** How long a desk that stops part-way through its usual order is waited for. */
const LONGEST_WAIT_MS = 100;
/** A desk that sends all its parts in this many frames in a row is taken to have no others. */
const FIXED_SUBSET_FRAMES = 2;

/** The part that a desk's open frame is waiting for, if any. */
export function awaitedPart(desk: Desk): Part | undefined {
  const part = desk.hasAllParts ? undefined : desk.detector.awaited(desk.frameParts);
  return part?.frame === desk.frame ? undefined : part;
}

/** The silence that ends a desk's open frame. `next` is the part that ends that silence, if one has come. */
function timeoutMs(desk: Desk, next?: Part): number {
  const awaited = awaitedPart(desk);
  // The awaited packet itself may have been lost.
  const goesOn = !next || next === awaited || (next === awaited?.next && !desk.detector.isFirst(next));
  if (awaited && goesOn) return LONGEST_WAIT_MS;
  // A desk that always sends the same piece of the wall has nothing more to come.
  const sendsFixedSubset = desk.hasAllParts && desk.wholeFrames >= FIXED_SUBSET_FRAMES && desk.framePriorities === 0;
  return sendsFixedSubset ? BURST_GAP_MS : desk.detector.silenceMs;
}

/** Finds where each desk's frames end, and lets a frame into the merge only whole. docs/sources.md gives the rule. */
export class Framer {
  frames = 0;
  framesSkipped = 0;
  /** True if the last two frames that were shown came from one desk, which holds nothing back. */
  isOneDesk = false;
  readonly holdingDesks = new Set<Desk>();

  readonly #merger: Merger;
  /** Merges, and what must follow them, that wait for a tick to show the frame that they would replace. */
  readonly #waiting: (() => void)[] = [];
  readonly #open = new Set<Desk>();
  #latest: Desk | undefined;
  /** The last packet of the newest frame that no tick has shown. */
  #unshownMs: number | undefined;

  constructor(merger: Merger) {
    this.#merger = merger;
  }

  get hasUnshownFrame(): boolean {
    return this.#unshownMs !== undefined;
  }

  /** True if a whole frame is kept back, because it would replace one that no tick has shown. */
  get hasWaitingFrame(): boolean {
    return this.#waiting.length > 0;
  }

  /** When silence will next end a frame, unless more comes. */
  get nextEndMs(): number {
    let endMs = Infinity;
    for (const desk of this.#open) endMs = Math.min(endMs, desk.lastPacketMs + timeoutMs(desk));
    return endMs;
  }

  /** Ends the desk's open frame if the packet now arriving starts another. A packet without levels has no `part`. */
  startPacket(desk: Desk, part: Part | undefined, nowMs: number): void {
    if (desk.isOpen) {
      const silentMs = nowMs - desk.lastPacketMs;
      const isLate = silentMs >= BURST_GAP_MS && silentMs >= timeoutMs(desk, part);
      const isNext =
        part && desk.frameParts > 0 && (part.frame === desk.frame || desk.detector.startsFrame(part, nowMs));
      if (isLate || isNext) this.end(desk, nowMs);
    }
    if (!desk.isOpen) {
      desk.isOpen = true;
      desk.openedMs = nowMs;
      this.#open.add(desk);
    }
    desk.lastPacketMs = nowMs;
    if (!part) return;
    desk.detector.note(part, nowMs, desk.partCount - (part.burst < 0 ? 1 : 0));
    part.frame = desk.frame;
    desk.frameParts++;
    desk.frameWeight += part.weight;
  }

  /** Puts what a source has staged in its desk's open frame. Whether it waits for sync depends on when the frame began. */
  add(source: Source): void {
    const { desk } = source.sender;
    if (source.waitsFor !== 'nothing') return;
    source.waitsFor = source.isHeldAt(desk.openedMs) ? 'sync' : 'frame';
    if (source.waitsFor === 'frame') desk.staged.push(source);
    else if (desk.held.push(source) === 1) this.holdingDesks.add(desk);
  }

  /** Ends a frame that has the whole wall, without waiting for a silence. */
  endIfCovered(desk: Desk, nowMs: number): void {
    if (!desk.hasAllParts || desk.frameWeight < this.#merger.wallWeight(desk)) return;
    // Priorities that have changed for some universes may be about to follow for the rest.
    if (desk.framePriorities > 0 && desk.framePriorities < desk.partCount) return;
    if (desk.held.length === 0 || !desk.held[0]!.isHeldAt(desk.openedMs)) this.end(desk, nowMs);
  }

  /** Ends the open frame, and shows it with the held sources that `isReleased` picks, or whose sync had stopped. */
  end(desk: Desk, nowMs: number, isReleased?: (source: Source) => boolean): void {
    const sources = desk.staged;
    desk.staged = [];
    if (desk.held.length > 0) {
      const stillHeld: Source[] = [];
      for (const source of desk.held)
        (isReleased?.(source) || !source.isHeldAt(desk.openedMs) ? sources : stillHeld).push(source);
      desk.held = stillHeld;
    }
    if (desk.held.length === 0) this.holdingDesks.delete(desk);
    if (desk.frameParts > 0) desk.wholeFrames = desk.hasAllParts ? desk.wholeFrames + 1 : 0;
    desk.frame++;
    desk.frameParts = desk.frameWeight = desk.framePriorities = 0;
    desk.isOpen = false;
    this.#open.delete(desk);
    this.#show(desk, sources, nowMs);
  }

  /** A sync packet ends the frame, and releases the sources that it is for. */
  sync(desk: Desk, nowMs: number, isFor: (source: Source) => boolean = () => true): void {
    if (!desk.held.some(isFor) && !desk.staged.some(isFor)) return;
    desk.lastPacketMs = nowMs;
    this.end(desk, nowMs, isFor);
  }

  /** Ends the frames whose desks have fallen silent. With `all`, as at the end of a capture, ends every one. */
  advance(nowMs: number, all = false): void {
    for (const desk of this.#open) if (all || nowMs >= desk.lastPacketMs + timeoutMs(desk)) this.end(desk, nowMs);
    for (const desk of this.holdingDesks) {
      const hasLapsed = (source: Source): boolean => !source.isHeldAt(nowMs);
      if (desk.sources.size === 0) this.holdingDesks.delete(desk);
      // When sync has stopped, what waits for it is shown only if it is whole.
      else if (!desk.isOpen && desk.wholeFrames > 0 && desk.held.some(hasLapsed)) this.end(desk, nowMs, hasLapsed);
    }
  }

  /** Gives each open frame `ms` longer. */
  discountBusyTime(ms: number): void {
    for (const desk of this.#open) desk.lastPacketMs += ms;
  }

  /** Notes that a tick is showing the frame. Gives the time of its last packet, if it is a new one. */
  markShown(): number | undefined {
    const arrivedMs = this.#unshownMs;
    this.#unshownMs = undefined;
    this.#merger.tick++;
    return arrivedMs;
  }

  /** Merges the frames that were kept back, whether or not a tick has run meanwhile. */
  mergeWaitingFrames(): void {
    for (const step of this.#waiting.splice(0)) step();
  }

  /** Runs `step` at once, unless frames are kept back that must be merged before it. */
  afterWaitingFrames(step: () => void): void {
    if (this.hasWaitingFrame) this.#waiting.push(step);
    else step();
  }

  #replacesUnshown(sources: readonly Source[]): boolean {
    const { tick } = this.#merger;
    return this.hasUnshownFrame && sources.some((source) => source.showsInTick === tick);
  }

  #show(desk: Desk, all: readonly Source[], nowMs: number): void {
    const sources = all.some(({ isRemoved }) => isRemoved) ? all.filter(({ isRemoved }) => !isRemoved) : all;
    if (sources.length === 0) return;
    const { lastPacketMs } = desk;
    this.#merger.commit(desk, sources);
    const merge = (): void => this.#merge(desk, sources, lastPacketMs, nowMs);
    if (this.#replacesUnshown(sources)) this.#waiting.push(merge);
    else this.afterWaitingFrames(merge);
  }

  #merge(desk: Desk, sources: readonly Source[], lastPacketMs: number, nowMs: number): void {
    const merger = this.#merger;
    if (this.#replacesUnshown(sources)) this.framesSkipped++;
    merger.mergeFrame(desk, sources, nowMs);
    let isShown = false;
    for (const source of sources) {
      if (!source.universe.winners.includes(source)) continue;
      source.showsInTick = merger.tick;
      isShown = true;
    }
    if (!isShown) return;
    this.frames++;
    this.#unshownMs = lastPacketMs;
    this.isOneDesk = desk === this.#latest && desk.held.length === 0;
    this.#latest = desk;
  }
}
