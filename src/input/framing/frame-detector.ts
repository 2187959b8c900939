import { UsualOrder } from './order.js';
import { NO_PART, type Part, type Parts } from './parts.js';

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

/** The lower median of a few values, or Infinity. Sorting them would take longer than the rest of a small wall's framing. */
function medianOf(values: readonly number[]): number {
  let median = Infinity;
  for (const value of values) {
    let noLarger = 0;
    for (const other of values) if (other <= value) noLarger++;
    if (2 * noLarger >= values.length && value < median) median = value;
  }
  return median;
}

/**
 * Learns how a desk paces and orders its packets, to tell where its frames end. It learns from the packets alone, never
 * from where frames were cut, so a wrong cut cannot confirm itself. A burst is the packets between two silences. A
 * cycle is the packets up to the first part that comes again.
 */
export class FrameDetector {
  readonly order: UsualOrder;
  /** The median of the last five times that a universe took to come again. */
  periodMs = Infinity;
  /** The silence that ends a frame. */
  silenceMs = LONGEST_SILENCE_MS;

  readonly #parts: Parts;
  readonly #intervals: number[] = [];
  #lastMs = -Infinity;
  #cycle = 0;
  #cycleLength = 0;
  #cycleStartMs = -Infinity;
  #burst = 0;
  #burstLength = 0;
  #burstFirstPart = NO_PART;
  #burstRepeats = false;
  #burstRises = false;
  #burstFalls = false;
  /** How often the sequence number has changed within the burst. */
  #burstSequenceChanges = 0;
  /** The part that the desk's frames start with. */
  #firstPart = NO_PART;
  /** Above 0, silences end the desk's frames, even if its order wraps within a burst. Below 0, they do not. */
  #trust = 0;
  #lonePackets = 0;
  /** The desk has left a part out, so its parts' sequence numbers are no longer in step. */
  #skipsParts = false;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.order = new UsualOrder(parts);
  }

  /** True if `part`, coming now, starts a frame although no silence went before it. */
  startsFrame(part: Part, nowMs: number): boolean {
    const { order } = this;
    if (this.#trust > 0) return false;
    if (order.direction === 0)
      return this.#trust < 0 && part === this.#firstPart && this.#parts.next[order.last] === part && order.isRegular;
    const turn = order.turnTo(part);
    // A short step back with no pause is two packets that changed places.
    return turn > 0 && (nowMs - this.#lastMs >= BURST_GAP_MS || (this.#trust < 0 && turn > WRAP_SHARE));
  }

  /** The part that is missing, if the last `count` packets stop part-way through the usual order. */
  awaited(count: number): Part {
    const { order } = this;
    const next = this.#parts.next[order.last]!;
    if (next === NO_PART || count === 0 || order.streak < count || !order.isRegular) return NO_PART;
    const isChase = this.#lonePackets > 1 && this.periodMs > CHASE.periodMs;
    const oftenStopsHere = this.#cycle - this.#parts.stopCycle[order.last]! < STOP_MEMORY_CYCLES;
    return isChase || oftenStopsHere || this.isFirst(next) ? NO_PART : next;
  }

  /** True if, in the usual order, a frame ends between the last packet and `part`. */
  isFirst(part: Part): boolean {
    return this.#trust <= 0 && this.order.direction !== 0 ? this.order.turnTo(part) > 0 : part === this.#firstPart;
  }

  /** `partCount` is how many parts the desk had before this packet. */
  note(part: Part, nowMs: number, partCount: number): void {
    const { order } = this;
    const { last } = order;
    const parts = this.#parts;
    const gapMs = nowMs - this.#lastMs;
    const isNewCycle = parts.cycle[part] === this.#cycle;
    const isKnown = parts.burst[part]! >= 0;
    // In a shuffled order, the first part to come again is early. A cycle that had every part is a whole period.
    if (isNewCycle)
      this.#endCycle(nowMs - (this.#cycleLength >= partCount ? this.#cycleStartMs : parts.heardMs[part]!), partCount);
    if (this.#cycleLength++ === 0) this.#cycleStartMs = nowMs;
    this.#skipsParts ||= isKnown && parts.cycle[part]! < this.#cycle - 1 && !parts.wasLost[part];
    const isAfterSilence = gapMs >= this.silenceMs;
    const isKeepAlive = gapMs >= CHASE.gapMs && isKnown && nowMs - parts.heardMs[part]! > LONGEST_PERIOD_MS;
    if (isKeepAlive) order.skip(part);
    else order.note(part, isAfterSilence);
    if (isAfterSilence && last !== NO_PART && !isKeepAlive && order.streak === 0) parts.stopCycle[last] = this.#cycle;
    this.#lonePackets = gapMs >= CHASE.gapMs ? this.#lonePackets + 1 : 0;
    if (isAfterSilence) this.#startBurst(part, last, partCount);
    else this.#extendBurst(part, last);
    if (!isAfterSilence && (this.#burstRepeats || parts.burst[part] === this.#burst))
      this.#noteRepeating(part, isNewCycle, nowMs);
    this.#burstLength++;
    parts.burst[part] = this.#burst;
    parts.cycle[part] = this.#cycle;
    parts.heardMs[part] = this.#lastMs = nowMs;
  }

  #noteInterval(intervalMs: number): void {
    const intervals = this.#intervals;
    if (intervalMs <= LONGEST_PERIOD_MS && intervals.push(intervalMs) > INTERVALS) intervals.shift();
    this.periodMs = medianOf(intervals);
    this.silenceMs = silenceOf(this.periodMs);
  }

  #endCycle(intervalMs: number, partCount: number): void {
    this.#noteInterval(intervalMs);
    this.#cycle++;
    this.#cycleLength = 0;
    this.order.endCycle(this.#trust < 0 && partCount <= 2);
  }

  #extendBurst(part: Part, last: Part): void {
    const { place, sequence } = this.#parts;
    if (place[part]! > place[last]!) this.#burstRises = true;
    else if (place[part]! < place[last]!) this.#burstFalls = true;
    if (sequence[part] !== sequence[last]) this.#burstSequenceChanges++;
  }

  /** Notes a packet of a burst in which some part has come twice. */
  #noteRepeating(part: Part, isNewCycle: boolean, nowMs: number): void {
    const { burst, heardMs, pauseMs } = this.#parts;
    const gapMs = nowMs - this.#lastMs;
    if (burst[part] === this.#burst && (isNewCycle || !this.#burstRepeats)) {
      this.#burstRepeats = true;
      // A desk that has just speeded up is still silent between its frames, though not for half its old period.
      if (gapMs < silenceOf(nowMs - heardMs[part]!)) this.#distrust();
    }
    // With no silence to go by, frames start after the pause that is clearly the longest.
    pauseMs[part]! += (gapMs - pauseMs[part]!) / PAUSES_AVERAGED;
    if (this.#firstPart === NO_PART) this.#firstPart = this.#burstFirstPart;
    if (pauseMs[part]! > pauseMs[this.#firstPart]! * LONGER_PAUSE.factor + LONGER_PAUSE.marginMs)
      this.#firstPart = part;
  }

  #startBurst(part: Part, last: Part, partCount: number): void {
    if (!this.#burstRepeats) this.#judgeBurst(part, last, this.#burstLength >= partCount);
    this.#burst++;
    this.#burstLength = this.#burstSequenceChanges = 0;
    this.#burstFirstPart = part;
    this.#burstRepeats = this.#burstRises = this.#burstFalls = false;
  }

  /** Adjusts the trust in silences, by whether the burst before `part` was exactly one frame. */
  #judgeBurst(part: Part, last: Part, hadAll: boolean): void {
    const { burst, sequence } = this.#parts;
    const { isRegular, streak, likelyDirection } = this.order;
    const rises = this.#burstRises;
    const falls = this.#burstFalls;
    const turned = likelyDirection > 0 ? falls : likelyDirection < 0 ? rises : rises && falls;
    const isWholeCycle = hadAll || burst[part] === this.#burst;
    // A burst that wraps may start with the end of the last frame, delayed on the way, or come from a desk that starts
    // in mid-order. Only the sequence numbers tell which.
    const continuesBySequence =
      turned && hadAll && !this.#skipsParts && this.#burstSequenceChanges === 1 && sequence[part] === sequence[last];
    if (isWholeCycle && !continuesBySequence) {
      if (turned || this.#trust < 0) this.#trust = Math.min(MOST_TRUST, this.#trust + 1);
      if (hadAll || part === this.#burstFirstPart)
        this.#firstPart = this.#burstFirstPart === NO_PART ? part : this.#burstFirstPart;
    } else if (isRegular && streak > this.#burstLength + SURE_STREAK && burst[part]! >= 0) {
      this.#distrust();
    }
  }

  #distrust(): void {
    this.#trust = Math.max(-MOST_TRUST, this.#trust - TRUST_PENALTY);
  }
}
