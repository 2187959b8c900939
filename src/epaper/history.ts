import { UNDRIVEN } from '../model/panel.js';
import { Charge } from './charge.js';
import type { Member } from '../stream/module-records.js';
import type { PaperPlace } from './destination.js';

/** How many of a module's last steps can still be put in doubt by its board's account. */
const REMEMBERED_STEPS = 4;

/** What tells one history from another. A recording is no panel, so its charge is counted apart. */
export interface Tile {
  readonly address: number;
  readonly width: number;
  readonly height: number;
  readonly isRecording: boolean;
}

/** An update or a balancing pulse. */
export interface Step {
  readonly history: PaperHistory;
  readonly isPulse: boolean;
  /** The volt-seconds that it adds to each pixel; undefined where the controller makes the waveform. */
  readonly change: Float64Array | undefined;
  readonly playMs: number;
  readonly restMs: number;
  readonly wasWiped: boolean;
  /** What the operator should be told about it. */
  readonly remark?: string;
  leftAtMs: number;
  /** The board has reported a fault since it was booked. */
  isSuspect?: boolean;
}

/** What one e-paper module has been through. It outlasts outputs and reloads, and in a state file, the process. */
export class PaperHistory {
  readonly tile: Tile;
  /** Tells apart the boards that are sent the same module. */
  readonly copy: number;
  /** The board that it was last on. */
  place = '';
  /** Its number there, until another module takes it. */
  wire: number | undefined;
  charge: Charge;
  shown: Uint8Array;
  /** What the bytes of `shown` mean: a scheme's levels, or values from before the LUT. */
  shownAs = '';
  /** True from a balancing pulse to its update, when the module shows nothing useful. */
  isWiped = false;
  restEndsMs = -Infinity;
  /** Rises with each change. */
  revision = 0;
  /** The board may not have `shown`. */
  needsRedraw = true;
  /** The output that it is on now, and its number there. */
  holder: { readonly output: object; readonly wire: number } | undefined;
  /** Booked, but not yet known to have arrived. There is never more than one, which bounds what a fault can cost. */
  underway: Step | undefined;
  #arrived: Step[] = [];

  constructor(tile: Tile, copy: number) {
    this.tile = tile;
    this.copy = copy;
    this.charge = Charge.none(tile.width * tile.height);
    this.shown = new Uint8Array(tile.width * tile.height).fill(UNDRIVEN);
  }

  book(plan: Omit<Step, 'history' | 'wasWiped' | 'leftAtMs'>, nowMs: number): Step {
    const step = (this.underway = { ...plan, history: this, wasWiped: this.isWiped, leftAtMs: nowMs });
    if (step.change) this.charge.add(step.change);
    this.isWiped = this.needsRedraw = step.isPulse;
    this.left(step, nowMs);
    return step;
  }

  /** A board cannot start on a record until it has all of it, so the rest counts from here. */
  left(step: Step, nowMs: number): void {
    step.leftAtMs = nowMs;
    this.restEndsMs = nowMs + step.playMs + step.restMs;
    this.revision++;
  }

  /** The step that is underway has met its fate. */
  settle(fate: 'arrived' | 'in doubt' | 'never sent'): void {
    const step = this.underway!;
    this.underway = undefined;
    this.revision++;
    if (fate === 'arrived' && !step.isSuspect) {
      this.#arrived = [...this.#arrived.slice(1 - REMEMBERED_STEPS), step];
    } else if (fate !== 'never sent') {
      this.#doubt(step);
    } else {
      if (step.change) this.charge.add(step.change, -1);
      [this.isWiped, this.needsRedraw, this.restEndsMs] = [step.wasWiped, true, step.leftAtMs];
    }
  }

  /** The board's own account is that it may have missed what it was sent, or was playing, between these times. */
  doubtBetween(fromMs: number, toMs: number): void {
    const isHit = ({ leftAtMs, playMs }: Step): boolean => leftAtMs + playMs >= fromMs && leftAtMs <= toMs;
    if (this.underway && isHit(this.underway)) this.underway.isSuspect = true;
    for (const step of this.#arrived.filter(isHit)) this.#doubt(step);
    this.#arrived = this.#arrived.filter((step) => !isHit(step));
  }

  /** A record that is underway is counted as one in doubt. */
  get possibleCharge(): Charge {
    const charge = this.charge.copy();
    if (this.underway?.change) charge.doubt(this.underway.change);
    return charge;
  }

  /** It has taken another module's number on a board. The tile may have been moved there, or only renumbered. */
  allowFor(other: PaperHistory): void {
    this.charge.allowFor(other.possibleCharge);
    this.restEndsMs = Math.max(this.restEndsMs, other.restEndsMs);
    this.needsRedraw = true;
    this.revision++;
  }

  #doubt({ change, wasWiped }: Step): void {
    if (change) this.charge.doubt(change);
    this.isWiped ||= wasWiped;
    this.needsRedraw = true;
    this.revision++;
  }
}

const keyOf = ({ address, width, height, isRecording }: Tile): string => [address, width, height, isRecording].join();

const seatOf = ({ tile, place, wire }: PaperHistory): string => [keyOf({ ...tile, address: wire ?? -1 }), place].join();

/** The histories of a wall's modules, by address. These last as long as the object; a state file's last longer. */
export class PaperHistories {
  /** What was known has been lost, so a module that has no history may have any charge. */
  protected isLost = false;
  readonly #copies = new Map<string, PaperHistory[]>();
  /** The module that last had each number on each board. */
  readonly #seats = new Map<string, PaperHistory>();

  get all(): PaperHistory[] {
    return [...this.#copies.values()].flat().filter(Boolean);
  }

  /** False while it is not yet known whether they can be saved. */
  get isOpen(): boolean {
    return true;
  }

  /** True while they should be saved and cannot be. */
  get isUnsaved(): boolean {
    return false;
  }

  /** Settles when a crash would lose nothing, or when that is not worth waiting for. */
  save(): Promise<void> {
    return Promise.resolve();
  }

  /** A module keeps its history when its board changes its name. Only one that is sent to two boards has two. */
  historyOf({ address, wire, panel }: Member, place: PaperPlace): PaperHistory {
    const tile = { address, width: panel.width, height: panel.height, isRecording: place.isRecording };
    const copies = this.#copies.get(keyOf(tile)) ?? [];
    const present = copies.filter(Boolean);
    let history =
      present.find((each) => each.place === place.name) ??
      present.filter((each) => !place.isElsewhere(each.place, address)).sort((a, b) => b.revision - a.revision)[0];
    if (!history) {
      this.keep((history = new PaperHistory(tile, copies.length)));
      if (this.isLost) history.charge = Charge.unknown(panel);
    }
    if (history.place !== place.name || history.wire !== wire) history.revision++;
    [history.place, history.wire] = [place.name, wire];
    this.#seat(history);
    return history;
  }

  #seat(history: PaperHistory): void {
    const seat = seatOf(history);
    const before = this.#seats.get(seat);
    this.#seats.set(seat, history);
    if (!before || before === history) return;
    history.allowFor(before);
    if (seatOf(before) !== seat) return;
    before.wire = undefined;
    before.revision++;
  }

  /** Of two accounts of one module, the later is kept. */
  protected keep(history: PaperHistory): void {
    const key = keyOf(history.tile);
    const copies = this.#copies.get(key) ?? [];
    if (history.revision <= (copies[history.copy]?.revision ?? -1)) return;
    copies[history.copy] = history;
    this.#copies.set(key, copies);
    if (history.wire !== undefined) this.#seats.set(seatOf(history), history);
  }
}
