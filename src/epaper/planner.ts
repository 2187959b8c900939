import { formatDuration } from '../common/duration.js';
import { driverFor } from '../drive/driver.js';
import { UNDRIVEN, type Panel } from '../model/panel.js';
import type { RecordForm } from '../stream/module-records.js';
import { balancingPulse, cancellingPulse, type Pulse } from './balancing.js';
import { chargeOfUpdate } from './charge.js';
import type { EpaperHistory, Step } from './history.js';

/** The gap between pulses in a row is `rest`, and at least this. */
const PULSE_GAP_MS = 250;
const NARROWED =
  'so many of its records are in doubt that its charge is no longer known to be within dcBudget. ' +
  'It now gets a short balancing pulse before most updates. Fix its link';

export type PlannedStep = { readonly step: Step } & ({ readonly pulse: Pulse } | { readonly levels: Uint8Array });

export interface StepConditions {
  readonly nowMs: number;
  /** The output is closing, so there is no time for a pulse. */
  readonly isLast: boolean;
  /** The next run will not know what is sent now, so no update may leave a charge. */
  readonly isUnsaved: boolean;
}

/** Chooses what one e-paper module is sent next, under one profile, and counts it in the module's history. */
export class StepPlanner {
  readonly history: EpaperHistory;
  readonly #panel: Panel;
  /** Charge is counted only for drive records. A controller that takes levels must count its own. */
  readonly #isCharged: boolean;
  /** The level that stands for "no data", or -1 if every byte is a value. */
  readonly #undriven: number;

  constructor(history: EpaperHistory, panel: Panel, { format, lut }: RecordForm) {
    this.history = history;
    this.#panel = panel;
    this.#isCharged = format === 'drive';
    this.#undriven = lut ? UNDRIVEN : -1;
    const shownAs = lut ? panel.scheme : 'values';
    if (history.shownAs === shownAs) return;
    history.shown.fill(UNDRIVEN);
    [history.shownAs, history.needsRedraw, history.isWiped] = [shownAs, true, false];
  }

  /** The next record on the way to `wanted`, which is by default its last picture. Undefined if none can help. */
  next(wanted: Uint8Array | undefined, { nowMs, isLast, isUnsaved }: StepConditions): PlannedStep | undefined {
    const [panel, history] = [this.#panel, this.history];
    const { shown, needsRedraw, charge } = history;
    const picture = (wanted ?? shown).map((level, pixel) => (level === this.#undriven ? shown[pixel]! : level));
    const differs = needsRedraw
      ? picture.some((level) => level !== this.#undriven)
      : Buffer.compare(picture, shown) !== 0;
    if (!differs) {
      // It never had a picture, so it has none to be given back.
      history.isWiped = false;
      return undefined;
    }

    const isPartial = panel.onlyChanged && !needsRedraw && this.#isCharged;
    const levels = isPartial ? picture.map((level, pixel) => (level === shown[pixel] ? UNDRIVEN : level)) : picture;
    const change = this.#isCharged ? chargeOfUpdate(panel, levels) : undefined;
    const budget = panel.dcBudget;
    let warning: string | undefined;
    if (change && budget !== false) {
      if (isUnsaved && !history.isWiped) {
        const pulse = cancellingPulse(panel, budget, chargeOfUpdate(panel, picture));
        if (pulse && charge.hasRoomFor(pulse.change, budget)) return this.#beginPulse(pulse, nowMs);
      }
      if (!charge.hasRoomFor(change, budget)) {
        if (isLast) return undefined;
        const { pulse, wasNarrowed } = balancingPulse(panel, budget, charge);
        if (wasNarrowed) warning = NARROWED;
        if (pulse) return this.#beginPulse(pulse, nowMs, warning);
      }
    }
    shown.set(picture);
    const playMs = driverFor(panel).periodUs / 1000;
    return { levels, step: history.begin({ isPulse: false, change, playMs, restMs: panel.restMs, warning }, nowMs) };
  }

  #beginPulse(pulse: Pulse, nowMs: number, warning?: string): PlannedStep {
    const { change, needed } = pulse;
    const playMs = pulse.periodUs / 1000;
    const restMs = needed > 1 ? Math.max(PULSE_GAP_MS, this.#panel.restMs) : 0;
    if (needed > 2 && !this.history.isWiped) {
      const wait = formatDuration(Math.ceil((needed * (playMs + restMs)) / 1000) * 1000);
      warning = `its charge is far past dcBudget. Balancing it takes about ${wait}, and it shows no picture until then`;
    }
    return { pulse, step: this.history.begin({ isPulse: true, change, playMs, restMs, warning }, nowMs) };
  }
}
