import { BURST_GAP_MS, FrameDetector } from './frame-detector.js';
import { NO_PART, Parts, type Part } from './parts.js';

export { NO_PART, type Part };

/** How long a desk that stops part-way through its usual order is waited for. */
const LONGEST_WAIT_MS = 100;
/** A desk that sends all its parts in this many frames in a row is taken to have no others. */
const FIXED_SUBSET_FRAMES = 2;

/**
 * Says where one desk's frames end when no sync does. It is told of each packet and of each end, and is all that the
 * rest of the input knows of framing. "Whole frames" in docs/sources.md lists the tears that it cannot avoid.
 *
 * A frame ends when it covers the wall, when a universe comes again, or after a silence of half the desk's period. If
 * the desk's silences do not mark its frames, because it has none or its packets come in clumps, a frame starts where
 * the universe numbers turn back. A desk that stops part-way through its usual order is waited for, except where it has
 * lately ended a frame, or while it sends single universes slowly, as a chase does.
 */
export class FrameCutter {
  isOpen = false;
  openedMs = -Infinity;
  lastPacketMs = -Infinity;
  /** How much of the wall the desk's parts come to. */
  weight = 0;

  readonly #parts = new Parts();
  readonly #detector = new FrameDetector(this.#parts);
  #partCount = 0;
  #frame = 0;
  #frameParts = 0;
  #frameWeight = 0;
  /** How many sources have new per-address priorities in the frame. */
  #framePriorities = 0;
  /** How many frames in a row have had all the parts. */
  #wholeFrames = 0;

  get periodMs(): number {
    return this.#detector.periodMs;
  }

  get hasAllParts(): boolean {
    return this.#frameParts >= this.#partCount;
  }

  /** True if the last frame had all the parts. */
  get wasWhole(): boolean {
    return this.#wholeFrames > 0;
  }

  /** True if the open frame stops part-way through the usual order. */
  get isCutShort(): boolean {
    return this.#awaited() !== NO_PART;
  }

  /** When silence ends the open frame. */
  get endMs(): number {
    return this.lastPacketMs + this.#timeoutMs(NO_PART);
  }

  /** `place` is where it lies among the desk's parts, and `weight` is how much of the wall it is. */
  addPart(place: number, weight: number): Part {
    this.#partCount++;
    this.weight += weight;
    this.#wholeFrames = 0;
    return this.#parts.add(place, weight);
  }

  removePart(part: Part): void {
    this.movePart(part, this.#parts.place[part]!, 0);
    this.#partCount--;
    if (this.#isInFrame(part)) this.#frameParts--;
    this.#parts.remove(part);
  }

  /** A reload or a longer packet has changed where a part is, or how much of the wall. */
  movePart(part: Part, place: number, weight: number): void {
    const parts = this.#parts;
    this.weight += weight - parts.weight[part]!;
    if (this.#isInFrame(part)) this.#frameWeight += weight - parts.weight[part]!;
    parts.weight[part] = weight;
    parts.place[part] = place;
  }

  heardMs(part: Part): number {
    return this.#parts.heardMs[part]!;
  }

  /** The sequence number of a part's last packet. */
  sequenceOf(part: Part): number {
    return this.#parts.sequence[part]!;
  }

  /** To be called before a part's packet is noted. With `wasLost`, its number shows that the one before never came. */
  noteSequence(part: Part, sequence: number, wasLost: boolean): void {
    this.#parts.sequence[part] = sequence;
    this.#parts.wasLost[part] = wasLost ? 1 : 0;
  }

  /** Counts a part's packet in the first frame, though it came while the part was taken for another desk's. */
  adopt(part: Part, heardMs: number): void {
    this.#count(part, heardMs);
  }

  /** True if a part comes again so soon that, with the same data, it does not start another frame. */
  comesTooSoon(part: Part, nowMs: number): boolean {
    const detector = this.#detector;
    return (this.#isInFrame(part) || part === detector.order.last) && nowMs - this.heardMs(part) < detector.silenceMs;
  }

  /** True if the open frame ended before this packet. One without levels has NO_PART. */
  endsBefore(part: Part, nowMs: number): boolean {
    if (!this.isOpen) return false;
    const silentMs = nowMs - this.lastPacketMs;
    if (silentMs >= BURST_GAP_MS && silentMs >= this.#timeoutMs(part)) return true;
    if (part === NO_PART || this.#frameParts === 0) return false;
    return this.#isInFrame(part) || this.#detector.startsFrame(part, nowMs);
  }

  /** Puts a packet in the open frame, or opens one. One with NO_PART has new per-address priorities. */
  note(part: Part, nowMs: number): void {
    if (!this.isOpen) this.openedMs = nowMs;
    this.isOpen = true;
    this.lastPacketMs = nowMs;
    if (part === NO_PART) this.#framePriorities++;
    else this.#count(part, nowMs);
  }

  /** True if the open frame has the whole of a wall of this weight, so that no silence need be waited for. */
  covers(wallWeight: number): boolean {
    if (this.#frameWeight < wallWeight || !this.hasAllParts) return false;
    // Priorities that have changed for some universes may be about to follow for the rest.
    return this.#framePriorities === 0 || this.#framePriorities >= this.#partCount;
  }

  close(): void {
    if (this.#frameParts > 0) this.#wholeFrames = this.hasAllParts ? this.#wholeFrames + 1 : 0;
    this.#frame++;
    this.#frameParts = this.#frameWeight = this.#framePriorities = 0;
    this.isOpen = false;
  }

  #isInFrame(part: Part): boolean {
    return this.#parts.frame[part] === this.#frame;
  }

  #count(part: Part, nowMs: number): void {
    const parts = this.#parts;
    this.#detector.note(part, nowMs, this.#partCount - (parts.burst[part]! < 0 ? 1 : 0));
    parts.frame[part] = this.#frame;
    this.#frameParts++;
    this.#frameWeight += parts.weight[part]!;
  }

  #awaited(): Part {
    const part = this.hasAllParts ? NO_PART : this.#detector.awaited(this.#frameParts);
    return this.#isInFrame(part) ? NO_PART : part;
  }

  /** The silence that ends the open frame. `next` is the part that ends that silence, if one has come. */
  #timeoutMs(next: Part): number {
    const awaited = this.#awaited();
    // The awaited packet itself may have been lost.
    const goesOn =
      next === NO_PART || next === awaited || (next === this.#parts.next[awaited] && !this.#detector.isFirst(next));
    if (awaited !== NO_PART && goesOn) return LONGEST_WAIT_MS;
    // A desk that always sends the same piece of the wall has nothing more to come.
    const sendsFixedSubset =
      this.hasAllParts && this.#wholeFrames >= FIXED_SUBSET_FRAMES && this.#framePriorities === 0;
    return sendsFixedSubset ? BURST_GAP_MS : this.#detector.silenceMs;
  }
}
