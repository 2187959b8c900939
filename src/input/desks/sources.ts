// A desk, its senders, their sources and the universes all refer to one another, so they share a file.
import { DEFAULT_PRIORITY, LOSS_MS } from '../../model/senders.js';
import type { Protocol } from '../../model/status.js';
import { UNIVERSE_SIZE } from '../../model/wall.js';
import { FrameCutter, Part } from '../framing/frame-cutter.js';
import { Sequence } from './sequence.js';
import { SyncSignal } from './sync-signal.js';
import { Usage } from './usage.js';

const RATE_WINDOW_MS = 1000;

/** The bytes that one DDP packet carries. */
export class Stretch extends Part {
  /** DDP numbers packets and not frames, so framing is not told of it. */
  ddpSequence = 0;
}

/**
 * What the audience takes for one console: an address, a CID, or all the one-universe CIDs of an address. Its frames are
 * shown whole, and it is lost and replaced as a whole.
 */
export class Desk {
  readonly protocol: Protocol;
  /** Its protocol's own time-out. */
  readonly usualLossMs: number;
  readonly sources = new Set<Source>();
  readonly cutter = new FrameCutter();
  /** For a desk of one-universe CIDs, where they send from. */
  pool: string | undefined;
  /** DDP only: its parts, by their offsets. */
  readonly stretches = new Map<number, Stretch>();

  /** Its last levels, the start of this spell of them, and the last that were part of a whole frame. */
  heardMs = -Infinity;
  heardSinceMs = -Infinity;
  confirmedMs = -Infinity;
  /** Its last terminate packet, and how many sources have ever sent one. */
  terminatedMs = -Infinity;
  terminations = 0;
  hasDoubtedSources = false;

  /** Sources that wait for the frame to end, and those that wait for sync. */
  staged: Source[] = [];
  held: Source[] = [];
  /** When its last frame was closed, and since when its frames have been kept off the wall for packets that they lost. */
  closedMs = -Infinity;
  withheldMs: number | undefined;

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
    this.usualLossMs = LOSS_MS[protocol];
  }

  /** Frames a second. */
  get rate(): number {
    return this.#rate ?? 1000 / Math.max(0.1, this.cutter.periodMs);
  }

  hear(source: Source, nowMs: number): void {
    if (nowMs - this.heardMs >= this.usualLossMs / 2) this.heardSinceMs = nowMs;
    this.heardMs = source.heardMs = nowMs;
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

/** One identity on the network: an sACN CID, or an Art-Net or DDP address. */
export class Sender {
  readonly id: string;
  readonly protocol: Protocol;
  readonly isDemo: boolean;
  readonly sources = new Set<Source>();
  /** It has one from its first source on. */
  desk!: Desk;
  name = '';
  nameReadMs = -Infinity;
  address: string;
  /** The priority that `input.priorities` gives it. */
  givenPriority: number | undefined;
  /** Its own sync packets or DDP pushes. */
  readonly sync: SyncSignal;
  syncAddress = 0;
  syncSequence = -1;
  /** DDP only: how its last packet, or none yet, stood to a push. */
  push: 'never' | 'last' | 'earlier' = 'never';
  /** When it last sent new levels under an old sequence number. */
  stuckMs = -Infinity;

  constructor(id: string, protocol: Protocol, address: string, isDemo: boolean) {
    this.id = id;
    this.protocol = protocol;
    this.isDemo = isDemo;
    this.address = address;
    this.sync = new SyncSignal(protocol);
  }
}

/** One sender on one universe. What it sends is staged first, and counts only once its frame is whole. */
export class Source {
  readonly sender: Sender;
  /** Its sender's. */
  desk: Desk;
  readonly universe: Universe;
  /** sACN only: its sender's CID as four words, by which a packet finds it. */
  cid0 = 0;
  cid1 = 0;
  cid2 = 0;
  cid3 = 0;
  /** The sender's input port; Art-Net counts each as a source. */
  readonly physical: number;
  readonly part: Part;
  readonly sequence: Sequence;
  readonly firstMs: number;
  // A field that starts as a number is kept in place by V8. Any other would take a new object for each time.
  heardMs = -Infinity;
  /** When what seldom changes was last read from a packet: its sender's name, and how much it fills. */
  sampledMs = -Infinity;
  packets = 0;
  /** Its sender's. */
  givenPriority: number | undefined;
  prioritySequence = -1;

  levels: Uint8Array;
  /** How many slots it has ever sent. */
  length = 0;
  /** The slots that it sends now. Those outside them keep its values only while no other source has any. */
  sendsFrom = UNIVERSE_SIZE;
  sendsTo = 0;
  priority = DEFAULT_PRIORITY;
  /** Per-address priorities, and when they last came. */
  slotPriorities: Uint8Array | undefined;
  slotPrioritiesMs = -Infinity;
  /** Orders sources by when their levels last changed, for LTP. */
  changeOrder = 0;
  isAdmitted = false;
  /** Left out of the merge until its desk is heard again, because it fell silent together with the desk above it. */
  isDoubted = false;
  isTerminated = false;
  isRemoved = false;
  /** True while it is one of its universe's `winners`. */
  isShown = false;
  /** The tick that will show its last whole frame. */
  showsInTick = -1;

  staged: Uint8Array;
  /** 0 when no levels are staged. */
  stagedLength = 0;
  stagedPriority = DEFAULT_PRIORITY;
  stagedSlotPriorities: Uint8Array | undefined;
  waitsFor: 'nothing' | 'frame' | 'sync' = 'nothing';

  /** The sync that its frames wait for while that is coming. */
  sync: SyncSignal | undefined;
  syncAddress = 0;
  /** True once sync has come for its sync address. */
  isSynchronised = false;
  /** It asks that the picture be held if that sync stops. */
  freezes = false;

  #sendsToMs = -Infinity;

  /** `slots` is room for two universes. */
  constructor(sender: Sender, universe: Universe, physical: number, slots: Uint8Array, nowMs: number) {
    this.sender = sender;
    this.desk = sender.desk;
    this.givenPriority = sender.givenPriority;
    this.levels = slots.subarray(0, UNIVERSE_SIZE);
    this.staged = slots.subarray(UNIVERSE_SIZE);
    this.universe = universe;
    this.physical = physical;
    this.part = new Part(universe.index, universe.hasPixels ? 1 : 0);
    this.sequence = new Sequence(sender.protocol);
    this.firstMs = this.heardMs = nowMs;
  }

  get hasLevels(): boolean {
    return this.length > 0 || this.stagedLength > 0;
  }

  /** True if a frame of it that starts at `ms` waits for sync. */
  isHeldAt(ms: number): boolean {
    return this.freezes || (this.sync !== undefined && this.sync.isAliveAt(ms));
  }

  /** True if `slots` would change nothing that it has sent. */
  repeats(slots: Uint8Array, at = 0): boolean {
    const isStaged = this.stagedLength > 0;
    const end = at + slots.length;
    if (end > (isStaged ? this.stagedLength : this.length)) return false;
    return Buffer.compare(slots, (isStaged ? this.staged : this.levels).subarray(at, end)) === 0;
  }

  /** Slots outside these keep their values. */
  stage(slots: Uint8Array, at = 0): void {
    const end = at + slots.length;
    if (this.stagedLength === 0 && (at > 0 || end < this.length)) this.staged.set(this.levels);
    this.staged.set(slots, at);
    this.stagedLength = Math.max(this.stagedLength, this.length, end);
    if (at >= this.sendsFrom && end <= this.sendsTo) return;
    this.sendsFrom = Math.min(this.sendsFrom, at);
    this.sendsTo = Math.max(this.sendsTo, end);
    this.universe.claims = undefined;
  }

  /** A DMX packet's length. A tail that has not come for the time-out is given up. */
  noteLength(length: number, nowMs: number): void {
    if (length < this.sendsTo && nowMs - this.#sendsToMs < this.desk.usualLossMs) return;
    if (length !== this.sendsTo) this.universe.claims = undefined;
    this.sendsTo = length;
    this.#sendsToMs = nowMs;
  }

  /** Makes what is staged count. */
  commit(): void {
    this.waitsFor = 'nothing';
    if (this.stagedLength > 0) {
      const { levels } = this;
      if (this.length !== this.stagedLength || this.priority !== this.stagedPriority) this.universe.claims = undefined;
      this.levels = this.staged;
      this.staged = levels;
      this.length = this.stagedLength;
      this.stagedLength = 0;
      this.priority = this.stagedPriority;
    }
    if (this.stagedSlotPriorities) {
      this.slotPriorities = this.stagedSlotPriorities;
      this.stagedSlotPriorities = this.universe.claims = undefined;
    }
  }
}

/** A stretch of a universe's slots, and the sources whose claim on it is the highest. It has none if nobody claims it. */
export interface Claim {
  readonly from: number;
  to: number;
  readonly sources: readonly Source[];
}

/** One of the wall's universes, and who is sending to it. */
export class Universe {
  /** Its place in the frame, and its number in the profile. */
  index = 0;
  number = 0;
  /** Wire numbers; undefined when the protocol is off. */
  artnet: number | undefined;
  sacn: number | undefined;
  /** The last slot that the wall reads. */
  extent = 0;
  /** False for one that holds none of the desk's pixels. */
  hasPixels = true;
  merge: 'htp' | 'ltp' = 'htp';
  sources: Source[] = [];
  /** The sources that are shown. Only `show` sets them. */
  winners: readonly Source[] = [];
  /** Who has which slots: one source all of them, or stretch by stretch. Whatever may change that clears it. */
  claims: Source | readonly Claim[] | undefined;
  /** True once a desk or a file has left it, so that values without a winner are a look that is being held. */
  wasLeft = false;
  /** After Art-Net's "cancel merge": the only source allowed, or `next` until one has sent. */
  exclusive: Source | 'next' | undefined;
  /** When a source was last turned away, so that this is said once for each episode. */
  overflowMs = -Infinity;
  readonly usage = new Usage();
  /** Of the sources that it no longer has: when they were last heard, and their packets. */
  formerlyHeardMs = -Infinity;
  formerPackets = 0;
  lost = 0;
  outOfOrder = 0;

  get packets(): number {
    return this.sources.reduce((sum, source) => sum + source.packets, this.formerPackets);
  }

  /** When levels last came for it. */
  get heardMs(): number {
    let latestMs = this.formerlyHeardMs;
    for (const source of this.sources) if (source.hasLevels) latestMs = Math.max(latestMs, source.heardMs);
    return latestMs;
  }

  show(winners: readonly Source[]): void {
    for (const source of this.winners) source.isShown = false;
    for (const source of winners) source.isShown = true;
    this.winners = winners;
  }
}
