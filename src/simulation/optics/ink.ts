import type { Panel } from '../../model/panel.js';
import { RED_INK } from './factory-ink.js';
import { lightness, luminanceOfLightness, withinUnit, type LinearRgb } from './light.js';
import { darkOf, inkSettings, type InkSettings } from './settings.js';

/** Even at first and slower near black. The two constants are chosen so that calibrating it gives Lu and Wey's table. */
function darkening(position: number): number {
  const [slope, knee] = [1.2, 10];
  return (slope * position) / (1 + (slope ** knee - 1) * position ** knee) ** (1 / knee);
}

/** One e-paper pixel. Its particles move at a speed set by the volts, and stay where they are at 0 V. */
export class Ink {
  readonly #panel: Panel;
  readonly #settings: InkSettings;
  /** From 0, white, to 1, black. */
  #position: number;
  #redness = 0;

  /** What a pixel showed before is not known, so by default it starts half way. */
  constructor(panel: Panel, position = 0.5) {
    this.#panel = panel;
    this.#settings = inkSettings(panel);
    this.#position = position;
  }

  /** From 0 to 1, how far the red particles have risen. */
  get redness(): number {
    return this.#redness;
  }

  get light(): LinearRgb {
    const black = lightness(darkOf(this.#panel));
    const grey = luminanceOfLightness(100 - (100 - black) * darkening(this.#position));
    const mix = (red: number): number => grey + (red - grey) * this.#redness;
    return [mix(RED_INK[0]), mix(RED_INK[1]), mix(RED_INK[2])];
  }

  step(volts: number, ms: number): void {
    const { drive, red } = this.#panel.volts;
    if (volts === red) {
      this.#redness = withinUnit(this.#redness + ms / this.#settings.redTravelMs);
      return;
    }
    // Positive volts whiten the grey panel and blacken the three-colour one.
    const towardsBlack = this.#panel.scheme === 'epd-grey' ? -volts : volts;
    const distance = (towardsBlack * ms) / (drive * this.#settings.travelMs);
    this.#position = withinUnit(this.#position + distance);
    this.#redness = withinUnit(this.#redness - Math.abs(distance));
  }
}
