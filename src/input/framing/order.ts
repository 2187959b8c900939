/** What one packet of a desk carries: a universe, or a stretch of DDP's bytes. */
export class Part {
  /** Where it lies among the desk's parts, and how much of the wall it is. */
  place: number;
  weight: number;
  heardMs = -Infinity;
  sequence = 0;
  /** By its sequence number, the packet before its last never came. */
  wasLost = false;
  /** The frame, cycle and burst of its desk that it last came in. */
  frame = -1;
  cycle = -1;
  burst = -1;
  /** The part that usually follows it, and the one that last did. */
  next: Part | undefined;
  lastNext: Part | undefined;
  /** The last cycle in which its desk stopped after it, and did not go on in the usual order. */
  stopCycle = -Infinity;
  /** The usual pause before it. */
  pauseMs = 0;

  constructor(place: number, weight: number) {
    this.place = place;
    this.weight = weight;
  }
}

/** An order is regular while this share of the recent packets follow it. One lost packet leaves it regular. */
const REGULAR_SHARE = 0.8;
const RECENT_PACKETS = 16;
/** This many steps one way settle the direction. Shuffled universes seldom take so many. */
const SETTLING_STEPS = 16;

/** The order in which a desk sends its parts. */
export class UsualOrder {
  last: Part | undefined;
  /** How many packets in a row have followed the usual order. */
  streak = 0;

  #share = 1;
  #steps = 0;
  /** Recent steps up, or if negative, down. */
  #trend = 0;
  #span = 0;
  #cycle = { ups: 0, downs: 0, lowest: Infinity, highest: -Infinity };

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
    return (this.direction * (this.last!.place - part.place)) / (this.#span || 1);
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
    if (part.place < cycle.lowest) cycle.lowest = part.place;
    if (part.place > cycle.highest) cycle.highest = part.place;
    if (!last) return;
    const isKnown = last.next !== undefined;
    const follows = (last.next ??= part) === part;
    // A new successor must be seen twice in a row, so that one lost packet changes nothing.
    if (last.lastNext === part) last.next = part;
    last.lastNext = part;
    this.streak = follows ? this.streak + 1 : 0;
    if (isKnown) this.#share += ((follows ? 1 : 0) - this.#share) / Math.min(RECENT_PACKETS, ++this.#steps);
    if (isAfterSilence && !follows) return;
    if (part.place > last.place) cycle.ups++;
    else if (part.place < last.place) cycle.downs++;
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
