import type { Size } from '../common/picture-fit.js';
import type { Placement, Rotation } from '../model/wall.js';

export type { Size };

export const GRID_ORDERS = ['rows', 'rows-snake', 'columns', 'columns-snake'] as const;
export type GridOrder = (typeof GRID_ORDERS)[number];

export function turnedSize({ width, height }: Size, rotate: Rotation): Size {
  return rotate % 180 === 0 ? { width, height } : { width: height, height: width };
}

/** Where one of a module's own rows starts on the wall, and the step from each of its pixels to the next. */
export function rowOnWall(
  { x, y, rotate, flip }: Omit<Placement, 'address'>,
  { width, height }: Size,
  row: number,
): { x: number; y: number; stepX: number; stepY: number } {
  const column = flip ? width - 1 : 0;
  const step = flip ? -1 : 1;
  if (rotate === 0) return { x: x + column, y: y + row, stepX: step, stepY: 0 };
  if (rotate === 90) return { x: x + height - 1 - row, y: y + column, stepX: 0, stepY: step };
  if (rotate === 180) return { x: x + width - 1 - column, y: y + height - 1 - row, stepX: -step, stepY: 0 };
  return { x: x + row, y: y + width - 1 - column, stepX: 0, stepY: -step };
}

type PixelVisitor = (pixel: number, x: number, y: number) => void;

/** Calls `visit` for a module's pixels in its own rows and columns, numbered from `first`, with their places on the wall. */
export function forEachPixel(module: Omit<Placement, 'address'>, size: Size, visit: PixelVisitor, first = 0): void {
  for (let row = 0, pixel = first; row < size.height; row++) {
    const { x, y, stepX, stepY } = rowOnWall(module, size, row);
    for (let column = 0; column < size.width; column++) visit(pixel++, x + column * stepX, y + column * stepY);
  }
}

/** Calls `visit` for every module's pixels, numbered as in `Wall.slotOf`. */
export function forEachWallPixel(modules: readonly Placement[], size: Size, visit: PixelVisitor): void {
  for (const [index, module] of modules.entries()) forEachPixel(module, size, visit, index * size.width * size.height);
}

/** The module's own row and column at a place on the wall; undefined if it does not cover that place. */
export function ownPlace(
  module: Placement,
  size: Size,
  x: number,
  y: number,
): { row: number; column: number } | undefined {
  const { width, height } = turnedSize(size, module.rotate);
  const [across, down] = [x - module.x, y - module.y];
  if (!(across >= 0 && across < width && down >= 0 && down < height)) return undefined;
  const [back, up] = [width - 1 - across, height - 1 - down];
  const [row, column] = ({ 0: [down, across], 90: [back, down], 180: [up, back], 270: [across, up] } as const)[
    module.rotate
  ];
  return { row, column: module.flip ? size.width - 1 - column : column };
}

/** Upright modules that fill a grid, with addresses from 0 at the top left. */
export function gridPlacements(columns: number, rows: number, order: GridOrder, size: Size): Placement[] {
  const byRows = order.startsWith('rows');
  const lineLength = byRows ? columns : rows;
  return Array.from({ length: columns * rows }, (_, address) => {
    const line = Math.floor(address / lineLength);
    const backwards = order.endsWith('snake') && line % 2 === 1;
    const along = backwards ? lineLength - 1 - (address % lineLength) : address % lineLength;
    const [column, row] = byRows ? [along, line] : [line, along];
    return { address, x: column * size.width, y: row * size.height, rotate: 0, flip: false };
  });
}

/** Compares modules for reading order: rows from the top, each from the left. */
export function byPosition(a: Pick<Placement, 'x' | 'y'>, b: Pick<Placement, 'x' | 'y'>): number {
  return a.y - b.y || a.x - b.x;
}

/** The size of the wall that holds these modules, from its top left corner. */
export function wallSize(placements: readonly Placement[], size: Size): Size {
  let [width, height] = [0, 0];
  for (const placement of placements) {
    const turned = turnedSize(size, placement.rotate);
    width = Math.max(width, placement.x + turned.width);
    height = Math.max(height, placement.y + turned.height);
  }
  return { width, height };
}

/** For each module that covers part of an earlier one, the positions of both in the list. */
export function findOverlaps(placements: readonly Placement[], size: Size): [later: number, earlier: number][] {
  const cell = Math.max(size.width, size.height);
  const byCell = new Map<string, number[]>();
  const overlaps: [number, number][] = [];
  for (const [index, a] of placements.entries()) {
    const [column, row] = [Math.floor(a.x / cell), Math.floor(a.y / cell)];
    const near = [-1, 0, 1].flatMap((dx) => [-1, 0, 1].flatMap((dy) => byCell.get(`${column + dx},${row + dy}`) ?? []));
    const sizeA = turnedSize(size, a.rotate);
    const covered = near.find((other) => {
      const b = placements[other]!;
      const sizeB = turnedSize(size, b.rotate);
      return a.x < b.x + sizeB.width && b.x < a.x + sizeA.width && a.y < b.y + sizeB.height && b.y < a.y + sizeA.height;
    });
    if (covered === undefined) byCell.set(`${column},${row}`, [...(byCell.get(`${column},${row}`) ?? []), index]);
    else overlaps.push([index, covered]);
  }
  return overlaps;
}
