import { UsualOrder, type Part } from './order.js';

/** Packets less than this far apart are one burst. */
export const BURST_GAP_MS = 2;
const LONGEST_SILENCE_MS = 12;
const INTERVALS = 5;
/** Lone universes this far apart, that take this long to come round, are a chase and not one slow frame. */
const CHASE = { gapMs: 15, periodMs: 55 };
const MOST_TRUST = 8;

/**
 * How a desk paces and orders its packets. It learns from the packets alone, never from where frames were cut, so a
 * wrong cut cannot confirm itself. A run is the packets between two silences.
 */
export class Rhythm {
  readonly order = new UsualOrder();
  /** The median of the last five times that a universe took to come again. */
  periodMs = Infinity;
  /** The silence that ends a frame. */
  silenceMs = LONGEST_SILENCE_MS;

  readonly #intervals: number[] = [];
  #lap = 0;
  #run = 0;
  #runLength = 0;
  #runOpener: Part | undefined;
  #runRepeats = false;
  #runRises = false;
  #runFalls = false;
  /** The part that its frames start with. */
  #opener: Part | undefined;
  /** Below 0, its silences are not where its frames end. Above 0 they are, though its numbers turn back within them. */
  #trust = 0;
  #lonePackets = 0;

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
    const next = order.last?.next;
    const isChase = this.#lonePackets > 1 && this.periodMs > CHASE.periodMs;
    if (!next || count === 0 || order.streak < count || !order.isRegular || isChase) return undefined;
    const isAtEnd = this.#trust <= 0 && order.direction !== 0 ? order.turnTo(next) > 0 : next === this.#opener;
    return isAtEnd ? undefined : next;
  }

  /** `partCount` is how many parts the desk had before this packet. */
  note(part: Part, nowMs: number, partCount: number): void {
    const { last } = this.order;
    const gapMs = last ? nowMs - last.heardMs : Infinity;
    const isAfterSilence = gapMs >= this.silenceMs;
    const isNewLap = part.lap === this.#lap;
    if (isNewLap) this.#endLap(nowMs - part.heardMs);
    this.order.note(part, isAfterSilence);
    this.#lonePackets = gapMs >= CHASE.gapMs ? this.#lonePackets + 1 : 0;
    if (isAfterSilence) this.#startRun(part, partCount);
    else this.#extendRun(part, last!, gapMs, isNewLap);
    this.#runLength++;
    part.run = this.#run;
    part.lap = this.#lap;
    part.heardMs = nowMs;
  }

  #endLap(intervalMs: number): void {
    const intervals = this.#intervals;
    if (intervals.push(intervalMs) > INTERVALS) intervals.shift();
    this.periodMs = intervals.toSorted((a, b) => a - b)[(intervals.length - 1) >> 1]!;
    this.silenceMs = Math.max(BURST_GAP_MS, Math.min(LONGEST_SILENCE_MS, this.periodMs / 2));
    this.#lap++;
    this.order.endLap();
  }

  #extendRun(part: Part, last: Part, gapMs: number, isNewLap: boolean): void {
    if (part.place > last.place) this.#runRises = true;
    else if (part.place < last.place) this.#runFalls = true;
    if (part.run === this.#run && (isNewLap || !this.#runRepeats)) {
      this.#runRepeats = true;
      this.#distrust();
    }
    if (!this.#runRepeats) return;
    // With no silence to go by, frames start after the pause that is clearly the longest.
    part.pauseMs += (gapMs - part.pauseMs) / 8;
    if (part.pauseMs > this.#opener!.pauseMs * 1.5 + 1) this.#opener = part;
  }

  #startRun(part: Part, partCount: number): void {
    const { order } = this;
    const hadAll = this.#runLength >= partCount;
    if (!this.#runRepeats && (hadAll || part.run === this.#run)) {
      // The run was one frame.
      const [rises, falls, { leaning }] = [this.#runRises, this.#runFalls, order];
      const turned = leaning > 0 ? falls : leaning < 0 ? rises : rises && falls;
      if (turned || this.#trust < 0) this.#trust = Math.min(MOST_TRUST, this.#trust + 1);
      if (hadAll || part === this.#runOpener) this.#opener = this.#runOpener ?? part;
    } else if (!this.#runRepeats && order.isRegular && order.streak > this.#runLength && part.run >= 0) {
      this.#distrust();
    }
    this.#run++;
    this.#runLength = 0;
    this.#runOpener = part;
    this.#runRepeats = this.#runRises = this.#runFalls = false;
  }

  #distrust(): void {
    this.#trust = Math.max(-MOST_TRUST, this.#trust - 2);
  }
}
