import { UNDRIVEN } from '../model/panel.js';
import { Charge } from './charge.js';

/** How many of a module's last steps are kept, in case its board later reports that it may have missed them. */
const REMEMBERED_STEPS = 4;

/** A module and its size. What is written to a file reaches no panel, so its charge is counted apart. */
export interface Tile {
  readonly address: number;
  readonly width: number;
  readonly height: number;
  readonly isRecording: boolean;
}

/** A balancing pulse, or an update. An update may have a pulse that cancels it, which goes in the same tick. */
export interface Step {
  readonly history: EpaperHistory;
  readonly isPulse: boolean;
  /** The volt-seconds that each of its records adds to each pixel. There are none where the controller makes the waveform. */
  readonly changes: readonly Float64Array[];
  /** It changes a charge that is held to a budget, so it may be sent only once it has been saved. */
  readonly needsSaving: boolean;
  readonly playMs: number;
  readonly restMs: number;
  readonly wasWiped: boolean;
  sentAtMs: number;
  /** The board has reported a fault since it began. */
  isSuspect?: boolean;
}

/**
 * What one e-paper module has been sent at one address on one destination: its picture, charge and rest. It outlasts
 * outputs and reloads, and in a state file, the process.
 */
export class EpaperHistory {
  readonly tile: Tile;
  /** Tells apart the histories of one module. */
  readonly copy: number;
  destination = '';
  boardAddress: number | undefined;
  /** The sum of its own records. See `tileCharge` for what the tile may hold. */
  charge: Charge;
  /** Its tile has had records that nobody counted. */
  isUnknown = false;
  /** Another process may be driving its tile now, and keeps a count of its own. */
  isShared = false;
  /** The other histories whose records may have reached the same tile. */
  others: readonly EpaperHistory[] = [];
  /** Set by a step that the operator should be told about, until one that needs no warning. */
  warning: { readonly message: string; readonly cure: string } | undefined;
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
  /** The output that it is on now, and its address there. */
  assignment: { readonly output: object; readonly boardAddress: number } | undefined;
  /** Counted, but not yet known to have arrived. There is at most one, which bounds the doubt that a fault can add. */
  inFlight: Step | undefined;
  #arrived: Step[] = [];

  constructor(tile: Tile, copy: number) {
    this.tile = tile;
    this.copy = copy;
    this.charge = Charge.none(tile.width * tile.height);
    this.shown = new Uint8Array(tile.width * tile.height).fill(UNDRIVEN);
  }

  begin(plan: Omit<Step, 'history' | 'wasWiped' | 'sentAtMs'>, nowMs: number): Step {
    const step = (this.inFlight = { ...plan, history: this, wasWiped: this.isWiped, sentAtMs: nowMs });
    for (const change of step.changes) this.charge.add(change);
    this.isWiped = this.needsRedraw = step.isPulse;
    this.markSent(step, nowMs);
    return step;
  }

  /** A board cannot start on a record until it has all of it, so the rest counts from here. */
  markSent(step: Step, nowMs: number): void {
    step.sentAtMs = nowMs;
    this.restEndsMs = nowMs + step.playMs + step.restMs;
    this.revision++;
  }

  /** Ends the step that is in flight. One in doubt may have arrived whole, in part or not at all. */
  settle(outcome: 'arrived' | 'in doubt' | 'never sent'): void {
    const step = this.inFlight!;
    this.inFlight = undefined;
    this.revision++;
    if (outcome === 'arrived' && !step.isSuspect) {
      this.#arrived = [...this.#arrived.slice(1 - REMEMBERED_STEPS), step];
    } else if (outcome !== 'never sent') {
      this.#doubt(step);
    } else {
      for (const change of step.changes) this.charge.add(change, -1);
      [this.isWiped, this.needsRedraw, this.restEndsMs] = [step.wasWiped, true, step.sentAtMs];
    }
  }

  /** The board reports that it may have missed what it was sent, or was playing, between these times. */
  doubtBetween(fromMs: number, toMs: number): void {
    const isHit = ({ sentAtMs, playMs }: Step): boolean => sentAtMs + playMs >= fromMs && sentAtMs <= toMs;
    if (this.inFlight && isHit(this.inFlight)) this.inFlight.isSuspect = true;
    for (const step of this.#arrived.filter(isHit)) this.#doubt(step);
    this.#arrived = this.#arrived.filter((step) => !isHit(step));
  }

  /** A step that is in flight is counted as one in doubt. */
  get possibleCharge(): Charge {
    const charge = this.charge.copy();
    for (const change of this.inFlight?.changes ?? []) charge.doubt(change);
    return charge;
  }

  /** What its tile may hold: its own charge, with or without that of each of the others. */
  get tileCharge(): Charge {
    const charge = this.possibleCharge;
    for (const other of this.others) charge.allowFor(other.possibleCharge);
    return charge;
  }

  get isTileUnknown(): boolean {
    return this.isUnknown || this.others.some((other) => other.isUnknown);
  }

  /** True once all that its tile may have been sent is settled, and its rest is over. */
  isRested(nowMs: number): boolean {
    const isOver = ({ inFlight, restEndsMs }: EpaperHistory): boolean => !inFlight && nowMs >= restEndsMs;
    return isOver(this) && this.others.every(isOver);
  }

  #doubt({ changes, wasWiped }: Step): void {
    for (const change of changes) this.charge.doubt(change);
    this.isWiped ||= wasWiped;
    this.needsRedraw = true;
    this.revision++;
  }
}
