// Puts the modules that a photo found into the guide's plan, which has columns and rows where the photo has pixels.
import { isDeepStrictEqual } from 'node:util';
import type { Placement } from '../../model/wall.js';
import { join, type NOT_JOINED } from '../photo/join.js';
import type { CodesWall } from './codes-wall.js';
import { moduleKey, type ModuleId, type Plan } from './plan.js';
import { gridLines, linesThrough, narrowestGap, type SavedWall } from './saved-wall.js';

/** The modules already placed stay as they are, unless the wall is new and the photo has every one of them. */
export function placeFromPhoto(
  plan: Plan,
  saved: SavedWall,
  codes: CodesWall,
  found: readonly Placement[],
): Plan | keyof typeof NOT_JOINED {
  const { panel } = saved.wall;
  const before = gridLines(plan, panel, saved.emptyPlaces(plan));
  const ids = new Map<number, ModuleId>(codes.modules);
  const known = plan.placed.map(({ board, wire, column, row, rotate, flip }, index): Placement => {
    // One that shows no code, as when no board drives it, still keeps its place.
    const address = codes.addresses.get(moduleKey({ board, wire })) ?? -1 - index;
    ids.set(address, { board, wire });
    return { address, x: before.x[column]!, y: before.y[row]!, rotate, flip };
  });
  const seen = new Set(found.map(({ address }) => address));
  const isAfresh = saved.isBlank && known.every(({ address }) => seen.has(address));
  const joined = join(panel, isAfresh ? [] : known, found);
  if (typeof joined === 'string') return joined;

  const [left, top] = [Math.min(0, ...joined.map(({ x }) => x)), Math.min(0, ...joined.map(({ y }) => y))];
  const modules = joined.map((module) => ({ ...module, x: module.x - left, y: module.y - top }));
  const gap = narrowestGap({ modules, panel });
  const linesOf = (axis: 'x' | 'y', count: number, shift: number, side: number): number[] => {
    const kept = isAfresh || known.length === 0 ? [] : before[axis].slice(0, count).map((line) => line - shift);
    return linesThrough([...kept, ...modules.map((module) => module[axis])], side + gap);
  };
  const lines = { x: linesOf('x', plan.columns, left, panel.width), y: linesOf('y', plan.rows, top, panel.height) };
  const placed = modules.map(({ address, x, y, rotate, flip }) => ({
    ...ids.get(address)!,
    column: lines.x.indexOf(x),
    row: lines.y.indexOf(y),
    rotate,
    flip,
  }));
  const { name, boards, desk } = plan;
  const even = { name, columns: lines.x.length, rows: lines.y.length, gap, boards, placed, desk };
  return isDeepStrictEqual(gridLines(even, panel, saved.emptyPlaces(even)), lines) ? even : { ...even, lines };
}
