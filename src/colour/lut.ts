import { luma } from '../common/picture.js';
import { inksOf, topLevel, type Panel } from '../model/panel.js';
import { dimmedInk } from './inks.js';
import { NO_TINT, type Tint } from './overlay.js';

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

/** How much of a layer's light a tint lets through. A grey layer has the tint's brightness. */
export function tintOfLayer({ layers }: Panel, layer: number, tint: Tint): number {
  return layers.length === 3 ? tint[layer]! : luma(tint[0] * 255, tint[1] * 255, tint[2] * 255) / 255;
}

export type TableKind = 'lut' | 'direct' | 'unchanged';

/** `[layer][value]`: the byte that each 8-bit value becomes, under masters whose product is `gain`, and a tint. */
export function levelTable(panel: Panel, kind: TableKind, gain = 1, tint: Tint = NO_TINT): Uint8Array {
  const top = topLevel(panel);
  const table = new Uint8Array(panel.layers.length * 256);
  for (const [layer, { lut }] of panel.layers.entries()) {
    const share = tintOfLayer(panel, layer, tint);
    for (let value = 0; value < 256; value++) {
      const dimmed = Math.round((kind === 'direct' ? Math.min(value, top) : value) * (gain * share));
      table[layer * 256 + value] = kind === 'lut' ? lookUp(lut, dimmed) : dimmed;
    }
  }
  // These levels are inks, not amounts: half of red must not be white.
  const inks = kind === 'direct' ? inksOf(panel) : undefined;
  return inks ? table.map((_, value) => dimmedInk(inks, Math.min(value, top), gain, tint)) : table;
}

/** Each panel's table, made when it is first needed and again when the kind, the gain or the tint changes. */
export class LevelTables {
  readonly #byPanel = new Map<Panel, Uint8Array>();
  #kind: TableKind | undefined;
  #gain = 1;
  #tint = NO_TINT;
  #lastPanel: Panel | undefined;
  #lastTable: Uint8Array = new Uint8Array(0);

  of(panel: Panel, kind: TableKind, gain: number, tint = NO_TINT): Uint8Array {
    if (gain !== this.#gain || tint !== this.#tint || kind !== this.#kind) this.#byPanel.clear();
    else if (panel === this.#lastPanel) return this.#lastTable;
    this.#kind = kind;
    this.#gain = gain;
    this.#tint = tint;
    let table = this.#byPanel.get(panel);
    if (!table) this.#byPanel.set(panel, (table = levelTable(panel, kind, gain, tint)));
    this.#lastPanel = panel;
    return (this.#lastTable = table);
  }
}
