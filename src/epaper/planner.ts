import { formatDuration } from '../common/duration.js';
import { driverFor } from '../drive/driver.js';
import { UNDRIVEN, type Panel } from '../model/panel.js';
import type { RecordForm } from '../stream/module-records.js';
import { balancingPulse, cancellingPulse, type Pulse } from './balancing.js';
import { chargeOfUpdate } from './charge.js';
import type { EpaperHistory, Step } from './history.js';

/** The gap between pulses in a row is `rest`, and at least this. */
const PULSE_GAP_MS = 250;
const CANCELLED = 'so it cannot be held to dcBudget. Each update now gets a pulse that cancels its charge';
const RENEW =
  "When its tile has been replaced or discharged, stop the bridge, delete the wall's state file and .used file, and restart its board.";
const UNKNOWN = { message: `its charge is unknown, ${CANCELLED}`, cure: RENEW };
const IN_DOUBT = {
  message: `too many of its records are in doubt, or may have gone to another tile, ${CANCELLED}`,
  cure: RENEW,
};
const SHARED = {
  message: `another process has been driving its board, ${CANCELLED}`,
  cure: 'Stop the other one, and start this one again.',
};
const UNSAVED = { message: `its state cannot be saved, ${CANCELLED}`, cure: 'Fix the state folder.' };

/** A pulse, an update's levels, or both, in that order. */
export interface PlannedStep {
  readonly step: Step;
  readonly pulse?: Pulse;
  readonly levels?: Uint8Array;
}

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
    const { shown, needsRedraw } = history;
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
    if (!change || budget === false) return this.#beginUpdate(picture, levels, change, nowMs);

    const charge = history.tileCharge;
    const cause = history.isTileUnknown ? UNKNOWN : history.isShared ? SHARED : undefined;
    if (!cause && !isUnsaved) {
      if (charge.hasRoomFor(change, budget)) {
        if (history.warning !== IN_DOUBT) history.warning = undefined;
        return this.#beginUpdate(picture, levels, change, nowMs, { needsSaving: true });
      }
      const pulse = balancingPulse(panel, budget, charge);
      if (pulse) return isLast ? undefined : this.#beginPulse(pulse, nowMs);
    }
    // A board takes up a tick whole or not at all, so no kill or broken link can part this pulse from its update.
    const pulse = cancellingPulse(panel, history.charge, change);
    const fits = charge.hasRoomFor(pulse?.change ?? change, budget);
    history.warning = cause ?? (fits ? undefined : isUnsaved ? UNSAVED : IN_DOUBT);
    return this.#beginUpdate(picture, levels, change, nowMs, { pulse });
  }

  #beginUpdate(
    picture: Uint8Array,
    levels: Uint8Array,
    change: Float64Array | undefined,
    nowMs: number,
    { pulse, needsSaving = false }: { pulse?: Pulse; needsSaving?: boolean } = {},
  ): PlannedStep {
    const [{ restMs }, history] = [this.#panel, this.history];
    history.shown.set(picture);
    const playMs = (driverFor(this.#panel).periodUs + (pulse?.periodUs ?? 0)) / 1000;
    const changes = [pulse?.change, change].filter((each) => each !== undefined);
    return { pulse, levels, step: history.begin({ isPulse: false, changes, needsSaving, playMs, restMs }, nowMs) };
  }

  #beginPulse(pulse: Pulse, nowMs: number): PlannedStep {
    const [{ change, needed }, history] = [pulse, this.history];
    const playMs = pulse.periodUs / 1000;
    const restMs = needed > 1 ? Math.max(PULSE_GAP_MS, this.#panel.restMs) : 0;
    if (needed > 2 && !history.isWiped) {
      const wait = formatDuration(Math.ceil((needed * (playMs + restMs)) / 1000) * 1000);
      history.warning = {
        message: `its charge is far past dcBudget. Balancing it takes about ${wait}, and it shows no picture until then`,
        cure: 'Leave the bridge running.',
      };
    }
    return {
      pulse,
      step: history.begin({ isPulse: true, changes: [change], needsSaving: true, playMs, restMs }, nowMs),
    };
  }
}
