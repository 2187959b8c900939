import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { FontName } from '../../model/clip.js';

export interface Glyph {
  readonly advance: number;
  /** The column and row of each lit pixel, one after the other. Row 0 is the top of the line. */
  readonly cells: Int8Array;
}

export type Font = ReadonlyMap<string, Glyph>;

/** The part of opentype.js that is used. It ships no types. */
interface Outlines {
  readonly unitsPerEm: number;
  readonly tables: { readonly cmap: { readonly glyphIndexMap: Record<string, number> } };
  charToGlyph(character: string): {
    readonly advanceWidth: number;
    getPath(x: number, y: number, size: number): { commands: { type: string; x?: number; y?: number }[] };
  };
}

/** Both fonts are drawn on a grid of eight cells to the em, so the middle of each cell tells its pixel exactly. */
const CELLS_PER_EM = 8;
const FAMILIES = { wide: { family: 'press-start-2p', baseline: 8 }, narrow: { family: 'tiny5', baseline: 7 } };
const SUBSETS = ['latin', 'latin-ext', 'greek', 'cyrillic', 'cyrillic-ext'];

function litCells(commands: readonly { type: string; x?: number; y?: number }[]): Int8Array {
  /** For each row, where the outline's upright edges cross it, and in which direction. */
  const crossings = new Map<number, { x: number; turn: number }[]>();
  let [start, last] = [
    { x: 0, y: 0 },
    { x: 0, y: 0 },
  ];
  for (const { type, x = 0, y = 0 } of [...commands, { type: 'Z' }]) {
    const to = type === 'M' || type === 'Z' ? start : { x, y };
    for (let row = Math.round(Math.min(last.y, to.y)); row < Math.round(Math.max(last.y, to.y)); row++)
      crossings.set(row, [...(crossings.get(row) ?? []), { x: Math.round(to.x), turn: Math.sign(to.y - last.y) }]);
    last = type === 'M' ? (start = { x, y }) : to;
  }
  const cells: number[] = [];
  for (const [row, edges] of crossings) {
    let winding = 0;
    for (const [index, { x, turn }] of edges.sort((a, b) => a.x - b.x).entries()) {
      winding += turn;
      for (let column = x; winding !== 0 && column < (edges[index + 1]?.x ?? x); column++) cells.push(column, row);
    }
  }
  return Int8Array.from(cells);
}

export function readFont(name: FontName): Font {
  const require = createRequire(import.meta.url);
  const { parse } = require('opentype.js') as { parse: (bytes: ArrayBuffer) => Outlines };
  const { family, baseline } = FAMILIES[name];
  const font = new Map<string, Glyph>();
  for (const subset of SUBSETS) {
    const bytes = readFileSync(require.resolve(`@fontsource/${family}/files/${family}-${subset}-400-normal.woff`));
    const outlines = parse(Uint8Array.from(bytes).buffer);
    for (const [code, index] of Object.entries(outlines.tables.cmap.glyphIndexMap)) {
      const character = String.fromCodePoint(Number(code));
      if (index === 0 || font.has(character)) continue;
      const glyph = outlines.charToGlyph(character);
      const advance = Math.round((glyph.advanceWidth * CELLS_PER_EM) / outlines.unitsPerEm);
      font.set(character, { advance, cells: litCells(glyph.getPath(0, baseline, CELLS_PER_EM).commands) });
    }
  }
  return font;
}
