/** What one packet of a desk carries: a universe, or a stretch of DDP's bytes. */
export class Part {
  /** Where it lies among the desk's parts, and how much of the wall it is. */
  place: number;
  weight: number;
  heardMs = -Infinity;
  sequence = 0;
  /** By its sequence number, the packet before its last never came. */
  wasLost = false;
  /** The frame, lap and run of its desk that it last came in. */
  frame = -1;
  lap = -1;
  run = -1;
  /** The part that usually follows it, and the one that last did. */
  next: Part | undefined;
  lastNext: Part | undefined;
  /** The last lap in which its desk stopped after it, and did not go on in the usual order. */
  stopLap = -Infinity;
  /** The usual pause before it. */
  pauseMs = 0;

  constructor(place: number, weight: number) {
    this.place = place;
    this.weight = weight;
  }
}

/** An order is regular while this share of about the last 16 packets follow it. A lost packet leaves it so. */
const REGULAR_SHARE = 0.8;
/** Steps one way that settle a direction. Shuffled universes seldom take so many. */
const SETTLING_STEPS = 16;

/** The order in which a desk sends its parts. */
export class UsualOrder {
  last: Part | undefined;
  /** How many packets in a row have followed it. */
  streak = 0;

  #share = 1;
  #steps = 0;
  /** Recent steps up, or if negative, down. */
  #climb = 0;
  #span = 0;
  #lap = { ups: 0, downs: 0, lowest: Infinity, highest: -Infinity };

  get isRegular(): boolean {
    return this.#share >= REGULAR_SHARE;
  }

  /** The way that it seems to count: 1 for up, -1 for down, 0 for neither. */
  get leaning(): number {
    return Math.sign(this.#climb);
  }

  /** The same, once there is no doubt. */
  get direction(): number {
    return Math.abs(this.#climb) >= SETTLING_STEPS ? this.leaning : 0;
  }

  /** How far `part` would go back against the direction, as a share of all the desk's numbers; 0 or less if not. */
  turnTo(part: Part): number {
    return (this.direction * (this.last!.place - part.place)) / (this.#span || 1);
  }

  /** A packet that says nothing of the order. */
  skip(part: Part): void {
    this.last = part;
    this.streak = 0;
  }

  note(part: Part, isAfterSilence: boolean): void {
    const { last } = this;
    const lap = this.#lap;
    this.last = part;
    if (part.place < lap.lowest) lap.lowest = part.place;
    if (part.place > lap.highest) lap.highest = part.place;
    if (!last) return;
    const isKnown = last.next !== undefined;
    const follows = (last.next ??= part) === part;
    // It takes the same change twice, so that one lost packet teaches nothing.
    if (last.lastNext === part) last.next = part;
    last.lastNext = part;
    this.streak = follows ? this.streak + 1 : 0;
    if (isKnown) this.#share += ((follows ? 1 : 0) - this.#share) / Math.min(16, ++this.#steps);
    if (isAfterSilence && !follows) return;
    if (part.place > last.place) lap.ups++;
    else if (part.place < last.place) lap.downs++;
  }

  /**
   * A lap is a desk's packets up to the first that comes again. One that counts in order turns back once in each. Two
   * parts have no direction, unless `pairsCountUp`.
   */
  endLap(pairsCountUp: boolean): void {
    const { ups, downs, lowest, highest } = this.#lap;
    const most = 2 * SETTLING_STEPS;
    if (ups > 1 && downs > 1) this.#climb = Math.trunc(this.#climb / 2);
    else if (downs > 1) this.#climb = Math.max(-most, Math.min(0, this.#climb) - downs);
    else if (ups > 1 || (ups === 1 && downs === 1 && pairsCountUp))
      this.#climb = Math.min(most, Math.max(0, this.#climb) + ups + downs);
    this.#span = highest - lowest;
    this.#lap = { ups: 0, downs: 0, lowest: Infinity, highest: -Infinity };
  }
}
