import type { OilSettings } from './settings.js';

/** How far a film that has broken is open at these RMS volts. */
export function apertureOf(
  { closing, saturation, gamma }: Pick<OilSettings, 'closing' | 'saturation' | 'gamma'>,
  volts: number,
): number {
  return Math.min(1, Math.max(0, volts - closing) / (saturation - closing)) ** gamma;
}

/**
 * One layer of one electrowetting pixel. The field presses on the oil with the square of the volts, less what trapped
 * charge cancels, and the oil follows that pressure with a lag.
 */
export class Oil {
  /** Volts squared. */
  pressure = 0;
  readonly #settings: OilSettings;
  #isBroken = false;
  #trappedVolts = 0;
  #restedMs = 0;
  /** Steps are nearly always as long as the last, so the share that each lag covers in one is kept. */
  #stepMs = 0;
  #following = 0;
  #trapping = 0;

  constructor(settings: OilSettings) {
    this.#settings = settings;
  }

  /** From 0, closed, to 1, as open as the layer can be. */
  get aperture(): number {
    return this.#isBroken ? apertureOf(this.#settings, Math.sqrt(this.pressure)) : 0;
  }

  step(volts: number, ms: number): void {
    const { threshold, closing, responseMs, trapping, trapMs, releaseAfterMs, releaseMs } = this.#settings;
    if (ms !== this.#stepMs) {
      this.#stepMs = ms;
      this.#following = -Math.expm1(-ms / responseMs);
      this.#trapping = -Math.expm1(-ms / trapMs);
    }
    if (volts === 0) {
      const releasingMs = Math.min(ms, (this.#restedMs += ms) - releaseAfterMs);
      if (releasingMs > 0 && this.#trappedVolts > 0) this.#trappedVolts *= Math.exp(-releasingMs / releaseMs);
    } else {
      this.#restedMs = 0;
      this.#trappedVolts += (trapping * volts - this.#trappedVolts) * this.#trapping;
    }
    const field = Math.max(0, volts - this.#trappedVolts);
    this.pressure += (field * field - this.pressure) * this.#following;
    this.#isBroken = this.pressure > (this.#isBroken ? closing * closing : threshold * threshold);
  }
}

/** Oil that has played a cycle for long enough to repeat itself, coming from dark, with no charge trapped. */
export function settledOil(settings: OilSettings, volts: Float64Array, cycleMs: number): Oil {
  const oil = new Oil({ ...settings, trapping: 0 });
  const playCycle = (): void => {
    for (let at = 0; at < volts.length; at++) oil.step(volts[at]!, cycleMs / volts.length);
  };
  // The lag is linear, so one cycle from rest gives the pressure that every later cycle starts from.
  playCycle();
  oil.pressure /= -Math.expm1(-cycleMs / settings.responseMs);
  playCycle();
  return oil;
}
