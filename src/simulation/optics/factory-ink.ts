import { INK_NAMES, type FactoryPanel } from '../../model/factory-panel.js';
import { lightness, luminanceOfLightness, type LinearRgb } from './light.js';

export const RED_INK: LinearRgb = [0.7, 0.03, 0.03];

/** Chosen by eye, not measured. */
const COLOURED: Readonly<Record<string, LinearRgb>> = {
  yellow: [0.9, 0.8, 0.03],
  red: RED_INK,
  blue: [0.03, 0.08, 0.55],
  green: [0.05, 0.35, 0.08],
};

/** What a level looks like under the maker's waveforms: greys are evenly spaced. One never driven is mid grey. */
export function factoryLight({ inks, levels }: FactoryPanel, dark: number, level: number): LinearRgb {
  const coloured = inks === 'greys' ? undefined : COLOURED[INK_NAMES[inks][level] ?? ''];
  if (coloured) return coloured;
  const whiteness = level >= levels ? 0.5 : inks === 'greys' ? level / (levels - 1) : level;
  const grey = luminanceOfLightness(lightness(dark) + (100 - lightness(dark)) * whiteness);
  return [grey, grey, grey];
}
