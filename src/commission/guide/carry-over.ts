// Keeps the user's answers when the file changes beneath them. What the user has not touched follows the file, and
// where both have changed one thing the file wins, so that a save never takes back somebody else's edit.
import { isDeepStrictEqual } from 'node:util';
import { cellKey, changeBoard, moduleKey, type Board, type DeskPatch, type ModuleId, type Plan } from './plan.js';
import { calibrationsIn, type SavedWall } from './saved-wall.js';

/** As much of a saved file as is needed to tell what has changed in it. It is plain JSON. */
export interface Baseline {
  readonly plan: Plan;
  readonly artnet: number | false;
  readonly sacn: number | false;
  /** The keys that lay the pixels out, as one text. */
  readonly layout: string;
  /** The modules' own panel files, by `moduleKey`. */
  readonly calibrations: Readonly<Record<string, string>>;
}

export function baselineOf(saved: SavedWall): Baseline {
  const { artnet, sacn, layout, channel, channelsPerUniverse, modulesPerUniverse, laterChannel, snake, scale } =
    saved.wall.patch;
  const files = calibrationsIn(saved.text);
  const calibrations = saved.plan.placed.flatMap((module) => {
    const file = files.get(saved.moduleOf(module)!.address);
    return file === undefined ? [] : [[moduleKey(module), file] as const];
  });
  return {
    ...{ plan: saved.plan, artnet, sacn, calibrations: Object.fromEntries(calibrations) },
    layout: [layout, channel, channelsPerUniverse, modulesPerUniverse, laterChannel, snake, scale].join(),
  };
}

const merged = <Value>(user: Value, before: Value, now: Value): Value => (isDeepStrictEqual(before, now) ? user : now);

/** The id that each of the user's boards has in the new file; none for one that has been taken out of it. */
function newIds(user: Plan, before: Plan, now: Plan): Map<number | null, number | null> {
  const ids = new Map<number | null, number | null>([[null, null]]);
  const added = now.boards.filter(({ to }) => !before.boards.some((board) => board.to === to));
  const lost = before.boards.filter(({ to }) => !now.boards.some((board) => board.to === to));
  for (const board of before.boards) {
    // A board that has been given another address is still where it was in the list.
    const moved = added.length === lost.length ? added[lost.indexOf(board)] : added.find(({ id }) => id === board.id);
    const same = now.boards.find(({ to }) => to === board.to) ?? moved;
    if (same) ids.set(board.id, same.id);
  }
  for (const { id, to } of user.boards) if (id < 0) ids.set(id, now.boards.find((board) => board.to === to)?.id ?? id);
  return ids;
}

function renumbered(plan: Plan, ids: ReadonlyMap<number | null, number | null>): Plan {
  return {
    ...plan,
    boards: plan.boards.flatMap((board) => (ids.has(board.id) ? { ...board, id: ids.get(board.id)! } : [])),
    placed: plan.placed.flatMap((module) =>
      ids.has(module.board) ? { ...module, board: ids.get(module.board) ?? null } : [],
    ),
  };
}

function mergedBoards(user: Plan, before: Plan, now: Plan): Board[] {
  const find = ({ boards }: Plan, id: number): Board | undefined => boards.find((board) => board.id === id);
  const inFile = now.boards.flatMap((is) => {
    const [own, was] = [find(user, is.id), find(before, is.id)];
    if (!own || !was) return was && isDeepStrictEqual(was, is) ? [] : is;
    const key = <Key extends keyof Board>(name: Key): Board[Key] => merged(own[name], was[name], is[name]);
    return { ...own, to: key('to'), count: key('count'), first: key('first') };
  });
  return [...inFile, ...user.boards.filter(({ id, to }) => id < 0 && !inFile.some((board) => board.to === to))];
}

/** A module that the user has put where the file now has another is asked about again. */
function withModules(plan: Plan, user: Plan, before: Plan, now: Plan): Plan {
  const isOnBoard = ({ board }: ModuleId): boolean => board === null || plan.boards.some(({ id }) => id === board);
  const byKey = ({ placed }: Plan): Map<string, ModuleId> => new Map(placed.map((each) => [moduleKey(each), each]));
  const [was, is] = [byKey(before), byKey(now)];
  const isEdited = (module: ModuleId): boolean =>
    !isDeepStrictEqual(was.get(moduleKey(module)), is.get(moduleKey(module)));
  const edited = now.placed.filter((module) => isEdited(module) && isOnBoard(module));
  const taken = new Set(edited.map(cellKey));
  const kept = user.placed.filter((module) => !isEdited(module) && isOnBoard(module));
  const placed = [...kept.filter((module) => !taken.has(cellKey(module))), ...edited];
  const order = new Map([...is.keys()].map((key, index) => [key, index]));
  const rank = (module: ModuleId): number => order.get(moduleKey(module)) ?? order.size;
  return kept
    .filter((module) => taken.has(cellKey(module)))
    .reduce<Plan>(
      (sofar, { board, wire }) =>
        changeBoard(sofar, board, ({ again }) => ({ again: [...again, wire], count: undefined })),
      {
        ...plan,
        placed: placed.sort((a, b) => rank(a) - rank(b)),
        columns: Math.max(plan.columns, ...placed.map(({ column }) => column + 1)),
        rows: Math.max(plan.rows, ...placed.map(({ row }) => row + 1)),
      },
    );
}

function mergedDesk({ artnet, sacn, ...layout }: DeskPatch, before: Baseline, now: Baseline): DeskPatch {
  return {
    ...(artnet !== undefined && before.artnet === now.artnet && { artnet }),
    ...(sacn !== undefined && before.sacn === now.sacn && { sacn }),
    ...(before.layout === now.layout && layout),
  };
}

export function carryOver(plan: Plan, before: Baseline, now: Baseline): Plan {
  if (isDeepStrictEqual(plan, before.plan)) return now.plan;
  const ids = newIds(plan, before.plan, now.plan);
  const [user, was, is] = [renumbered(plan, ids), renumbered(before.plan, ids), now.plan];
  const key = <Key extends keyof Plan>(name: Key): Plan[Key] => merged(user[name], was[name], is[name]);
  // A calibration that has been written since a module was replaced is the new module's.
  const oldIds = new Map([...ids].map(([old, id]) => [id, old]));
  const hasOldCalibration = (board: number, wire: number): boolean =>
    now.calibrations[moduleKey({ board, wire })] ===
    before.calibrations[moduleKey({ board: oldIds.get(board) ?? board, wire })];
  const boards = mergedBoards(user, was, is).map((board) => ({
    ...board,
    replaced: board.replaced.filter((wire) => hasOldCalibration(board.id, wire)),
  }));
  const lines = key('lines');
  const sizes = {
    name: key('name'),
    columns: key('columns'),
    rows: key('rows'),
    gap: key('gap'),
    ...(lines && { lines }),
  };
  return withModules({ ...sizes, boards, placed: [], desk: mergedDesk(plan.desk, before, now) }, user, was, is);
}
