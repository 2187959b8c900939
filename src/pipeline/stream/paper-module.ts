import { ChargeLedger, type Balancing } from '../drive/charge.js';
import { driverFor } from '../drive/driver.js';
import { UNDRIVEN, type Panel } from '../../model/panel.js';

export interface Moment {
  readonly tick: number;
  readonly nowMs: number;
}

export type PaperStep = { readonly balancing: Balancing } | { readonly levels: Uint8Array };

/** What one e-paper module has been sent on one output, and when it may be sent more. */
export class PaperModule {
  readonly #panel: Panel;
  readonly #fps: number;
  readonly #ledger: ChargeLedger | undefined;
  /** The level that stands for "no data", or -1 if every byte is a value. */
  readonly #undriven: number;
  readonly #shown: Uint8Array;
  #redrawAll = true;
  #ready: Moment = { tick: 0, nowMs: -Infinity };
  /** True between a balancing pulse and its update, when the module shows nothing useful. */
  isHalfDone = false;

  /** `form` is what the output carries. Only drive records are charged; a controller that takes levels keeps its own books. */
  constructor(panel: Panel, fps: number, form: 'drive' | 'levels' | 'values', earlier?: PaperModule) {
    this.#panel = panel;
    this.#fps = fps;
    this.#undriven = form === 'values' ? -1 : UNDRIVEN;
    this.#ledger = form === 'drive' ? new ChargeLedger(panel, earlier && earlier.#ledger) : undefined;
    this.#shown = earlier ? earlier.#shown : new Uint8Array(panel.width * panel.height).fill(UNDRIVEN);
    if (earlier)
      [this.#redrawAll, this.#ready, this.isHalfDone] = [earlier.#redrawAll, earlier.#ready, earlier.isHalfDone];
  }

  /** The board may have lost its picture. */
  redraw(): void {
    this.#redrawAll = true;
  }

  isReady({ tick, nowMs }: Moment): boolean {
    return tick >= this.#ready.tick && nowMs >= this.#ready.nowMs;
  }

  /** The next record on the way to `wanted`, booked as sent; undefined if the module shows it already. */
  next(wanted: Uint8Array, moment: Moment): PaperStep | undefined {
    const shown = this.#shown;
    const picture = wanted.map((level, pixel) => (level === this.#undriven ? shown[pixel]! : level));
    const differs = this.#redrawAll
      ? picture.some((level) => level !== this.#undriven)
      : Buffer.compare(picture, shown) !== 0;
    if (!differs) return undefined;

    const isPartial = this.#panel.onlyChanged && !this.#redrawAll && this.#ledger !== undefined;
    const levels = isPartial ? picture.map((level, pixel) => (level === shown[pixel] ? UNDRIVEN : level)) : picture;
    if (!this.isHalfDone && this.#ledger?.wouldExceedBudget(levels)) {
      const balancing = this.#ledger.balance();
      this.#redrawAll = this.isHalfDone = true;
      this.#wait(moment, balancing.periodUs / 1000);
      return { balancing };
    }
    this.#ledger?.add(levels);
    shown.set(picture);
    this.#redrawAll = this.isHalfDone = false;
    this.#wait(moment, driverFor(this.#panel).periodUs / 1000 + this.#panel.restMs);
    return { levels };
  }

  // By the clock and by tick numbers, since a tick may run early or late and a board may count either.
  #wait({ tick, nowMs }: Moment, ms: number): void {
    this.#ready = { tick: tick + Math.ceil((ms * this.#fps) / 1000), nowMs: nowMs + ms };
  }
}
