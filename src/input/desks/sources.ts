// A desk, its senders, their sources and the universes all refer to one another, so they share a file.
import { LOSS_MS } from '../../model/senders.js';
import type { Protocol } from '../../model/status.js';
import { NO_ROW } from '../../common/columns.js';
import { FrameCutter, type Part } from '../framing/frame-cutter.js';
import { Role, Wait, type Row, type SourceRows } from './source-rows.js';
import { SyncSignal } from './sync-signal.js';
import { Usage } from './usage.js';

const RATE_WINDOW_MS = 1000;

/** The bytes that one DDP packet carries. */
export interface Stretch {
  readonly offset: number;
  readonly part: Part;
  /** DDP numbers packets and not frames, so framing is not told of it. */
  sequence: number;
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
  staged: Row[] = [];
  held: Row[] = [];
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

  /** Its sources in the wall's order, once that has been asked for. Whatever changes them clears it. */
  ordered: Row[] | undefined;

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

  /** One of its frames, in the wall's order if it is whole. Memory is written far sooner in order than at random. */
  inOrder(frame: readonly Row[]): readonly Row[] {
    if (frame.length < this.sources.size) return frame;
    return (this.ordered ??= [...this.sources]
      .sort((a, b) => a.universe.index - b.universe.index)
      .map(({ row }) => row));
  }

  hear(nowMs: number): void {
    if (nowMs - this.heardMs >= this.usualLossMs / 2) this.heardSinceMs = nowMs;
    this.heardMs = nowMs;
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

/** One sender on one universe. What its packets and frames change is in its row, which this reads for all other code. */
export class Source {
  readonly sender: Sender;
  readonly universe: Universe;
  readonly rows: SourceRows<Source>;
  /** NO_ROW once it has been removed. */
  row = NO_ROW;
  readonly firstMs: number;

  /** Per-address priorities, when they last came, and under what sequence number. */
  slotPriorities: Uint8Array | undefined;
  slotPrioritiesMs = -Infinity;
  prioritySequence = -1;
  /** Orders sources by when their levels last changed, for LTP. */
  changeOrder = 0;
  isAdmitted = false;
  /** Left out of the merge until its desk is heard again, because it fell silent together with the desk above it. */
  isDoubted = false;

  constructor(sender: Sender, universe: Universe, rows: SourceRows<Source>, nowMs: number) {
    this.sender = sender;
    this.universe = universe;
    this.rows = rows;
    this.firstMs = nowMs;
  }

  get desk(): Desk {
    return this.sender.desk;
  }

  get isRemoved(): boolean {
    return this.row === NO_ROW;
  }

  get levels(): Uint8Array {
    return this.rows.levelsOf(this.row);
  }

  get hasLevels(): boolean {
    return this.length > 0 || this.rows.stagedLength[this.row]! > 0;
  }

  get length(): number {
    return this.rows.length[this.row]!;
  }

  get sendsFrom(): number {
    return this.rows.sendsFrom[this.row]!;
  }

  get sendsTo(): number {
    return this.rows.sendsTo[this.row]!;
  }

  get priority(): number {
    return this.rows.priority[this.row]!;
  }

  get stagedPriority(): number {
    return this.rows.stagedPriority[this.row]!;
  }

  get heardMs(): number {
    return this.rows.heardMs[this.row]!;
  }

  get packets(): number {
    return this.rows.packets[this.row]!;
  }

  get isShown(): boolean {
    return this.rows.isShown[this.row] === 1;
  }

  get isTerminated(): boolean {
    return this.rows.isTerminated[this.row] === 1;
  }

  /** True if it holds the picture until a sync that has stopped comes back. */
  isFrozenAt(ms: number): boolean {
    const { rows, row } = this;
    return rows.waitsFor[row] === Wait.sync && rows.freezes[row] === 1 && !this.hasSyncAt(ms);
  }

  hasSyncAt(ms: number): boolean {
    return this.rows.syncs[this.row]?.isAliveAt(ms) ?? false;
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
  /** The sources that are shown. Only `assign` sets them. */
  winners: readonly Source[] = [];
  /** Who has which slots: one source all of them, or stretch by stretch. Only `assign` and `forgetClaims` set it. */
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

  assign(claims: Universe['claims'], winners: readonly Source[]): void {
    [this.claims, this.winners] = [claims, winners];
    for (const source of this.sources) {
      const [{ rows, row }, isShown] = [source, winners.includes(source)];
      rows.isShown[row] = Number(isShown);
      rows.role[row] =
        claims === source ? Role.alone : claims instanceof Source && !isShown ? Role.hidden : Role.merged;
    }
  }

  /** To be called for whatever may change who has which slots. */
  forgetClaims(): void {
    if (this.claims !== undefined) this.assign(undefined, this.winners);
  }
}
