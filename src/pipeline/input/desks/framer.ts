import type { Patchbay } from './patchbay.js';
import type { Sender, Source } from './sources.js';

/** Packets less than this far apart are one burst. */
export const BURST_GAP_MS = 2;

/** True of a source that is in a burst for its per-address priorities alone. */
const awaitsLevels = (source: Source): boolean => source.stagedLength === 0 && !source.isTerminated;

export interface FramerEvents {
  /** A whole frame is about to replace one that no tick has shown. The last chance to show it. */
  beforeOverwrite(nowMs: number): void;
}

/**
 * Finds where each sender's frames end, and lets a frame into the merge only whole. A frame ends at a sync packet; or
 * without sync, when it has every universe, when a universe comes again, or when the sender pauses.
 */
export class Framer {
  frames = 0;
  framesSkipped = 0;

  readonly #patchbay: Patchbay;
  readonly #events: FramerEvents;
  readonly #bursting = new Set<Sender>();
  readonly #holding = new Set<Sender>();
  /** Whoever last completed a frame. */
  #latest: Sender | undefined;
  #tick = 0;
  /** The last packet of the newest frame that no tick has shown. */
  #unshownMs: number | undefined;
  /** The start and the latest packet of the run of close packets from any sender. */
  #runStartMs = -Infinity;
  #runEndMs = -Infinity;

  constructor(patchbay: Patchbay, events: FramerEvents) {
    this.#patchbay = patchbay;
    this.#events = events;
  }

  get hasOpenBurst(): boolean {
    return this.#bursting.size > 0;
  }

  get hasUnshownFrame(): boolean {
    return this.#unshownMs !== undefined;
  }

  get holdingSenders(): ReadonlySet<Sender> {
    return this.#holding;
  }

  /** True if one console alone is sending, the whole wall in each frame, at least every other tick. */
  isSteady(nowMs: number): boolean {
    const { senders, universes, wall } = this.#patchbay;
    const sender = this.#latest;
    if (senders.size !== 1 || !sender || sender.sources.size === 0 || sender.lastBurstSize < universes.length)
      return false;
    return Math.max(sender.frameIntervalMs, nowMs - sender.lastFrameMs) <= 2000 / wall.fps + BURST_GAP_MS;
  }

  /** When a steady console's next frame must be shown even if part of it is lost; Infinity without such a console. */
  overdueMs(nowMs: number): number {
    const sender = this.#latest;
    return sender && this.isSteady(nowMs) ? sender.lastFrameMs + sender.frameIntervalMs * 1.5 : Infinity;
  }

  /**
   * Ends the sender's open burst if the packet now arriving starts another frame. `isRepeat`: its universe is in the
   * burst already. `followsOn`: its sequence number shows that the universe has missed nothing.
   */
  startPacket(sender: Sender, isRepeat: boolean, followsOn: boolean, nowMs: number): void {
    const gapMs = nowMs - sender.lastPacketMs;
    if (sender.burst.length > 0 && (isRepeat || gapMs >= BURST_GAP_MS)) {
      // A packet that missed nothing, and is too late to be the start of the frame that is due, is the rest of it.
      const isOverdue = nowMs - sender.lastFrameMs > sender.frameIntervalMs * 1.25;
      const isOwed = followsOn && isOverdue && sender.lastBurstSize >= sender.earlierBurstSize && this.#isShort(sender);
      if (isRepeat || (!isOwed && this.#hasEnded(sender, gapMs))) this.endBurst(sender, nowMs);
      else sender.pausedMs += gapMs;
    }
    sender.lastPacketMs = nowMs;
    if (nowMs - this.#runEndMs >= BURST_GAP_MS) this.#runStartMs = nowMs;
    this.#runEndMs = nowMs;
  }

  /** Shows what a source has staged when its sender's burst ends. */
  addToBurst(source: Source): void {
    const { sender } = source;
    if (source.waitsFor === 'burst') return;
    if (source.waitsFor === 'sync') sender.held = sender.held.filter((other) => other !== source);
    source.waitsFor = 'burst';
    if (sender.burst.push(source) === 1) this.#bursting.add(sender);
  }

  /** Ends a burst that has every universe of the wall, without waiting for a pause. */
  endIfFull(sender: Sender, nowMs: number): void {
    if (sender.burst.length < this.#patchbay.universes.length || this.#isShort(sender)) return;
    if (!sender.burst.some(awaitsLevels)) this.endBurst(sender, nowMs);
  }

  /** Shows what a source has staged when `release` is called for it. */
  hold(source: Source): void {
    if (source.waitsFor !== 'nothing') return;
    source.waitsFor = 'sync';
    if (source.sender.held.push(source) === 1) this.#holding.add(source.sender);
  }

  /** Shows, as one frame, a sender's open burst and its held sources, or those of them that `isReleased` picks. */
  release(sender: Sender, nowMs: number, isReleased?: (source: Source) => boolean): void {
    const released = isReleased ? sender.held.filter(isReleased) : sender.held;
    if (released.length === 0 && sender.burst.length === 0) return;
    sender.held = released.length === sender.held.length ? [] : sender.held.filter((source) => !isReleased?.(source));
    if (sender.held.length === 0) this.#holding.delete(sender);
    sender.burst = sender.burst.concat(released);
    sender.lastPacketMs = nowMs;
    this.endBurst(sender, nowMs);
  }

  endBurst(sender: Sender, nowMs: number): void {
    const sources = sender.burst;
    if (sources.length === 0) return;
    sender.burst = [];
    sender.pausedMs = 0;
    sender.offsets.clear();
    this.#bursting.delete(sender);
    this.#learnRhythm((this.#latest = sender), sources);

    const overwrites = (): boolean => sources.some((source) => source.showsInTick === this.#tick);
    if (overwrites()) this.#events.beforeOverwrite(nowMs);
    if (overwrites()) this.framesSkipped++;
    let isShown = false;
    for (const source of sources) {
      source.waitsFor = 'nothing';
      if (!sender.sources.has(source)) continue;
      this.#patchbay.commit(source, nowMs);
      if (!source.universe.winners.includes(source)) continue;
      source.showsInTick = this.#tick;
      isShown = true;
    }
    if (!isShown) return;
    this.frames++;
    this.#unshownMs = sender.lastPacketMs;
  }

  /** Ends the bursts whose senders have paused. With `all`, as at the end of a capture, ends every one. */
  advance(nowMs: number, all = false): void {
    const tickMs = 1000 / this.#patchbay.wall.fps;
    const isRunning = nowMs - this.#runEndMs < BURST_GAP_MS;
    for (const sender of this.#bursting) {
      const silentMs = nowMs - sender.lastPacketMs;
      // Some programs send each universe as a source of its own, so one burst can have many senders.
      const sharesRun = isRunning && sender.lastPacketMs >= this.#runStartMs && silentMs < tickMs;
      if (all || (silentMs >= BURST_GAP_MS && !sharesRun && this.#hasEnded(sender, silentMs)))
        this.endBurst(sender, nowMs);
    }
    for (const sender of this.#holding)
      if (sender.held.length === 0 || sender.sources.size === 0) this.#holding.delete(sender);
  }

  /** The bridge was busy with a tick from `fromMs` and read nothing, so it was not the senders who paused. */
  excuse(fromMs: number, toMs: number): void {
    for (const sender of this.#bursting) sender.lastPacketMs += toMs - fromMs;
    if (this.#bursting.size > 0) this.#runEndMs += toMs - fromMs;
  }

  /** Notes that a tick is showing the frame. Gives the time of its last packet, if it is a new one. */
  markShown(): number | undefined {
    const arrivedMs = this.#unshownMs;
    this.#unshownMs = undefined;
    this.#tick++;
    return arrivedMs;
  }

  #isShort(sender: Sender): boolean {
    return sender.burst.length < Math.max(sender.lastBurstSize, sender.earlierBurstSize);
  }

  /** A burst that is shorter than usual gets a tick to finish, but never so long that the next frame could join it. */
  #hasEnded(sender: Sender, silentMs: number): boolean {
    const graceMs = Math.min(1000 / this.#patchbay.wall.fps, sender.frameIntervalMs / 2);
    return !this.#isShort(sender) || sender.pausedMs + silentMs >= graceMs;
  }

  #learnRhythm(sender: Sender, sources: readonly Source[]): void {
    sender.earlierBurstSize = sender.lastBurstSize;
    sender.lastBurstSize = sources.length;
    sender.lastFrameMs = sender.lastPacketMs;
    // Measured on one universe, so that a frame that came in two parts does not look like a faster console.
    const intervalMs = sources[0]!.heardMs - sources[0]!.confirmedMs;
    if (intervalMs === Infinity || intervalMs <= 0) return;
    const earlierMs = sender.frameIntervalMs;
    const wasIdle = earlierMs > Math.max(200, intervalMs * 8);
    sender.frameIntervalMs = wasIdle ? intervalMs : earlierMs * 0.95 + intervalMs * 0.05;
  }
}
