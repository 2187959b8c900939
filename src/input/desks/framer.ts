import type { Part } from '../framing/frame-cutter.js';
import type { Merger } from './merger.js';
import { Wait, type Row, type SourceRows } from './source-rows.js';
import type { Desk, Source } from './sources.js';

/** Frames that lost packets to a full buffer are kept off the wall for at most this long, since all may go on losing some. */
const LONGEST_WITHHELD_MS = 500;

const ALL = (): boolean => true;

/** Gathers each desk's packets until its sync or its `FrameCutter` ends the frame, and then lets them into the merge. */
export class Framer {
  frames = 0;
  framesSkipped = 0;
  /** True if the last two frames that were shown came from one desk, which holds nothing back. */
  isOneDesk = false;
  readonly holdingDesks = new Set<Desk>();

  readonly #merger: Merger;
  readonly #rows: SourceRows<Source>;
  /** Merges, and what must follow them, that wait for a tick to show the frame that they would replace. */
  readonly #waiting: (() => void)[] = [];
  readonly #open = new Set<Desk>();
  readonly #withheld = new Set<Desk>();
  /** Packets that came up to this time were lost to a full buffer. */
  #overflowMs = -Infinity;
  #latest: Desk | undefined;
  /** The last packet of the newest frame that no tick has shown. */
  #unshownMs: number | undefined;

  constructor(merger: Merger, rows: SourceRows<Source>) {
    this.#rows = rows;
    this.#merger = merger;
  }

  get hasUnshownFrame(): boolean {
    return this.#unshownMs !== undefined;
  }

  /** True if a whole frame is kept back, because it would replace one that no tick has shown. */
  get hasWaitingFrame(): boolean {
    return this.#waiting.length > 0;
  }

  /** When silence will next end a frame, unless more comes. */
  get nextEndMs(): number {
    let endMs = Infinity;
    for (const desk of this.#open) endMs = Math.min(endMs, desk.cutter.endMs);
    for (const desk of this.#withheld)
      if (!desk.cutter.isOpen) endMs = Math.min(endMs, desk.withheldMs! + LONGEST_WITHHELD_MS);
    return endMs;
  }

  /** Ends the desk's open frame if the packet now arriving starts another. New per-address priorities have NO_PART. */
  startPacket(desk: Desk, part: Part, nowMs: number): void {
    const { cutter } = desk;
    if (cutter.endsBefore(part, nowMs)) this.end(desk, nowMs);
    if (!cutter.isOpen) this.#open.add(desk);
    cutter.note(part, nowMs);
  }

  /** Puts what a source has staged in its desk's open frame. Whether it waits for sync depends on when the frame began. */
  add(desk: Desk, row: Row): void {
    const rows = this.#rows;
    if (rows.waitsFor[row] !== Wait.nothing) return;
    const isHeld = rows.isHeldAt(row, desk.cutter.openedMs);
    rows.waitsFor[row] = isHeld ? Wait.sync : Wait.frame;
    if (!isHeld) desk.staged.push(row);
    else if (desk.held.push(row) === 1) this.holdingDesks.add(desk);
  }

  /** Ends a frame that has the whole wall, without waiting for a silence. */
  endIfCovered(desk: Desk, nowMs: number): void {
    const { cutter } = desk;
    if (!cutter.covers(this.#merger.wallWeight(desk))) return;
    if (desk.held.length === 0 || !this.#rows.isHeldAt(desk.held[0]!, cutter.openedMs)) this.end(desk, nowMs);
  }

  /** Ends the open frame, and shows it with the held sources that `isReleased` picks, or whose sync had stopped. */
  end(desk: Desk, nowMs: number, isReleased?: (row: Row) => boolean): void {
    const { cutter } = desk;
    const isWithheld = this.#withholds(desk, nowMs);
    desk.closedMs = cutter.lastPacketMs;
    cutter.close();
    this.#open.delete(desk);
    // What it has staged stays, and is shown with its next frame.
    if (isWithheld) return;
    const frame = desk.staged;
    desk.staged = [];
    if (desk.held.length > 0) {
      const stillHeld: Row[] = [];
      for (const row of desk.held)
        (isReleased?.(row) || !this.#rows.isHeldAt(row, cutter.openedMs) ? frame : stillHeld).push(row);
      desk.held = stillHeld;
    }
    if (desk.held.length === 0) this.holdingDesks.delete(desk);
    if (frame.length > 0) this.#show(desk, frame, nowMs);
  }

  /** A sync packet ends the frame, and releases the sources that it is for. */
  sync(desk: Desk, nowMs: number, isFor: (row: Row) => boolean = ALL): void {
    if (!desk.held.some(isFor) && !desk.staged.some(isFor)) return;
    desk.cutter.lastPacketMs = nowMs;
    this.end(desk, nowMs, isFor);
  }

  /** Ends the frames whose desks have fallen silent. With `all`, as at the end of a capture, ends every one. */
  advance(nowMs: number, all = false): void {
    for (const desk of this.#open) if (all || nowMs >= desk.cutter.endMs) this.end(desk, nowMs);
    for (const desk of this.#withheld)
      if (!desk.cutter.isOpen && nowMs >= desk.withheldMs! + LONGEST_WITHHELD_MS) this.end(desk, nowMs);
    for (const desk of this.holdingDesks) {
      const hasLapsed = (row: Row): boolean => !this.#rows.isHeldAt(row, nowMs);
      const { isOpen, wasWhole } = desk.cutter;
      if (desk.sources.size === 0) this.holdingDesks.delete(desk);
      // When sync has stopped, what waits for it is shown only if it is whole.
      else if (!isOpen && wasWhole && desk.held.some(hasLapsed)) this.end(desk, nowMs, hasLapsed);
    }
  }

  /** Some of the packets that came up to `ms` were lost to a full buffer. */
  noteOverflow(ms: number): void {
    this.#overflowMs = ms;
  }

  /** Gives each open frame `ms` longer. */
  discountBusyTime(ms: number): void {
    for (const desk of this.#open) desk.cutter.lastPacketMs += ms;
  }

  /** Notes that a tick is showing the frame. Gives the time of its last packet, if it is a new one. */
  markShown(): number | undefined {
    const arrivedMs = this.#unshownMs;
    this.#unshownMs = undefined;
    this.#merger.tick++;
    return arrivedMs;
  }

  /** Merges the frames that were kept back, whether or not a tick has run meanwhile. */
  mergeWaitingFrames(): void {
    for (const step of this.#waiting.splice(0)) step();
  }

  /** Runs `step` at once, unless frames are kept back that must be merged before it. */
  afterWaitingFrames(step: () => void): void {
    if (this.hasWaitingFrame) this.#waiting.push(step);
    else step();
  }

  /** True if the frame that is ending may have lost packets to a full buffer, and another can still be waited for. */
  #withholds(desk: Desk, nowMs: number): boolean {
    const { openedMs, hasAllParts } = desk.cutter;
    const overflowMs = this.#overflowMs;
    // The first frame after the loss may lack its start. A desk that is heard much later sent nothing then.
    const mayLackStart = desk.closedMs <= overflowMs && !hasAllParts && openedMs < overflowMs + LONGEST_WITHHELD_MS;
    const isSpoiled = overflowMs > -Infinity && (openedMs <= overflowMs || mayLackStart);
    desk.withheldMs = isSpoiled ? (desk.withheldMs ?? overflowMs) : undefined;
    const isWithheld = desk.withheldMs !== undefined && nowMs < desk.withheldMs + LONGEST_WITHHELD_MS;
    if (isWithheld) this.#withheld.add(desk);
    else this.#withheld.delete(desk);
    return isWithheld;
  }

  #replacesUnshown(frame: readonly Row[]): boolean {
    const { tick } = this.#merger;
    return this.hasUnshownFrame && frame.some((row) => this.#rows.showsInTick[row] === tick);
  }

  #show(desk: Desk, frame: readonly Row[], nowMs: number): void {
    const { lastPacketMs } = desk.cutter;
    this.#merger.commit(desk, frame);
    if (this.hasWaitingFrame || this.#replacesUnshown(frame))
      this.#waiting.push(() => this.#merge(desk, frame, lastPacketMs, nowMs));
    else this.#merge(desk, frame, lastPacketMs, nowMs);
  }

  #merge(desk: Desk, frame: readonly Row[], lastPacketMs: number, nowMs: number): void {
    const merger = this.#merger;
    const rows = this.#rows;
    if (this.#replacesUnshown(frame)) this.framesSkipped++;
    merger.mergeFrame(desk, frame, nowMs);
    let isShown = false;
    for (const row of frame) {
      if (!rows.isShown[row]) continue;
      rows.showsInTick[row] = merger.tick;
      isShown = true;
    }
    if (!isShown) return;
    this.frames++;
    this.#unshownMs = lastPacketMs;
    this.isOneDesk = desk === this.#latest && desk.held.length === 0;
    this.#latest = desk;
  }
}
