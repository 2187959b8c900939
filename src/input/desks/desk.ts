import type { Protocol } from '../../model/status.js';
import type { Part } from './order.js';
import { FrameDetector } from './frame-detector.js';
import type { Source } from './sources.js';

/** The silence after which a desk is lost. An unchanging Art-Net source may repeat only every 4 s. */
export const LOSS_MS: Readonly<Record<Protocol, number>> = { artnet: 10_000, sacn: 2500, ddp: 2500 };

const RATE_WINDOW_MS = 1000;

/**
 * What the audience takes for one console: an address, a CID, or all the one-universe CIDs of an address. Its frames are
 * shown whole, and it is lost and replaced as a whole.
 */
export class Desk {
  readonly protocol: Protocol;
  readonly sources = new Set<Source>();
  readonly detector = new FrameDetector();
  /** For a desk of one-universe CIDs, where they send from. */
  pool: string | undefined;
  /** DDP only: its parts, by their offsets. */
  readonly stretches = new Map<number, Part>();
  partCount = 0;
  /** How much of the wall its parts come to. */
  weight = 0;

  /** Its last levels, the start of this spell of them, and the last that were part of a whole frame. */
  heardMs = -Infinity;
  heardSinceMs = -Infinity;
  confirmedMs = -Infinity;
  /** Its last terminate packet, and how many sources have ever sent one. */
  terminatedMs = -Infinity;
  terminations = 0;
  hasDoubtedSources = false;

  /** The frame that it is sending. */
  frame = 0;
  isOpen = false;
  openedMs = -Infinity;
  lastPacketMs = -Infinity;
  frameParts = 0;
  frameWeight = 0;
  /** How many sources have new per-address priorities in it. */
  framePriorities = 0;
  /** Sources that wait for the frame to end, and those that wait for sync. */
  staged: Source[] = [];
  held: Source[] = [];
  /** How many frames in a row have had all its parts. */
  wholeFrames = 0;

  /** Sources that are not yet let into the merge. */
  newcomers: Source[] = [];
  /** When it last gained a source, and how many frames it has completed since. */
  grewMs = -Infinity;
  framesSinceGrowth = 0;
  /** The first tick that could show it. */
  firstTick = Infinity;

  #rate: number | undefined;
  #windowMs = -Infinity;
  #windowFrames = 0;

  constructor(protocol: Protocol) {
    this.protocol = protocol;
  }

  /** Frames a second. */
  get rate(): number {
    return this.#rate ?? 1000 / Math.max(0.1, this.detector.periodMs);
  }

  get hasAllParts(): boolean {
    return this.frameParts >= this.partCount;
  }

  addPart(part: Part): void {
    this.partCount++;
    this.weight += part.weight;
    this.wholeFrames = 0;
  }

  removePart(part: Part): void {
    this.partCount--;
    this.weight -= part.weight;
    if (part.frame !== this.frame) return;
    this.frameParts--;
    this.frameWeight -= part.weight;
  }

  /** A reload or a longer packet has changed how much of the wall a part is. */
  reweigh(part: Part, weight: number): void {
    this.weight += weight - part.weight;
    if (part.frame === this.frame) this.frameWeight += weight - part.weight;
    part.weight = weight;
  }

  hear(source: Source, nowMs: number): void {
    if (nowMs - this.heardMs >= LOSS_MS[this.protocol] / 2) this.heardSinceMs = nowMs;
    this.heardMs = source.heardMs = source.universe.heardMs = nowMs;
  }

  /** A frame has been completed. */
  confirm(): void {
    this.confirmedMs = this.heardMs;
    this.framesSinceGrowth++;
    const spanMs = this.heardMs - this.#windowMs;
    this.#windowFrames++;
    if (spanMs < RATE_WINDOW_MS) return;
    if (spanMs < Infinity) this.#rate = (this.#windowFrames * 1000) / spanMs;
    this.#windowMs = this.heardMs;
    this.#windowFrames = 0;
  }
}
