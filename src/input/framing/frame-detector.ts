import { UsualOrder, type Part } from './order.js';

/** Packets less than this far apart were sent back to back. No shorter silence ends a burst or a frame. */
export const BURST_GAP_MS = 2;
const LONGEST_SILENCE_MS = 12;
/** The period is the median of this many intervals. */
const INTERVALS = 5;
/** A universe that comes less often is being kept alive, which says nothing of how frames are sent. */
export const LONGEST_PERIOD_MS = 200;
/** This many packets in the usual order are no coincidence. */
const SURE_STREAK = 8;
/** Single universes this far apart, each repeating this slowly, are a chase effect and not one slow frame. */
const CHASE = { gapMs: 15, periodMs: 55 };
/** Trust in a desk's silences stays within this of 0, and is lost faster than it is gained. */
const MOST_TRUST = 8;
const TRUST_PENALTY = 2;
/** A step back over more than this share of the desk's universes is the order wrapping, not two packets swapped. */
const WRAP_SHARE = 0.5;
/** The pause before a part is averaged over about this many packets. */
const PAUSES_AVERAGED = 8;
/** How much one pause must exceed another to be clearly longer. */
const LONGER_PAUSE = { factor: 1.5, marginMs: 1 };
/** A desk that has ended a frame after some universe is not waited for there for this long. */
const STOP_MEMORY_CYCLES = 32;

const silenceOf = (periodMs: number): number => Math.max(BURST_GAP_MS, Math.min(LONGEST_SILENCE_MS, periodMs / 2));

/**
 * Learns how a desk paces and orders its packets, to tell where its frames end. It learns from the packets alone, never
 * from where frames were cut, so a wrong cut cannot confirm itself. A burst is the packets between two silences. A
 * cycle is the packets up to the first part that comes again.
 */
export class FrameDetector {
  readonly order = new UsualOrder();
  /** The median of the last five times that a universe took to come again. */
  periodMs = Infinity;
  /** The silence that ends a frame. */
  silenceMs = LONGEST_SILENCE_MS;

  readonly #intervals: number[] = [];
  #cycle = 0;
  #cycleLength = 0;
  #cycleStartMs = -Infinity;
  #burst = 0;
  #burstLength = 0;
  #burstFirstPart: Part | undefined;
  #burstRepeats = false;
  #burstRises = false;
  #burstFalls = false;
  /** How often the sequence number has changed within the burst. */
  #burstSequenceChanges = 0;
  /** The part that the desk's frames start with. */
  #firstPart: Part | undefined;
  /** Above 0, silences end the desk's frames, even if its order wraps within a burst. Below 0, they do not. */
  #trust = 0;
  #lonePackets = 0;
  /** The desk has left a part out, so its parts' sequence numbers are no longer in step. */
  #skipsParts = false;

  /** True if `part`, coming now, starts a frame although no silence went before it. */
  startsFrame(part: Part, nowMs: number): boolean {
    const { order } = this;
    if (this.#trust > 0) return false;
    if (order.direction === 0)
      return this.#trust < 0 && part === this.#firstPart && order.last!.next === part && order.isRegular;
    const turn = order.turnTo(part);
    // A short step back with no pause is two packets that changed places.
    return turn > 0 && (nowMs - order.last!.heardMs >= BURST_GAP_MS || (this.#trust < 0 && turn > WRAP_SHARE));
  }

  /** The part that is missing, if the last `count` packets stop part-way through the usual order. */
  awaited(count: number): Part | undefined {
    const { order } = this;
    const { last } = order;
    if (!last?.next || count === 0 || order.streak < count || !order.isRegular) return undefined;
    const isChase = this.#lonePackets > 1 && this.periodMs > CHASE.periodMs;
    const oftenStopsHere = this.#cycle - last.stopCycle < STOP_MEMORY_CYCLES;
    return isChase || oftenStopsHere || this.isFirst(last.next) ? undefined : last.next;
  }

  /** True if, in the usual order, a frame ends between the last packet and `part`. */
  isFirst(part: Part): boolean {
    return this.#trust <= 0 && this.order.direction !== 0 ? this.order.turnTo(part) > 0 : part === this.#firstPart;
  }

  /** `partCount` is how many parts the desk had before this packet. */
  note(part: Part, nowMs: number, partCount: number): void {
    const { last } = this.order;
    const gapMs = last ? nowMs - last.heardMs : Infinity;
    const isNewCycle = part.cycle === this.#cycle;
    // In a shuffled order, the first part to come again is early. A cycle that had every part is a whole period.
    if (isNewCycle)
      this.#endCycle(nowMs - (this.#cycleLength >= partCount ? this.#cycleStartMs : part.heardMs), partCount);
    if (this.#cycleLength++ === 0) this.#cycleStartMs = nowMs;
    this.#skipsParts ||= part.burst >= 0 && part.cycle < this.#cycle - 1 && !part.wasLost;
    const isAfterSilence = gapMs >= this.silenceMs;
    const isKeepAlive = gapMs >= CHASE.gapMs && part.burst >= 0 && nowMs - part.heardMs > LONGEST_PERIOD_MS;
    if (isKeepAlive) this.order.skip(part);
    else this.order.note(part, isAfterSilence);
    if (last && isAfterSilence && !isKeepAlive && this.order.streak === 0) last.stopCycle = this.#cycle;
    this.#lonePackets = gapMs >= CHASE.gapMs ? this.#lonePackets + 1 : 0;
    if (isAfterSilence) this.#startBurst(part, last, partCount);
    else this.#extendBurst(part, last!, gapMs, isNewCycle);
    this.#burstLength++;
    part.burst = this.#burst;
    part.cycle = this.#cycle;
    part.heardMs = nowMs;
  }

  #noteInterval(intervalMs: number): void {
    const intervals = this.#intervals;
    if (intervalMs <= LONGEST_PERIOD_MS && intervals.push(intervalMs) > INTERVALS) intervals.shift();
    this.periodMs = intervals.toSorted((a, b) => a - b)[(intervals.length - 1) >> 1] ?? Infinity;
    this.silenceMs = silenceOf(this.periodMs);
  }

  #endCycle(intervalMs: number, partCount: number): void {
    this.#noteInterval(intervalMs);
    this.#cycle++;
    this.#cycleLength = 0;
    this.order.endCycle(this.#trust < 0 && partCount <= 2);
  }

  #extendBurst(part: Part, last: Part, gapMs: number, isNewCycle: boolean): void {
    if (part.place > last.place) this.#burstRises = true;
    else if (part.place < last.place) this.#burstFalls = true;
    if (part.sequence !== last.sequence) this.#burstSequenceChanges++;
    if (part.burst === this.#burst && (isNewCycle || !this.#burstRepeats)) {
      this.#burstRepeats = true;
      // A desk that has just speeded up is still silent between its frames, though not for half its old period.
      if (gapMs < silenceOf(last.heardMs + gapMs - part.heardMs)) this.#distrust();
    }
    if (!this.#burstRepeats) return;
    // With no silence to go by, frames start after the pause that is clearly the longest.
    part.pauseMs += (gapMs - part.pauseMs) / PAUSES_AVERAGED;
    const first = (this.#firstPart ??= this.#burstFirstPart!);
    if (part.pauseMs > first.pauseMs * LONGER_PAUSE.factor + LONGER_PAUSE.marginMs) this.#firstPart = part;
  }

  #startBurst(part: Part, last: Part | undefined, partCount: number): void {
    if (!this.#burstRepeats) this.#judgeBurst(part, last, this.#burstLength >= partCount);
    this.#burst++;
    this.#burstLength = this.#burstSequenceChanges = 0;
    this.#burstFirstPart = part;
    this.#burstRepeats = this.#burstRises = this.#burstFalls = false;
  }

  /** Adjusts the trust in silences, by whether the burst before `part` was exactly one frame. */
  #judgeBurst(part: Part, last: Part | undefined, hadAll: boolean): void {
    const { isRegular, streak, likelyDirection } = this.order;
    const [rises, falls] = [this.#burstRises, this.#burstFalls];
    const turned = likelyDirection > 0 ? falls : likelyDirection < 0 ? rises : rises && falls;
    const isWholeCycle = hadAll || part.burst === this.#burst;
    // A burst that wraps may start with the end of the last frame, delayed on the way, or come from a desk that starts
    // in mid-order. Only the sequence numbers tell which.
    const continuesBySequence =
      turned && hadAll && !this.#skipsParts && this.#burstSequenceChanges === 1 && part.sequence === last?.sequence;
    if (isWholeCycle && !continuesBySequence) {
      if (turned || this.#trust < 0) this.#trust = Math.min(MOST_TRUST, this.#trust + 1);
      if (hadAll || part === this.#burstFirstPart) this.#firstPart = this.#burstFirstPart ?? part;
    } else if (isRegular && streak > this.#burstLength + SURE_STREAK && part.burst >= 0) {
      this.#distrust();
    }
  }

  #distrust(): void {
    this.#trust = Math.max(-MOST_TRUST, this.#trust - TRUST_PENALTY);
  }
}
