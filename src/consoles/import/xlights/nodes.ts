import { NO_PIXEL } from '../../fixtures.js';
import type { Model } from './model.js';

export interface NodeGrid {
  readonly width: number;
  readonly height: number;
  /** For each cell, row by row from the top left, its node counted from 0 along all the strings, or NO_PIXEL. */
  readonly nodes: Int32Array;
}

/** The settings of a matrix, which trees and spheres share. */
export function strandsOf(model: Model): { strings: number; perString: number; folds: number; length: number } {
  const strings = model.count('NumStrings', 'parm1') ?? 0;
  const perString = model.count('NodesPerString', 'parm2') ?? 0;
  if (strings * perString === 0) throw model.error('has no nodes. In xLights, give it strings and nodes.');
  const folds = Math.min(Math.max(1, model.count('StrandsPerString', 'parm3') ?? 1), perString);
  return { strings, perString, folds, length: Math.floor(perString / folds) };
}

/** Each string is folded into strands, which are the rows or the columns. Every string starts on the same side. */
export function matrixNodes(model: Model): NodeGrid {
  if (model.nodeType.isWholeString)
    throw model.error('has strings that light as one, not pixels. In xLights, set its String Type to RGB Nodes.');
  const { strings, perString, folds, length } = strandsOf(model);
  const strands = strings * folds;
  const isVertical = model.kind === 'Vert Matrix' || (model.kind === 'Matrix' && model.isOn('Vertical'));
  const [width, height] = isVertical ? [strands, length] : [length, strands];
  model.refuseOversize(width, height);
  const [isFromRight, isFromTop] = [model.text('Dir') === 'R', model.text('StartSide') === 'T'];
  const [alternates, snakes] = [model.isOn('AlternateNodes'), !model.isOn('NoZig')];
  const placeOnStrand = (step: number, fold: number): number => {
    // Alternate nodes take every second place on the way out, and the others on the way back.
    if (alternates) return 2 * step < length ? 2 * step : 2 * (length - step) - 1;
    return snakes && fold % 2 === 1 ? length - 1 - step : step;
  };

  const nodes = new Int32Array(width * height);
  for (let strand = 0; strand < strands; strand++) {
    const fold = strand % folds;
    const first = Math.floor(strand / folds) * perString + fold * length;
    for (let step = 0; step < length; step++) {
      const place = placeOnStrand(step, fold);
      const [across, up] = isVertical ? [strand, place] : [place, strand];
      nodes[(isFromTop ? up : height - 1 - up) * width + (isFromRight ? width - 1 - across : across)] = first + step;
    }
  }
  return { width, height, nodes };
}

type CellVisitor = (node: number, x: number, y: number, layer: number) => void;

/** Calls `visit` for each cell of a custom model that holds a node. A large one is never split into arrays. */
export function forEachCustomCell(model: Model, visit: CellVisitor): void {
  const refusal = (text: string): Error =>
    model.error(`has "${text.slice(0, 40)}" among its cells, where a node number should be`);
  const compressed = model.text('CustomModelCompressed');
  for (const [item] of compressed?.matchAll(/[^;]+/g) ?? []) {
    const parts = /^\s*(\d{1,9}),(\d{1,9}),(\d{1,9})(?:,(\d{1,9}))?\s*$/.exec(item);
    if (!parts) throw refusal(item);
    if (Number(parts[1]) > 0) visit(Number(parts[1]) - 1, Number(parts[3]), Number(parts[2]), Number(parts[4] ?? 0));
  }
  if (compressed !== undefined) return;

  const text = model.text('CustomModel') ?? '';
  for (let [at, from, x, y, layer] = [0, 0, 0, 0, 0]; at <= text.length; at++) {
    const mark = text[at] ?? '|';
    if (mark !== ',' && mark !== ';' && mark !== '|') continue;
    if (at > from) {
      const cell = text.slice(from, at).trim();
      if (!/^(\d{0,9}|-1)$/.test(cell)) throw refusal(cell);
      if (Number(cell) > 0) visit(Number(cell) - 1, x, y, layer);
    }
    from = at + 1;
    x = mark === ',' ? x + 1 : 0;
    if (mark === ';') y++;
    if (mark === '|') [y, layer] = [0, layer + 1];
  }
}

/** The size comes from the cells, because the size that a file states may be another. */
export function customNodes(model: Model): NodeGrid {
  let [width, height] = [0, 0];
  let onlyLayer: number | undefined;
  forEachCustomCell(model, (_, x, y, layer) => {
    if (layer !== (onlyLayer ??= layer)) throw model.error('has nodes in several layers, and a wall is flat');
    width = Math.max(width, x + 1);
    height = Math.max(height, y + 1);
    model.refuseOversize(width, height);
  });
  if (width === 0) throw model.error('has no nodes. In xLights, number the cells of its Model Data.');
  const nodes = new Int32Array(width * height).fill(NO_PIXEL);
  forEachCustomCell(model, (node, x, y) => (nodes[y * width + x] = node));
  return { width, height, nodes };
}

/** Removes the rows and columns that are empty or repeat their neighbour. Custom models use them to space nodes out. */
export function withoutSpacing({ width, height, nodes }: NodeGrid): NodeGrid {
  const kept = (lines: number, length: number, lineStep: number, cellStep: number): number[] =>
    Array.from({ length: lines }, (_, line) => line).filter((line) => {
      let [isUsed, differs] = [false, line === 0];
      for (let along = 0, cell = line * lineStep; along < length; along++, cell += cellStep) {
        isUsed ||= nodes[cell] !== NO_PIXEL;
        differs ||= nodes[cell] !== nodes[cell - lineStep];
      }
      return isUsed && differs;
    });
  const [rows, columns] = [kept(height, width, width, 1), kept(width, height, 1, width)];
  const tight = new Int32Array(rows.length * columns.length).map(
    (_, cell) => nodes[rows[Math.floor(cell / columns.length)]! * width + columns[cell % columns.length]!]!,
  );
  return { width: columns.length, height: rows.length, nodes: tight };
}
