import type { Protocol } from '../../model/status.js';

/** E1.31 discards a packet that is up to this far behind the last. */
const REORDER_WINDOW = 20;
/** A number repeated after this long is from a sender that does not count, not a copy that came by a second route. */
const COPY_MS = 250;

/** A sequence number's step from the last one, from -128 to 127. */
export const sequenceStep = (number: number, last: number): number => ((number - last) << 24) >> 24;

export const isBehind = (step: number): boolean => step < 0 && step > -REORDER_WINDOW;

/** The sequence numbers of one source's levels. */
export class Sequence {
  readonly #isArtNet: boolean;
  #last = -1;
  #lastMs = -Infinity;
  #isStuck = false;
  /** Packets without levels since the last levels, and the newest of their numbers. */
  #others = 0;
  #newest = -1;

  constructor(protocol: Protocol) {
    this.#isArtNet = protocol === 'artnet';
  }

  restart(): void {
    this.#last = -1;
    this.#others = 0;
  }

  /** How far `number` is from the last: 1 if it is the next, or the first. An Art-Net sender that does not count sends 0. */
  stepTo(number: number): number {
    if (this.#last < 0 || (this.#isArtNet && (number === 0 || this.#last === 0))) return 1;
    // A sender may number its levels and its other packets with one counter.
    const isShared = this.#others > 0 && sequenceStep(number, this.#newest) > 0;
    const step = isShared ? ((number - this.#last) & 255) - this.#others : sequenceStep(number, this.#last);
    // Art-Net counts from 1 to 255, and QLC+ skips 0 in sACN too.
    const skipsZero = step > 1 && number < this.#last && number > 0 && (this.#isArtNet || number === 1);
    return skipsZero ? step - 1 : step;
  }

  /** True if a packet with this step is, by its number, the last one again. */
  isCopy(step: number, nowMs: number): boolean {
    return step === 0 && !this.#isStuck && nowMs - this.#lastMs < COPY_MS;
  }

  accept(number: number, nowMs: number): void {
    this.#isStuck = number === this.#last;
    this.#last = this.#newest = number;
    this.#lastMs = nowMs;
    this.#others = 0;
  }

  /** A packet of the same source that carries no levels. */
  noteOther(number: number): void {
    const step = sequenceStep(number, this.#newest);
    if (this.#last < 0 || step < 1 || step > REORDER_WINDOW) return;
    this.#newest = number;
    this.#others++;
  }
}
