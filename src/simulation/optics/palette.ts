import { getOrAdd } from '../../common/maps.js';
import type { Panel } from '../../model/panel.js';
import { srgb, type LinearRgb } from './light.js';
import { crosstalkPass, LayerModel, modelledLight } from './steady.js';

/** Writes at `rgb[to]` the sRGB colour of the pixel whose levels start at `levels[from]`. */
export type Palette = (levels: Uint8Array, from: number, rgb: Uint8Array, to: number) => void;

const LINEAR_STEPS = 4095;
const SRGB_BYTES = new Uint8Array(LINEAR_STEPS + 1).map((_, step) => Math.round(255 * srgb(step / LINEAR_STEPS)));
const srgbByte = (linear: number): number => SRGB_BYTES[(Math.min(1, linear) * LINEAR_STEPS + 0.5) | 0]!;

// Levels are modelled when they are first drawn, so that no one picture holds up a show for long.
const NOT_YET = -1;

function singleLayerPalette(colourOf: (level: number) => LinearRgb): Palette {
  const colours = new Int32Array(256).fill(NOT_YET);
  return (levels, from, rgb, to) => {
    const level = levels[from]!;
    let colour = colours[level]!;
    if (colour === NOT_YET)
      colour = colours[level] = colourOf(level).reduce((packed, linear) => (packed << 8) | srgbByte(linear), 0);
    rgb[to] = colour >> 16;
    rgb[to + 1] = colour >> 8;
    rgb[to + 2] = colour;
  };
}

/** Light passes through cyan, magenta and yellow in turn. Each takes most of one primary and a little of the others. */
function stackPalette(panel: Panel): Palette {
  const models = panel.layers.map((_, layer) => new LayerModel(panel, layer));
  const past = crosstalkPass(panel);
  const lights = new Float64Array(3 * 256).fill(NOT_YET);
  const lightOf = (layer: number, level: number): number => {
    const light = lights[layer * 256 + level]!;
    return light === NOT_YET ? (lights[layer * 256 + level] = models[layer]!.steadyLight(level)) : light;
  };
  return (levels, from, rgb, to) => {
    const red = lightOf(0, levels[from]!);
    const green = lightOf(1, levels[from + 1]!);
    const blue = lightOf(2, levels[from + 2]!);
    const pastCyan = past(red);
    const pastMagenta = past(green);
    const pastYellow = past(blue);
    rgb[to] = srgbByte(red * pastMagenta * pastYellow);
    rgb[to + 1] = srgbByte(pastCyan * green * pastYellow);
    rgb[to + 2] = srgbByte(pastCyan * pastMagenta * blue);
  };
}

function createPalette(panel: Panel): Palette {
  if (panel.layers.length === 3) return stackPalette(panel);
  const lightAt = modelledLight(panel);
  return singleLayerPalette((level) => lightAt([level]));
}

const palettes = new WeakMap<Panel, Palette>();

export const paletteOf = (panel: Panel): Palette => getOrAdd(palettes, panel, createPalette);
