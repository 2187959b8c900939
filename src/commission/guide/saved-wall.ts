// Reads the wall as it is saved into a plan, and turns a plan's cells back into pixels.
import type { Target } from '../../model/target.js';
import { boardAddresses, type Module, type OutputSettings, type Placement, type Wall } from '../../model/wall.js';
import { dmxPositions } from '../../output/targets/dmx-layout.js';
import { isDmx } from '../../output/targets/kinds.js';
import type { Keys } from '../../store/edits/values.js';
import { withEveryPlace } from '../../wall/empty-places.js';
import { byPosition, turnedSize, type Size } from '../../wall/geometry.js';
import { keysOf } from '../../store/edits/edit-profile.js';
import { cellKey, moduleKey, type Board, type Cell, type ModuleId, type Placed, type Plan, type Turn } from './plan.js';
import { rising } from './questions.js';

const MAX_EMPTY_LINES = 16;

export const isBoard = ({ kind }: Target): boolean => kind !== 'file' && kind !== 'stdout';

export const wiresOf = (output: OutputSettings): readonly number[] =>
  isDmx(output.target) ? dmxPositions(output) : boardAddresses(output);

/** A place of the saved wall, with or without a module. */
export interface SavedPlace extends Cell, Turn {
  readonly place: Module;
}

/** The panel files that a profile's modules have of their own, as it writes them, by address. */
export function calibrationsIn(text: string): Map<number, string> {
  const list = (keysOf(text.replace(/^\uFEFF/, ''))?.modules ?? []) as Keys[];
  return new Map(list.flatMap(({ address, panel }) => (typeof panel === 'string' ? [[Number(address), panel]] : [])));
}

export interface GridLines {
  readonly x: readonly number[];
  readonly y: readonly number[];
}

/** The pixel at which each column and row starts. Each is as wide as its widest module or empty place. */
export function gridLines(plan: Plan, module: Size, empty: readonly (Cell & Turn)[] = []): GridLines {
  const starts = (axis: keyof Cell, side: keyof Size, count: number, fixed: readonly number[] = [0]): number[] => {
    const sizes = new Map<number, number>();
    for (const each of [...plan.placed, ...empty])
      sizes.set(each[axis], Math.max(sizes.get(each[axis]) ?? 0, turnedSize(module, each.rotate)[side]));
    const lines = [...fixed];
    while (lines.length < count) lines.push(lines.at(-1)! + (sizes.get(lines.length - 1) ?? module[side]) + plan.gap);
    return lines;
  };
  return {
    x: starts('column', 'width', plan.columns, plan.lines?.x),
    y: starts('row', 'height', plan.rows, plan.lines?.y),
  };
}

/** The lines that modules start on, with more wherever a whole module would fit between them. */
export function linesThrough(starts: readonly number[], pitch: number): number[] {
  const lines: number[] = [];
  for (const start of rising(starts)) {
    const previous = lines.at(-1) ?? -pitch;
    const empty = Math.min(Math.floor((start - previous) / pitch) - 1, MAX_EMPTY_LINES);
    for (let step = 1; step <= empty; step++) lines.push(previous + step * pitch);
    lines.push(start);
  }
  return lines;
}

/** The gap that the nearest columns and rows have between them, if it is narrower than a module. */
export function narrowestGap({ modules, panel }: { modules: readonly Placement[]; panel: Size }): number {
  const gaps = (starts: number[], size: number): number[] =>
    starts.flatMap((start, index) => (index > 0 ? start - starts[index - 1]! - size : [])).filter((gap) => gap < size);
  const all = [
    ...gaps(rising(modules.map(({ x }) => x)), panel.width),
    ...gaps(rising(modules.map(({ y }) => y)), panel.height),
  ];
  return all.length === 0 ? 0 : Math.max(0, Math.min(...all));
}

/** A wall's profile, and what the guide makes of it before anything is changed. */
export class SavedWall {
  readonly plan: Plan;
  /** The file has only a grid, as a new wall's has. */
  readonly isBlank: boolean;
  readonly #byCell = new Map<string, SavedPlace>();
  readonly #byId = new Map<string, Module>();

  constructor(
    readonly text: string,
    readonly wall: Wall,
  ) {
    const whole = withEveryPlace(wall);
    const { modules, panel } = whole;
    const gap = narrowestGap(whole);
    const lines = {
      x: linesThrough(
        modules.map(({ x }) => x),
        panel.width + gap,
      ),
      y: linesThrough(
        modules.map(({ y }) => y),
        panel.height + gap,
      ),
    };
    const { boards, ids } = this.#readBoards();
    // A new wall's grid only says how large it is. Any other wall has channels that a console may rely on.
    this.isBlank =
      boards.length === 0 &&
      'grid' in keysOf(this.plainText)! &&
      modules.every((module, index) => index === 0 || byPosition(modules[index - 1]!, module) < 0);
    const cellOf = ({ x, y, rotate, flip }: Module): Cell & Turn => {
      return { column: lines.x.indexOf(x), row: lines.y.indexOf(y), rotate, flip };
    };
    for (const place of modules) this.#byCell.set(cellKey(cellOf(place)), { ...cellOf(place), place });
    const described = (this.isBlank ? [] : wall.modules).map((module): Placed => {
      const id = ids.get(module.address) ?? { board: null, wire: module.address };
      this.#byId.set(moduleKey(id), module);
      return { ...id, ...cellOf(module) };
    });
    const placed = boards.length === 0 ? [] : described;
    const even = { name: wall.name, columns: lines.x.length, rows: lines.y.length, gap, boards, placed, desk: {} };
    this.plan =
      JSON.stringify(gridLines(even, panel, this.emptyPlaces(even))) === JSON.stringify(lines)
        ? even
        : { ...even, lines };
  }

  /** With no byte order mark, and `\n` between its lines. */
  get plainText(): string {
    return this.text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
  }

  /** The saved module or empty place in a cell, whose channels a console may rely on. */
  placeAt(cell: Cell): Module | undefined {
    return this.isBlank ? undefined : this.#byCell.get(cellKey(cell))?.place;
  }

  /**
   * The saved places within a plan's size that it has no module in. A new wall keeps them only where its channels
   * follow from its size: otherwise its holes need no channels.
   */
  emptyPlaces(plan: Plan): SavedPlace[] {
    const layout = plan.desk.layout ?? this.wall.patch.layout;
    if (this.isBlank && layout !== 'raster' && layout !== 'map') return [];
    const filled = new Set(plan.placed.map(cellKey));
    return [...this.#byCell.values()].filter(
      (each) => each.column < plan.columns && each.row < plan.rows && !filled.has(cellKey(each)),
    );
  }

  /** The saved module that a board's number stands for. */
  moduleOf(id: ModuleId): Module | undefined {
    return this.#byId.get(moduleKey(id));
  }

  /** An output that only repeats another's modules is no board of the plan, and is left as it is. */
  #readBoards(): { boards: Board[]; ids: Map<number, ModuleId> } {
    const ids = new Map<number, ModuleId>();
    const boards = this.wall.outputs.flatMap((output, id): Board[] => {
      const { target, addresses, counted = addresses } = output;
      if (!isBoard(target) || (addresses.length > 0 && addresses.every((address) => ids.has(address)))) return [];
      // A board whose places are all empty is searched from the first of them.
      const wires = wiresOf(addresses.length > 0 ? output : { ...output, addresses: counted });
      const own = [...addresses.entries()].filter(([, address]) => !ids.has(address));
      for (const [index, address] of own) ids.set(address, { board: id, wire: wires[index]! });
      return [{ id, to: target.text, count: own.length, first: wires[0]!, dark: [], again: [], replaced: [] }];
    });
    return { boards, ids };
  }
}
