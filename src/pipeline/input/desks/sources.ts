import type { Origin, Protocol } from '../../../model/status.js';
import { UNIVERSE_SIZE } from '../../../model/wall.js';

/** Art-Net and DDP have no priority of their own. */
export const DEFAULT_PRIORITY = 100;

/** The silence after which a source is lost. An unchanging Art-Net source may repeat only every 4 s. */
export const LOSS_MS: Readonly<Record<Protocol, number>> = { artnet: 10_000, sacn: 2500, ddp: 2500 };

/** A console on one protocol: an sACN CID, or an Art-Net or DDP address. */
export class Sender {
  readonly id: string;
  readonly protocol: Protocol;
  readonly origin: Origin;
  readonly sources = new Set<Source>();
  name = '';
  nameReadMs = -Infinity;
  address: string;
  /** Its last sync packet or DDP push. */
  syncedMs = -Infinity;
  syncAddress = 0;
  syncSequence = -1;
  /** When it last sent new levels under an old sequence number. */
  stuckMs = -Infinity;

  /** The frame that it is sending: sources that wait for the burst to end, and those that wait for sync. */
  burst: Source[] = [];
  held: Source[] = [];
  lastPacketMs = -Infinity;
  /** The pauses within the open burst, added up. */
  pausedMs = 0;
  /** The sizes of its last two bursts. */
  lastBurstSize = 0;
  earlierBurstSize = 0;
  lastFrameMs = -Infinity;
  frameIntervalMs = Infinity;
  /** DDP only: the offsets in the frame so far, and whether its last packet was a push. */
  readonly offsets = new Set<number>();
  hasJustPushed = false;

  constructor(id: string, protocol: Protocol, origin: Origin, address: string) {
    this.id = id;
    this.protocol = protocol;
    this.origin = origin;
    this.address = address;
  }
}

/** One sender on one universe. What it sends is staged first, and counts only once its frame is whole. */
export class Source {
  readonly sender: Sender;
  readonly universe: Universe;
  /** The sender's input port; Art-Net counts each as a source. */
  readonly physical: number;
  readonly firstMs: number;
  heardMs: number;
  /** `heardMs` as of its last whole frame. */
  confirmedMs = -Infinity;
  sequence = -1;
  prioritySequence = -1;

  levels = new Uint8Array(UNIVERSE_SIZE);
  /** How many slots it has ever sent. */
  length = 0;
  priority = DEFAULT_PRIORITY;
  /** Per-address priorities, and when they last came. */
  slotPriorities: Uint8Array | undefined;
  slotPrioritiesMs = -Infinity;
  /** Orders sources by when their levels last changed, for LTP. */
  changeOrder = 0;
  /** Left out of the merge until it is heard again, because it fell silent together with the source above it. */
  isDoubted = false;
  /** The tick that will show its last whole frame. */
  showsInTick = -1;

  staged = new Uint8Array(UNIVERSE_SIZE);
  /** 0 when no levels are staged. */
  stagedLength = 0;
  stagedPriority = DEFAULT_PRIORITY;
  stagedSlotPriorities: Uint8Array | undefined;
  isTerminated = false;
  waitsFor: 'nothing' | 'burst' | 'sync' = 'nothing';

  syncAddress = 0;
  /** True once a sync packet has come for its sync address. */
  isSynchronised = false;
  runsFreeWithoutSync = false;

  constructor(sender: Sender, universe: Universe, physical: number, nowMs: number) {
    this.sender = sender;
    this.universe = universe;
    this.physical = physical;
    this.firstMs = this.heardMs = nowMs;
  }

  /** True if `slots` would change nothing that it has sent. */
  repeats(slots: Uint8Array): boolean {
    const [latest, length] = this.stagedLength > 0 ? [this.staged, this.stagedLength] : [this.levels, this.length];
    return slots.length <= length && Buffer.compare(slots, latest.subarray(0, slots.length)) === 0;
  }

  /** Slots outside these keep their values. */
  stage(slots: Uint8Array, at = 0): void {
    const end = at + slots.length;
    if (this.stagedLength === 0 && (at > 0 || end < this.length)) this.staged.set(this.levels);
    this.staged.set(slots, at);
    this.stagedLength = Math.max(this.stagedLength, this.length, end);
  }

  /** Makes what is staged count. */
  commit(): void {
    if (this.stagedLength > 0) {
      const { levels } = this;
      this.levels = this.staged;
      this.staged = levels;
      this.length = this.stagedLength;
      this.stagedLength = 0;
      this.priority = this.stagedPriority;
      this.confirmedMs = this.heardMs;
      this.isDoubted = false;
    }
    if (this.stagedSlotPriorities) {
      this.slotPriorities = this.stagedSlotPriorities;
      this.stagedSlotPriorities = undefined;
    }
  }
}

/** One of the wall's universes, and who is sending to it. */
export class Universe {
  /** Its place in the frame, and its number in the profile. */
  index = 0;
  number = 0;
  /** Wire numbers; undefined when the protocol is off. */
  artnet: number | undefined;
  sacn: number | undefined;
  merge: 'htp' | 'ltp' = 'htp';
  sources: Source[] = [];
  /** The sources that are shown. */
  winners: readonly Source[] = [];
  /** After Art-Net's "cancel merge": the only source allowed, or `next` until one has sent. */
  exclusive: Source | 'next' | undefined;
  /** When a source was last turned away, so that this is said once for each episode. */
  overflowMs = -Infinity;
  heardMs = -Infinity;
  packets = 0;
  lost = 0;
  outOfOrder = 0;
}
