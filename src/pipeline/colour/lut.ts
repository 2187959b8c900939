import { topLevel, type Panel } from '../../model/panel.js';

/** Formulas 5 to 9: the entry that an 8-bit value selects from a LUT of 64 or 256. */
export function lookUp(lut: readonly number[], value: number): number {
  return lut[lut.length === 64 ? value >> 2 : value]!;
}

/** The level between two entries that a 16-bit value asks for, in 65,536ths. Full scale is the last entry. */
export function interpolate(lut: readonly number[], value: number): number {
  const position = (value * (lut.length - 1)) / 65535;
  const below = Math.floor(position);
  const above = Math.min(below + 1, lut.length - 1);
  return Math.round((lut[below]! + (lut[above]! - lut[below]!) * (position - below)) * 65536);
}

/** `[layer][value]`: the byte that each 8-bit value becomes. */
export function levelTable(panel: Panel, kind: 'lut' | 'direct' | 'unchanged'): Uint8Array {
  const top = topLevel(panel.scheme);
  return new Uint8Array(panel.layers.length * 256).map((_, at) => {
    const value = at & 255;
    if (kind === 'lut') return lookUp(panel.layers[at >> 8]!.lut, value);
    return kind === 'direct' ? Math.min(value, top) : value;
  });
}
