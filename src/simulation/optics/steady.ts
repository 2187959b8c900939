import { driverFor } from '../../drive/driver.js';
import { isEpaper, topLevel, type Panel } from '../../model/panel.js';
import { factoryLight } from './factory-ink.js';
import { Ink } from './ink.js';
import type { LinearRgb } from './light.js';
import { Oil, settledOil } from './oil.js';
import { crosstalkOf, darkOf, oilSettings, type OilSettings } from './settings.js';

/** The steady state is worked out during a show, so it takes a cycle in fewer steps than there are subframes. */
const STEADY_STEPS = 16;

/** How one layer of an electrowetting panel passes light. */
export class LayerModel {
  readonly #panel: Panel;
  readonly #settings: OilSettings;
  readonly #cycleMs: number;
  readonly #dark: number;
  readonly #topAperture: number;

  constructor(panel: Panel, layer: number) {
    this.#panel = panel;
    this.#settings = oilSettings(panel, layer);
    this.#cycleMs = 1000 / panel.rate;
    this.#dark = darkOf(panel);
    // A layer that never opens stays dark.
    this.#topAperture = this.#apertureAt(topLevel(panel)) || 1;
  }

  restingPixel(): Oil {
    return new Oil(this.#settings);
  }

  settledPixel(level: number): Oil {
    return settledOil(this.#settings, this.#voltsOf(level, driverFor(this.#panel).subframes), this.#cycleMs);
  }

  /** The share of its own primary that the layer passes at an aperture. The top level's is 1. */
  lightOf(aperture: number): number {
    return this.#dark + ((1 - this.#dark) * aperture) / this.#topAperture;
  }

  steadyLight(level: number): number {
    return this.lightOf(this.#apertureAt(level));
  }

  /** The RMS volts of each of `steps` equal parts of a cycle. */
  #voltsOf(level: number, steps: number): Float64Array {
    const { waveforms, codeVolts } = driverFor(this.#panel);
    const codes = waveforms[level] ?? waveforms[0]!;
    const volts = new Float64Array(steps);
    const each = Math.ceil(codes.length / steps);
    for (let step = 0; step < steps; step++) {
      const first = Math.floor((step * codes.length) / steps);
      let sum = 0;
      for (let at = first; at < first + each; at++) sum += codeVolts[codes[at]!]! * codeVolts[codes[at]!]!;
      volts[step] = Math.sqrt(sum / each);
    }
    return volts;
  }

  /** The mean over a cycle. */
  #apertureAt(level: number): number {
    const volts = this.#voltsOf(level, STEADY_STEPS);
    const oil = settledOil(this.#settings, volts, this.#cycleMs);
    let sum = 0;
    for (let step = 0; step < STEADY_STEPS; step++) {
      oil.step(volts[step]!, this.#cycleMs / STEADY_STEPS);
      sum += oil.aperture;
    }
    return sum / STEADY_STEPS;
  }
}

/** What an e-paper pixel shows after a level's update. One that was never driven is mid grey. */
function inkAfter(panel: Panel, level: number): LinearRgb {
  if (panel.factory) return factoryLight(panel.factory, darkOf(panel), level);
  const { waveforms, codeVolts } = driverFor(panel);
  const ink = new Ink(panel);
  for (const code of waveforms[level] ?? []) ink.step(codeVolts[code]!, 1000 / panel.rate);
  return ink.light;
}

/** The modelled light of one layer at each drive level, with white at 1. On e-paper it is that of the green primary. */
export function modelledResponse(panel: Panel, layer = 0): number[] {
  const model = isEpaper(panel.scheme) ? undefined : new LayerModel(panel, layer);
  return Array.from({ length: topLevel(panel) + 1 }, (_, level) =>
    model ? model.steadyLight(level) : inkAfter(panel, level)[1],
  );
}

/** The share of the other two primaries that gets past a layer, from the share of its own that does. */
export function crosstalkPass(panel: Panel): (own: number) => number {
  const loss = crosstalkOf(panel) / (1 - darkOf(panel));
  return (own) => 1 - loss * (1 - own);
}

/** The modelled light of a whole pixel, from a drive level for each of its layers. */
export function modelledLight(panel: Panel): (levels: readonly number[]) => LinearRgb {
  if (isEpaper(panel.scheme)) return ([level = 0]) => inkAfter(panel, level);
  const models = panel.layers.map((_, layer) => new LayerModel(panel, layer));
  const past = crosstalkPass(panel);
  return (levels) => {
    const [red = 0, green, blue] = models.map((model, layer) => model.steadyLight(levels[layer]!));
    if (green === undefined || blue === undefined) return [red, red, red];
    return [red * past(green) * past(blue), past(red) * green * past(blue), past(red) * past(green) * blue];
  };
}
