import { BURST_GAP_MS, FrameDetector } from './frame-detector.js';
import type { Part } from './order.js';

export { Part } from './order.js';

/** How long a desk that stops part-way through its usual order is waited for. */
const LONGEST_WAIT_MS = 100;
/** A desk that sends all its parts in this many frames in a row is taken to have no others. */
const FIXED_SUBSET_FRAMES = 2;

/**
 * Says where one desk's frames end when no sync does, by the rule in docs/sources.md. It is told of each packet and of
 * each end, and is all that the rest of the input knows of framing.
 */
export class FrameCutter {
  isOpen = false;
  openedMs = -Infinity;
  lastPacketMs = -Infinity;
  /** How much of the wall the desk's parts come to. */
  weight = 0;

  readonly #detector = new FrameDetector();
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
    return this.#awaited() !== undefined;
  }

  /** When silence ends the open frame. */
  get endMs(): number {
    return this.lastPacketMs + this.#timeoutMs(undefined);
  }

  addPart(part: Part): void {
    this.#partCount++;
    this.weight += part.weight;
    this.#wholeFrames = 0;
  }

  removePart(part: Part): void {
    this.#partCount--;
    this.weight -= part.weight;
    if (part.frame !== this.#frame) return;
    this.#frameParts--;
    this.#frameWeight -= part.weight;
  }

  /** A reload or a longer packet has changed how much of the wall a part is. */
  reweigh(part: Part, weight: number): void {
    this.weight += weight - part.weight;
    if (part.frame === this.#frame) this.#frameWeight += weight - part.weight;
    part.weight = weight;
  }

  /** An added part was another desk's. With `heardMs`, its packet of that time starts this desk's first frame. */
  adopt(part: Part, heardMs: number | undefined): void {
    Object.assign(part, { frame: -1, cycle: -1, burst: -1, next: undefined, lastNext: undefined });
    if (heardMs !== undefined) this.#count(part, heardMs);
  }

  /** True if a part comes again so soon that, with the same data, it does not start another frame. */
  comesTooSoon(part: Part, nowMs: number): boolean {
    const detector = this.#detector;
    return (part.frame === this.#frame || part === detector.order.last) && nowMs - part.heardMs < detector.silenceMs;
  }

  /** True if the open frame ended before this packet. One without levels has no `part`. */
  endsBefore(part: Part | undefined, nowMs: number): boolean {
    if (!this.isOpen) return false;
    const silentMs = nowMs - this.lastPacketMs;
    if (silentMs >= BURST_GAP_MS && silentMs >= this.#timeoutMs(part)) return true;
    if (part === undefined || this.#frameParts === 0) return false;
    return part.frame === this.#frame || this.#detector.startsFrame(part, nowMs);
  }

  /** Puts a packet in the open frame, or opens one. One without a `part` has new per-address priorities. */
  note(part: Part | undefined, nowMs: number): void {
    if (!this.isOpen) this.openedMs = nowMs;
    this.isOpen = true;
    this.lastPacketMs = nowMs;
    if (part === undefined) this.#framePriorities++;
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

  #count(part: Part, nowMs: number): void {
    this.#detector.note(part, nowMs, this.#partCount - (part.burst < 0 ? 1 : 0));
    part.frame = this.#frame;
    this.#frameParts++;
    this.#frameWeight += part.weight;
  }

  #awaited(): Part | undefined {
    const part = this.hasAllParts ? undefined : this.#detector.awaited(this.#frameParts);
    return part?.frame === this.#frame ? undefined : part;
  }

  /** The silence that ends the open frame. `next` is the part that ends that silence, if one has come. */
  #timeoutMs(next: Part | undefined): number {
    const awaited = this.#awaited();
    // The awaited packet itself may have been lost.
    const goesOn = !next || next === awaited || (next === awaited?.next && !this.#detector.isFirst(next));
    if (awaited && goesOn) return LONGEST_WAIT_MS;
    // A desk that always sends the same piece of the wall has nothing more to come.
    const sendsFixedSubset =
      this.hasAllParts && this.#wholeFrames >= FIXED_SUBSET_FRAMES && this.#framePriorities === 0;
    return sendsFixedSubset ? BURST_GAP_MS : this.#detector.silenceMs;
  }
}
