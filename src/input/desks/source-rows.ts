import { DEFAULT_PRIORITY } from '../../model/senders.js';
import type { Protocol } from '../../model/status.js';
import { UNIVERSE_SIZE } from '../../model/wall.js';
import type { CidWords } from '../../protocols/sacn.js';
import { Columns, FIRST_ROWS, NO_ROW } from '../../common/columns.js';
import { Sequences } from './sequence.js';
import type { SyncSignal } from './sync-signal.js';

/** A source, as the path of a packet knows it. */
export type Row = number;

export const Wait = { nothing: 0, frame: 1, sync: 2 } as const;
/** What a source's frame does to its universe: it must be merged, it is all that shows, or it is not seen. */
export const Role = { merged: 0, alone: 1, hidden: 2 } as const;

const Use = { never: 0, now: 1, before: 2 } as const;
const NO_PRIORITY = 255;
const CID_WORDS = 4;

interface Universe {
  readonly index: number;
  readonly sources: readonly { readonly row: Row }[];
  forgetClaims(): void;
}

/** What a row needs of the `Source` that it belongs to. */
interface Owner {
  readonly sender: {
    readonly protocol: Protocol;
    readonly address: string;
    readonly givenPriority: number | undefined;
    readonly sync: SyncSignal;
  };
  readonly desk: { readonly usualLossMs: number };
  readonly universe: Universe;
  slotPriorities: Uint8Array | undefined;
}

/**
 * All that a packet or a frame needs of each source. What it sends is staged first, and counts only once its frame is
 * whole. Only what is seldom needed is in its `Source`.
 */
export class SourceRows<Source extends Owner> extends Columns {
  readonly sequences = new Sequences();
  readonly use = new Uint8Array(FIRST_ROWS);
  readonly sources: Source[] = [];
  readonly desks: Source['desk'][] = [];
  /** Its universe's place in the frame, the next source there, and its own part of its desk's frames. */
  readonly universe = new Int32Array(FIRST_ROWS);
  readonly nextOnUniverse = new Int32Array(FIRST_ROWS);
  readonly part = new Int32Array(FIRST_ROWS);

  /** What its packets are known by: on sACN a CID, and on Art-Net an address and an input port. */
  readonly isSacn = new Uint8Array(FIRST_ROWS);
  readonly cid = new Int32Array(FIRST_ROWS * CID_WORDS);
  readonly artNetAddresses: (string | undefined)[] = [];
  readonly physical = new Uint8Array(FIRST_ROWS);

  readonly heardMs = new Float64Array(FIRST_ROWS);
  /** When a packet was last looked at for how much of its universe it fills. */
  readonly sampledMs = new Float64Array(FIRST_ROWS);
  readonly packets = new Float64Array(FIRST_ROWS);
  readonly isTerminated = new Uint8Array(FIRST_ROWS);
  /** Its sender's, or NO_PRIORITY. */
  readonly givenPriority = new Uint8Array(FIRST_ROWS);

  /** Two universes of slots. One holds its levels, and the other what it stages, by turns. */
  readonly slots = new Uint8Array(FIRST_ROWS * 2 * UNIVERSE_SIZE);
  readonly turn = new Uint8Array(FIRST_ROWS);
  /** How many slots it has ever sent. */
  readonly length = new Uint16Array(FIRST_ROWS);
  readonly priority = new Uint8Array(FIRST_ROWS);
  /** The slots that it sends now. Those outside them keep its values only while no other source has any. */
  readonly sendsFrom = new Uint16Array(FIRST_ROWS);
  readonly sendsTo = new Uint16Array(FIRST_ROWS);
  readonly sendsToMs = new Float64Array(FIRST_ROWS);

  /** 0 when no levels are staged. */
  readonly stagedLength = new Uint16Array(FIRST_ROWS);
  readonly stagedPriority = new Uint8Array(FIRST_ROWS);
  readonly stagedSlotPriorities: (Uint8Array | undefined)[] = [];
  readonly waitsFor = new Uint8Array(FIRST_ROWS);

  /** The sync that its frames wait for while that is coming. */
  readonly syncs: (SyncSignal | undefined)[] = [];
  readonly syncAddress = new Uint16Array(FIRST_ROWS);
  /** 1 once sync has come for its sync address, and 1 if it then asks that the picture be held when that sync stops. */
  readonly isSynchronised = new Uint8Array(FIRST_ROWS);
  readonly freezes = new Uint8Array(FIRST_ROWS);

  /** Its universe keeps these two in step with its claims and its winners. */
  readonly role = new Uint8Array(FIRST_ROWS);
  readonly isShown = new Uint8Array(FIRST_ROWS);
  /** The tick that will show its last whole frame. */
  readonly showsInTick = new Float64Array(FIRST_ROWS);

  /** By a universe's place in the frame. */
  #firstOnUniverse = new Int32Array(0);
  /** Each universe of `slots`. Making a view costs more than copying what it holds. */
  #views: (Uint8Array | undefined)[] = [];

  add(source: Source, physical: number, priority: number, nowMs: number): Row {
    const [row, { sender }] = [this.#takeRow(source.universe), source];
    const { protocol } = sender;
    this.sequences.start(row, protocol);
    this.sources[row] = source;
    this.desks[row] = source.desk;
    this.isSacn[row] = Number(protocol === 'sacn');
    this.artNetAddresses[row] = protocol === 'artnet' ? sender.address : undefined;
    this.physical[row] = physical;
    this.heardMs[row] = nowMs;
    this.sampledMs[row] = this.sendsToMs[row] = -Infinity;
    this.givePriority(row, sender.givenPriority);
    this.priority[row] = DEFAULT_PRIORITY;
    this.sendsFrom[row] = UNIVERSE_SIZE;
    this.stagedPriority[row] = priority;
    this.stagedSlotPriorities[row] = undefined;
    this.syncs[row] = protocol === 'sacn' ? undefined : sender.sync;
    this.showsInTick[row] = -1;
    return row;
  }

  remove(row: Row): void {
    this.use[row] = Use.before;
  }

  /** To be called with a wall's new universes. */
  linkAll(universes: readonly Universe[]): void {
    this.#firstOnUniverse = new Int32Array(universes.length);
    this.makeRoom(universes.length);
    for (const universe of universes) this.link(universe);
  }

  /** To be called when a universe has gained or lost a source. */
  link({ index, sources }: Universe): void {
    this.#firstOnUniverse[index] = sources[0]?.row ?? NO_ROW;
    for (const [at, { row }] of sources.entries()) {
      this.universe[row] = index;
      this.nextOnUniverse[row] = sources[at + 1]?.row ?? NO_ROW;
    }
  }

  /** True if its universe has other sources. */
  hasPeers(row: Row): boolean {
    return this.nextOnUniverse[row] !== NO_ROW || this.#firstOnUniverse[this.universe[row]!] !== row;
  }

  setCid(row: Row, { cid0, cid1, cid2, cid3 }: CidWords): void {
    this.cid.set([cid0, cid1, cid2, cid3], row * CID_WORDS);
  }

  findSacn(universe: number, { cid0, cid1, cid2, cid3 }: CidWords): Row {
    const { cid } = this;
    let row = this.#firstOnUniverse[universe]!;
    for (; row !== NO_ROW; row = this.nextOnUniverse[row]!) {
      const at = row * CID_WORDS;
      if (cid[at] === cid0 && cid[at + 1] === cid1 && cid[at + 2] === cid2 && cid[at + 3] === cid3 && this.isSacn[row])
        break;
    }
    return row;
  }

  findArtNet(universe: number, address: string, physical: number): Row {
    let row = this.#firstOnUniverse[universe]!;
    while (row !== NO_ROW && (this.artNetAddresses[row] !== address || this.physical[row] !== physical))
      row = this.nextOnUniverse[row]!;
    return row;
  }

  givePriority(row: Row, priority: number | undefined): void {
    this.givenPriority[row] = priority ?? NO_PRIORITY;
  }

  /** The priority that the profile gives it, or else the one that it has `sent`. */
  priorityOf(row: Row, sent: number): number {
    const given = this.givenPriority[row]!;
    return given === NO_PRIORITY ? sent : given;
  }

  hasTimedOut(row: Row, nowMs: number): boolean {
    return nowMs - this.heardMs[row]! >= this.desks[row]!.usualLossMs;
  }

  /** True if a frame of it that starts at `ms` waits for sync. */
  isHeldAt(row: Row, ms: number): boolean {
    return this.freezes[row] === 1 || this.syncs[row]?.isAliveAt(ms) === true;
  }

  /** A view that lasts until its next frame, or the next new source. */
  levelsOf(row: Row): Uint8Array {
    const at = this.#levelsAt(row);
    return (this.#views[2 * row + this.turn[row]!] ??= this.slots.subarray(at, at + UNIVERSE_SIZE));
  }

  /** Those of them that it has ever sent. */
  sentLevelsOf(row: Row): Uint8Array {
    const length = this.length[row]!;
    return length === UNIVERSE_SIZE ? this.levelsOf(row) : this.levelsOf(row).subarray(0, length);
  }

  /** Gives every slot a value, for a source that has yet to send any. */
  fill(row: Row, value: number): void {
    this.slots.fill(value, 2 * row * UNIVERSE_SIZE, 2 * (row + 1) * UNIVERSE_SIZE);
  }

  /** True if `slots` would change nothing that it has sent. */
  repeats(row: Row, slots: Uint8Array, at = 0): boolean {
    const stagedLength = this.stagedLength[row]!;
    if (at + slots.length > (stagedLength || this.length[row]!)) return false;
    const from = at + (stagedLength > 0 ? this.#stagedAt(row) : this.#levelsAt(row));
    return Buffer.compare(slots, this.slots.subarray(from, from + slots.length)) === 0;
  }

  /** True if it has staged levels that are not those that it has. */
  hasStagedChange(row: Row): boolean {
    const at = this.#stagedAt(row);
    const isStaged = this.stagedLength[row]! > 0;
    return isStaged && Buffer.compare(this.levelsOf(row), this.slots.subarray(at, at + UNIVERSE_SIZE)) !== 0;
  }

  /** Slots outside these keep their values. */
  stage(row: Row, slots: Uint8Array, at = 0): void {
    const end = at + slots.length;
    const length = this.length[row]!;
    const stagedLength = this.stagedLength[row]!;
    const stagedAt = this.#stagedAt(row);
    if (stagedLength === 0 && (at > 0 || end < length)) this.slots.set(this.levelsOf(row), stagedAt);
    this.slots.set(slots, stagedAt + at);
    this.stagedLength[row] = Math.max(stagedLength, length, end);
    if (at < this.sendsFrom[row]! || end > this.sendsTo[row]!) this.#widen(row, at, end);
  }

  /** A DMX packet's length. A tail that has not come for the time-out is given up. */
  noteLength(row: Row, length: number, nowMs: number): void {
    if (length !== this.sendsTo[row]) {
      if (length < this.sendsTo[row]! && nowMs - this.sendsToMs[row]! < this.desks[row]!.usualLossMs) return;
      this.sendsTo[row] = length;
      this.sources[row]!.universe.forgetClaims();
    }
    this.sendsToMs[row] = nowMs;
  }

  /** Makes what is staged count. */
  commit(row: Row): void {
    const length = this.stagedLength[row]!;
    const priority = this.stagedPriority[row]!;
    const slotPriorities = this.stagedSlotPriorities[row];
    this.waitsFor[row] = Wait.nothing;
    if (length > 0) {
      if (this.length[row] !== length || this.priority[row] !== priority) this.sources[row]!.universe.forgetClaims();
      this.turn[row]! ^= 1;
      this.length[row] = length;
      this.priority[row] = priority;
      this.stagedLength[row] = 0;
    }
    if (!slotPriorities) return;
    this.stagedSlotPriorities[row] = undefined;
    this.sources[row]!.slotPriorities = slotPriorities;
    this.sources[row]!.universe.forgetClaims();
  }

  /** A universe's first source has the row of its place in the frame, so that a frame is read from memory in order. */
  #takeRow({ index }: Universe): Row {
    let row = index + 1;
    if (this.use[row] === Use.now) row = this.#firstOnUniverse.length + 1;
    while (this.use[row] === Use.now) row++;
    this.makeRoom(row);
    if (this.use[row] === Use.before) this.clearRow(row);
    this.use[row] = Use.now;
    return row;
  }

  protected override makeRoom(row: Row): void {
    super.makeRoom(row);
    const count = this.slots.length / UNIVERSE_SIZE;
    if (this.#views.length < count) this.#views = Array.from({ length: count }, () => undefined);
  }

  #widen(row: Row, from: number, to: number): void {
    this.sendsFrom[row] = Math.min(this.sendsFrom[row]!, from);
    this.sendsTo[row] = Math.max(this.sendsTo[row]!, to);
    this.sources[row]!.universe.forgetClaims();
  }

  #levelsAt(row: Row): number {
    return (2 * row + this.turn[row]!) * UNIVERSE_SIZE;
  }

  #stagedAt(row: Row): number {
    return (2 * row + 1 - this.turn[row]!) * UNIVERSE_SIZE;
  }
}
