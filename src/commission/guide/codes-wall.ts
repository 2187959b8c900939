// The wall that runs while it is photographed.
import { moduleKey, type ModuleId, type Plan } from './plan.js';
import { possibleWires, type Answers } from './questions.js';
import type { SavedWall } from './saved-wall.js';
import { searchWall } from './search-wall.js';

/** As many places as a board that says nothing is ever sent numbers for, at first. */
const SEARCH_SIZE = { columns: 4, rows: 16 };

export interface CodesWall {
  readonly text: string;
  /** By the address whose code it shows. */
  readonly modules: ReadonlyMap<number, ModuleId>;
  readonly addresses: ReadonlyMap<string, number>;
}

/** A module's code does not depend on what has been placed, so that photos taken together can be added one by one. */
export function codesWall(plan: Plan, saved: SavedWall, answers: Answers): CodesWall {
  const boards = plan.boards.map((board) => ({ ...board, dark: [], again: [] }));
  const unplaced = { ...plan, ...SEARCH_SIZE, boards, placed: saved.plan.placed };
  const wall = searchWall(unplaced, saved, answers);
  const ids = boards.flatMap((board) =>
    possibleWires(unplaced, board, answers, saved.wall.panel).map((wire): ModuleId => ({ board: board.id, wire })),
  );
  return {
    text: wall.text,
    modules: new Map(ids.map((id) => [wall.addressOf(id)!, id])),
    addresses: new Map(ids.map((id) => [moduleKey(id), wall.addressOf(id)!])),
  };
}
