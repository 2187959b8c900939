// What the user has told the guide so far, and the ways in which a tap changes it. The page shares this file.
import type { Patch, Rotation } from '../../model/wall.js';

/** A place for a module, counted from 0 at the top left. */
export interface Cell {
  readonly column: number;
  readonly row: number;
}

export interface Turn {
  readonly rotate: Rotation;
  readonly flip: boolean;
}

export interface ModuleId {
  /** A board's `id`; null for a module of the saved wall that no board drives. */
  readonly board: number | null;
  /** The number that its board knows it by. */
  readonly wire: number;
}

export interface Placed extends ModuleId, Cell, Turn {}

export interface Board {
  /** Its place in the saved `outputs`; below 0 for a new one. */
  readonly id: number;
  readonly to: string;
  /** How many modules it has, where the user or the saved wall says. */
  readonly count?: number;
  /** The number from which to look for the modules of a board that does not answer. */
  readonly first: number;
  /** Module numbers for which the user saw nothing light up. */
  readonly dark: readonly number[];
  /** Module numbers that were taken off the plan, and are asked about first. */
  readonly again: readonly number[];
  /** Numbers whose module was changed for another, to which the old one's calibration does not apply. */
  readonly replaced: readonly number[];
}

export type DeskPatch = Partial<
  Pick<Patch, 'artnet' | 'sacn' | 'channel' | 'channelsPerUniverse' | 'modulesPerUniverse' | 'laterChannel' | 'snake'>
> & {
  readonly layout?: 'modules' | 'raster';
};

export interface Plan {
  readonly name: string;
  readonly columns: number;
  readonly rows: number;
  /** Pixels between one module and the next. */
  readonly gap: number;
  /** Where each column and row starts, for a saved wall whose spacing is uneven. */
  readonly lines?: { readonly x: readonly number[]; readonly y: readonly number[] };
  readonly boards: readonly Board[];
  readonly placed: readonly Placed[];
  /** The keys of `patch` that are to change. */
  readonly desk: DeskPatch;
}

export const isSameCell = (a: Cell, b: Cell): boolean => a.column === b.column && a.row === b.row;
export const cellKey = ({ column, row }: Cell): string => `${column},${row}`;
export const moduleKey = ({ board, wire }: ModuleId): string => `${String(board)}:${wire}`;
export const placedOn = (plan: Plan, board: Board): Placed[] => plan.placed.filter((each) => each.board === board.id);

export const inReadingOrder = <Each extends Cell>(placed: readonly Each[]): Each[] =>
  [...placed].sort((a, b) => a.row - b.row || a.column - b.column);

export function changeBoard(plan: Plan, id: number | null, change: (board: Board) => Partial<Board>): Plan {
  return { ...plan, boards: plan.boards.map((board) => (board.id === id ? { ...board, ...change(board) } : board)) };
}

export function addBoard(plan: Plan, to: string): Plan {
  const id = Math.min(0, ...plan.boards.map((board) => board.id)) - 1;
  return { ...plan, boards: [...plan.boards, { id, to, first: 0, dark: [], again: [], replaced: [] }] };
}

export function removeBoard(plan: Plan, id: number): Plan {
  const boards = plan.boards.filter((board) => board.id !== id);
  return { ...plan, boards, placed: plan.placed.filter(({ board }) => board !== id) };
}

/** Takes a module off the wall, to be asked about again. */
export function placeAgain(plan: Plan, module: ModuleId): Plan {
  const placed = plan.placed.filter((each) => moduleKey(each) !== moduleKey(module));
  return changeBoard({ ...plan, placed }, module.board, ({ again }) => ({ again: [...again, module.wire] }));
}

export function replaceModule(plan: Plan, module: ModuleId): Plan {
  return changeBoard(placeAgain(plan, module), module.board, ({ replaced }) => ({
    replaced: [...replaced, module.wire],
    // The new module may have a number that lit nothing before.
    dark: [],
  }));
}

/** A module that was already in one of these cells must have been placed wrongly, so it is asked about again. */
export function place(plan: Plan, modules: readonly Placed[]): Plan {
  const cells = new Set(modules.map(cellKey));
  const cleared = plan.placed.filter((each) => cells.has(cellKey(each))).reduce(placeAgain, plan);
  return { ...cleared, placed: [...cleared.placed, ...modules] };
}

export function nothingLit(plan: Plan, module: ModuleId): Plan {
  return changeBoard(plan, module.board, ({ dark }) => ({ dark: [...dark, module.wire] }));
}

/** Asks no more about a board's other modules. */
export function closeBoard(plan: Plan, id: number | null): Plan {
  return changeBoard(plan, id, (board) => ({ count: placedOn(plan, board).length }));
}

export function reopenBoard(plan: Plan, id: number): Plan {
  return changeBoard(plan, id, () => ({ count: undefined, dark: [] }));
}

/** Takes a module off the wall. Its place keeps its channels. */
export function leaveGap(plan: Plan, module: ModuleId): Plan {
  return closeBoard(nothingLit(placeAgain(plan, module), module), module.board);
}

/** Modules that no longer fit are asked about again. */
export function resize(plan: Plan, columns: number, rows: number): Plan {
  const outside = plan.placed.filter(({ column, row }) => column >= columns || row >= rows);
  return { ...outside.reduce(placeAgain, plan), columns, rows };
}

/** The patch keys that belong to one layout, all unset. */
export const NO_LAYOUT_KEYS: DeskPatch = {
  channelsPerUniverse: undefined,
  modulesPerUniverse: undefined,
  laterChannel: undefined,
  snake: undefined,
};

/** A new layout drops the patch keys of the old one. */
export function patchAs(plan: Plan, desk: DeskPatch): Plan {
  return { ...plan, desk: { ...plan.desk, ...(desk.layout && NO_LAYOUT_KEYS), ...desk } };
}

export function startPlacingAgain(plan: Plan): Plan {
  return { ...plan, placed: [], boards: plan.boards.map((board) => ({ ...board, dark: [], again: [] })) };
}

/** A profile, and where it has the plan's modules. */
export interface AddressedWall {
  readonly text: string;
  addressOf(module: ModuleId): number | undefined;
  addressesOn(board: Board): number[];
}
