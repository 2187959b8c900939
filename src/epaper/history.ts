import { UNDRIVEN } from '../model/panel.js';
import type { OutputModule } from '../stream/module-records.js';
import { Charge } from './charge.js';
import type { EpaperDestination } from './destination.js';

/** How many of a module's last steps are kept, in case its board later reports that it may have missed them. */
const REMEMBERED_STEPS = 4;

/** The key of a history. What is written to a file reaches no panel, so its charge is counted apart. */
export interface Tile {
  readonly address: number;
  readonly width: number;
  readonly height: number;
  readonly isRecording: boolean;
}

/** An update or a balancing pulse. */
export interface Step {
  readonly history: EpaperHistory;
  readonly isPulse: boolean;
  /** The volt-seconds that it adds to each pixel; undefined where the controller makes the waveform. */
  readonly change: Float64Array | undefined;
  readonly playMs: number;
  readonly restMs: number;
  readonly wasWiped: boolean;
  /** What the operator should be told about it. */
  readonly warning?: string;
  sentAtMs: number;
  /** The board has reported a fault since it began. */
  isSuspect?: boolean;
}

/** One e-paper module's picture, charge and rest. It outlasts outputs and reloads, and in a state file, the process. */
export class EpaperHistory {
  readonly tile: Tile;
  /** Tells apart the boards that are sent the same module. */
  readonly copy: number;
  /** The name of the destination that it was last sent to. */
  destination = '';
  /** Its address there, until another module takes it. */
  boardAddress: number | undefined;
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
    if (step.change) this.charge.add(step.change);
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
      if (step.change) this.charge.add(step.change, -1);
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
    if (this.inFlight?.change) charge.doubt(this.inFlight.change);
    return charge;
  }

  /** It has taken another module's address on a board. The tile may have been moved there, or only renumbered. */
  allowFor(other: EpaperHistory): void {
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

const boardKeyOf = ({ tile, destination, boardAddress }: EpaperHistory): string =>
  [keyOf({ ...tile, address: boardAddress ?? -1 }), destination].join();

/** The histories of a wall's modules, by address. These last as long as the object; a state file's last longer. */
export class EpaperHistories {
  /** False while it is not yet known whether they can be saved. */
  isOpen = true;
  /** Why they cannot be saved, if they should be. */
  fault: string | undefined;
  /** The state file has been lost, so a module that has no history may have any charge. */
  protected isLost = false;
  readonly #copies = new Map<string, EpaperHistory[]>();
  /** The module that last had each address on each board. */
  readonly #byBoardAddress = new Map<string, EpaperHistory>();

  get all(): EpaperHistory[] {
    return [...this.#copies.values()].flat().filter(Boolean);
  }

  /** Settles when a crash would lose nothing, or when that is not worth waiting for. */
  save(): Promise<void> {
    return Promise.resolve();
  }

  /** A module keeps its history when its board changes its name. Only one that is sent to two boards has two. */
  historyOf({ address, boardAddress, panel }: OutputModule, destination: EpaperDestination): EpaperHistory {
    const tile = { address, width: panel.width, height: panel.height, isRecording: destination.isRecording };
    const copies = this.#copies.get(keyOf(tile)) ?? [];
    const present = copies.filter(Boolean);
    let history =
      present.find((each) => each.destination === destination.name) ??
      present
        .filter((each) => !destination.isElsewhere(each.destination, address))
        .sort((a, b) => b.revision - a.revision)[0];
    if (!history) {
      this.keep((history = new EpaperHistory(tile, copies.length)));
      if (this.isLost) history.charge = Charge.unknown(panel);
    }
    if (history.destination !== destination.name || history.boardAddress !== boardAddress) history.revision++;
    [history.destination, history.boardAddress] = [destination.name, boardAddress];
    this.#takeBoardAddress(history);
    return history;
  }

  #takeBoardAddress(history: EpaperHistory): void {
    const key = boardKeyOf(history);
    const before = this.#byBoardAddress.get(key);
    this.#byBoardAddress.set(key, history);
    if (!before || before === history) return;
    history.allowFor(before);
    if (boardKeyOf(before) !== key) return;
    before.boardAddress = undefined;
    before.revision++;
  }

  /** Of two histories of one module, the later is kept. */
  protected keep(history: EpaperHistory): void {
    const key = keyOf(history.tile);
    const copies = this.#copies.get(key) ?? [];
    if (history.revision <= (copies[history.copy]?.revision ?? -1)) return;
    copies[history.copy] = history;
    this.#copies.set(key, copies);
    if (history.boardAddress !== undefined) this.#byBoardAddress.set(boardKeyOf(history), history);
  }
}
