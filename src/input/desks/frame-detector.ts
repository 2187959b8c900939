import { UsualOrder, type Part } from './order.js';

/** Packets less than this far apart are one burst. */
export const BURST_GAP_MS = 2;
const LONGEST_SILENCE_MS = 12;
const INTERVALS = 5;
/** A universe that comes less often is being kept alive, which says nothing of how frames are sent. */
export const LONGEST_PERIOD_MS = 200;
/** Packets in order that are too many to be chance. */
const SURE_STREAK = 8;
/** Lone universes this far apart, that take this long to come round, are a chase and not one slow frame. */
const CHASE = { gapMs: 15, periodMs: 55 };
const MOST_TRUST = 8;
/** A desk that has ended a frame after some universe is not waited for there for this long. */
const STOP_MEMORY_LAPS = 32;

/**
 * How a desk paces and orders its packets. It learns from the packets alone, never from where frames were cut, so a
 * wrong cut cannot confirm itself. A run is the packets between two silences.
 */
export class FrameDetector {
  readonly order = new UsualOrder();
  /** The median of the last five times that a universe took to come again. */
  periodMs = Infinity;
  /** The silence that ends a frame. */
  silenceMs = LONGEST_SILENCE_MS;

  readonly #intervals: number[] = [];
  #lap = 0;
  #lapLength = 0;
  #lapStartMs = -Infinity;
  #run = 0;
  #runLength = 0;
  #runOpener: Part | undefined;
  #runRepeats = false;
  #runRises = false;
  #runFalls = false;
  /** How often the sequence number has changed within the run. */
  #runCounts = 0;
  /** The part that its frames start with. */
  #opener: Part | undefined;
  /** Below 0, its silences are not where its frames end. Above 0 they are, though its numbers turn back within them. */
  #trust = 0;
  #lonePackets = 0;
  /** It has left a part out, so its parts' sequence numbers are no longer in step. */
  #skipsParts = false;

  /** True if `part`, coming now, starts a frame although no silence went before it. */
  startsFrame(part: Part, nowMs: number): boolean {
    const { order } = this;
    if (this.#trust > 0) return false;
    if (order.direction === 0)
      return this.#trust < 0 && part === this.#opener && order.last!.next === part && order.isRegular;
    const turn = order.turnTo(part);
    // A short step back within a burst is two packets that changed places.
    return turn > 0 && (nowMs - order.last!.heardMs >= BURST_GAP_MS || (this.#trust < 0 && turn > 0.5));
  }

  /** The part that is missing, if the last `count` packets stop part-way through the usual order. */
  awaited(count: number): Part | undefined {
    const { order } = this;
    const { last } = order;
    if (!last?.next || count === 0 || order.streak < count || !order.isRegular) return undefined;
    const isChase = this.#lonePackets > 1 && this.periodMs > CHASE.periodMs;
    const isHabit = this.#lap - last.stopLap < STOP_MEMORY_LAPS;
    return isChase || isHabit || this.isFirst(last.next) ? undefined : last.next;
  }

  /** True if, in the usual order, a frame ends between the last packet and `part`. */
  isFirst(part: Part): boolean {
    return this.#trust <= 0 && this.order.direction !== 0 ? this.order.turnTo(part) > 0 : part === this.#opener;
  }

  /** `partCount` is how many parts the desk had before this packet. */
  note(part: Part, nowMs: number, partCount: number): void {
    const { last } = this.order;
    const gapMs = last ? nowMs - last.heardMs : Infinity;
    const isNewLap = part.lap === this.#lap;
    // In a shuffled order, the first part to come again is early. A lap that had every part is a whole period.
    if (isNewLap) this.#endLap(nowMs - (this.#lapLength >= partCount ? this.#lapStartMs : part.heardMs));
    if (this.#lapLength++ === 0) this.#lapStartMs = nowMs;
    this.#skipsParts ||= part.run >= 0 && part.lap < this.#lap - 1 && !part.wasLost;
    const isAfterSilence = gapMs >= this.silenceMs;
    const isKeepAlive = gapMs >= CHASE.gapMs && part.run >= 0 && nowMs - part.heardMs > LONGEST_PERIOD_MS;
    if (isKeepAlive) this.order.skip(part);
    else this.order.note(part, isAfterSilence);
    if (last && isAfterSilence && !isKeepAlive && this.order.streak === 0) last.stopLap = this.#lap;
    this.#lonePackets = gapMs >= CHASE.gapMs ? this.#lonePackets + 1 : 0;
    if (isAfterSilence) this.#startRun(part, last, partCount);
    else this.#extendRun(part, last!, gapMs, isNewLap);
    this.#runLength++;
    part.run = this.#run;
    part.lap = this.#lap;
    part.heardMs = nowMs;
  }

  /** A whole frame has come that was just like the last, `periodMs` after it. Its packets are not noted. */
  noteRepeat(periodMs: number): void {
    this.#noteInterval(periodMs);
    this.#lapStartMs += periodMs;
  }

  #noteInterval(intervalMs: number): void {
    const intervals = this.#intervals;
    if (intervalMs <= LONGEST_PERIOD_MS && intervals.push(intervalMs) > INTERVALS) intervals.shift();
    this.periodMs = intervals.toSorted((a, b) => a - b)[(intervals.length - 1) >> 1] ?? Infinity;
    this.silenceMs = Math.max(BURST_GAP_MS, Math.min(LONGEST_SILENCE_MS, this.periodMs / 2));
  }

  #endLap(intervalMs: number): void {
    this.#noteInterval(intervalMs);
    this.#lap++;
    this.#lapLength = 0;
    this.order.endLap(this.#trust < 0);
  }

  #extendRun(part: Part, last: Part, gapMs: number, isNewLap: boolean): void {
    if (part.place > last.place) this.#runRises = true;
    else if (part.place < last.place) this.#runFalls = true;
    if (part.sequence !== last.sequence) this.#runCounts++;
    if (part.run === this.#run && (isNewLap || !this.#runRepeats)) {
      this.#runRepeats = true;
      this.#distrust();
    }
    if (!this.#runRepeats) return;
    // With no silence to go by, frames start after the pause that is clearly the longest.
    part.pauseMs += (gapMs - part.pauseMs) / 8;
    if (part.pauseMs > this.#opener!.pauseMs * 1.5 + 1) this.#opener = part;
  }

  #startRun(part: Part, last: Part | undefined, partCount: number): void {
    if (!this.#runRepeats) this.#judgeRun(part, last, this.#runLength >= partCount);
    this.#run++;
    this.#runLength = this.#runCounts = 0;
    this.#runOpener = part;
    this.#runRepeats = this.#runRises = this.#runFalls = false;
  }

  /** Whether the run that `part` follows was one frame. */
  #judgeRun(part: Part, last: Part | undefined, hadAll: boolean): void {
    const { isRegular, streak, leaning } = this.order;
    const [rises, falls] = [this.#runRises, this.#runFalls];
    const turned = leaning > 0 ? falls : leaning < 0 ? rises : rises && falls;
    const cameRound = hadAll || part.run === this.#run;
    // Clumps that always hold back a frame's last packets differ from a desk that starts part-way up only by numbers.
    const isNumberedOn =
      turned && hadAll && !this.#skipsParts && this.#runCounts === 1 && part.sequence === last?.sequence;
    if (cameRound && !isNumberedOn) {
      if (turned || this.#trust < 0) this.#trust = Math.min(MOST_TRUST, this.#trust + 1);
      if (hadAll || part === this.#runOpener) this.#opener = this.#runOpener ?? part;
    } else if (isRegular && streak > this.#runLength + SURE_STREAK && part.run >= 0) {
      this.#distrust();
    }
  }

  #distrust(): void {
    this.#trust = Math.max(-MOST_TRUST, this.#trust - 2);
  }
}
