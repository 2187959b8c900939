import { NO_PART, type Part, type Parts } from './parts.js';

/** An order is regular while this share of the recent packets follow it. One lost packet leaves it regular. */
const REGULAR_SHARE = 0.8;
const RECENT_PACKETS = 16;
/** This many steps one way settle the direction. Shuffled universes seldom take so many. */
const SETTLING_STEPS = 16;

/** The order in which a desk sends its parts. */
export class UsualOrder {
  last = NO_PART;
  /** How many packets in a row have followed the usual order. */
  streak = 0;

  readonly #parts: Parts;
  #share = 1;
  #steps = 0;
  /** Recent steps up, or if negative, down. */
  #trend = 0;
  #span = 0;
  #cycle = { ups: 0, downs: 0, lowest: Infinity, highest: -Infinity };

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get isRegular(): boolean {
    return this.#share >= REGULAR_SHARE;
  }

  /** The way that the desk seems to count: 1 for up, -1 for down, 0 for neither. */
  get likelyDirection(): number {
    return Math.sign(this.#trend);
  }

  /** The likely direction once it is settled, and 0 until then. */
  get direction(): number {
    return Math.abs(this.#trend) >= SETTLING_STEPS ? this.likelyDirection : 0;
  }

  /** How far `part` would go back against the direction, as a share of all the desk's numbers; 0 or less if not. */
  turnTo(part: Part): number {
    const { place } = this.#parts;
    return (this.direction * (place[this.last]! - place[part]!)) / (this.#span || 1);
  }

  /** Notes a packet that says nothing of the order, such as a keep-alive. */
  skip(part: Part): void {
    this.last = part;
    this.streak = 0;
  }

  note(part: Part, isAfterSilence: boolean): void {
    const { last } = this;
    const cycle = this.#cycle;
    this.last = part;
    const { place: places, next, lastNext } = this.#parts;
    const place = places[part]!;
    if (place < cycle.lowest) cycle.lowest = place;
    if (place > cycle.highest) cycle.highest = place;
    if (last === NO_PART) return;
    const isKnown = next[last] !== NO_PART;
    const follows = !isKnown || next[last] === part;
    // A new successor must be seen twice in a row, so that one lost packet changes nothing.
    if (!isKnown || lastNext[last] === part) next[last] = part;
    lastNext[last] = part;
    this.streak = follows ? this.streak + 1 : 0;
    if (isKnown) this.#share += ((follows ? 1 : 0) - this.#share) / Math.min(RECENT_PACKETS, ++this.#steps);
    if (isAfterSilence && !follows) return;
    if (place > places[last]!) cycle.ups++;
    else if (place < places[last]!) cycle.downs++;
  }

  /**
   * Updates the direction. A desk that counts in order turns back once in each cycle, so several steps each way mean a
   * shuffle. Two parts alone have no direction, unless `pairsCountUp`.
   */
  endCycle(pairsCountUp: boolean): void {
    const { ups, downs, lowest, highest } = this.#cycle;
    const most = 2 * SETTLING_STEPS;
    if (ups > 1 && downs > 1) this.#trend = Math.trunc(this.#trend / 2);
    else if (downs > 1) this.#trend = Math.max(-most, Math.min(0, this.#trend) - downs);
    else if (ups > 1 || (ups === 1 && downs === 1 && pairsCountUp))
      this.#trend = Math.min(most, Math.max(0, this.#trend) + ups + downs);
    this.#span = highest - lowest;
    this.#cycle = { ups: 0, downs: 0, lowest: Infinity, highest: -Infinity };
  }
}
