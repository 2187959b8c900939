import { driverFor } from '../drive/driver.js';
import { isEpaper, topLevel, type Panel } from '../model/panel.js';
import { Ink } from './ink.js';
import type { LinearRgb } from './light.js';
import { Oil, settledAperture } from './oil.js';
import { darkOf, oilSettings } from './settings.js';

/** How one layer of an electrowetting panel passes light. */
export class LayerModel {
  readonly #panel: Panel;
  readonly #layer: number;
  readonly #dark: number;
  readonly #topAperture: number;

  constructor(panel: Panel, layer: number) {
    this.#panel = panel;
    this.#layer = layer;
    this.#dark = darkOf(panel);
    // A layer that never opens stays dark.
    this.#topAperture = this.#apertureAt(topLevel(panel.scheme)) || 1;
  }

  /** A closed pixel of this layer. */
  newPixel(): Oil {
    return new Oil(oilSettings(this.#panel, this.#layer));
  }

  /** The share of its own primary that the layer passes at an aperture. The top level's is 1. */
  lightOf(aperture: number): number {
    return this.#dark + ((1 - this.#dark) * aperture) / this.#topAperture;
  }

  steadyLight(level: number): number {
    return this.lightOf(this.#apertureAt(level));
  }

  #apertureAt(level: number): number {
    const { waveforms, codeVolts } = driverFor(this.#panel);
    const codes = waveforms[level];
    return codes
      ? settledAperture(oilSettings(this.#panel, this.#layer), codes, codeVolts, 1000 / this.#panel.rate)
      : 0;
  }
}

/** What an e-paper pixel shows after a level's update. One that was never driven is mid grey. */
export function inkAfter(panel: Panel, level: number): LinearRgb {
  const { waveforms, codeVolts } = driverFor(panel);
  const ink = new Ink(panel);
  for (const code of waveforms[level] ?? []) ink.step(codeVolts[code]!, 1000 / panel.rate);
  return ink.light;
}

/** The modelled light of one layer at each drive level, with white at 1. On e-paper it is that of the green primary. */
export function modelledResponse(panel: Panel, layer = 0): number[] {
  const model = isEpaper(panel.scheme) ? undefined : new LayerModel(panel, layer);
  return Array.from({ length: topLevel(panel.scheme) + 1 }, (_, level) =>
    model ? model.steadyLight(level) : inkAfter(panel, level)[1],
  );
}
