// What the wall should run and show at each point of the guide.
import { codesWall } from './codes-wall.js';
import type { Focus } from './messages.js';
import { numberModules } from './numbering.js';
import { moduleKey, placedOn, type AddressedWall, type Board, type ModuleId, type Plan } from './plan.js';
import type { Answers } from './questions.js';
import type { SavedWall } from './saved-wall.js';
import { searchWall } from './search-wall.js';
import { writeWall } from './write-wall.js';

export interface StepPattern {
  readonly name: 'arrow' | 'white' | 'black' | 'proof' | 'codes' | 'codes-inverse';
  /** These alone are lit. Without it, the pattern is on the whole wall. */
  readonly modules?: readonly number[];
}

export interface StepDisplay {
  /** The profile to run. */
  readonly text: string;
  /** Null leaves the wall to the console. */
  readonly pattern: StepPattern | null;
}

export const DARK: StepPattern = { name: 'black' };

function plannedWall(plan: Plan, saved: SavedWall): AddressedWall {
  const { addresses } = numberModules(plan.boards, plan.placed, saved);
  return {
    text: writeWall(plan, saved),
    addressOf: (module) => addresses.get(moduleKey(module)),
    addressesOn: (board) => placedOn(plan, board).map((module) => addresses.get(moduleKey(module))!),
  };
}

function patternFor({ step, flash, module }: Focus, plan: Plan, wall: AddressedWall): StepPattern | null {
  const board = plan.boards.find(({ id }) => id === flash);
  const address = module && wall.addressOf(module);
  if (step === 'boards' && board) return { name: 'white', modules: wall.addressesOn(board) };
  if (step === 'place' && address !== undefined) return { name: 'arrow', modules: [address] };
  return step === 'prove' ? { name: 'proof' } : null;
}

/** The first step on a finished wall has no pattern, so that opening the guide does not interrupt a show. */
export function displayFor(
  plan: Plan,
  saved: SavedWall,
  answers: Answers,
  focus: Focus,
  question: ModuleId | null,
): StepDisplay {
  if (focus.photo && plan.boards.length > 0) {
    const name = focus.photo === 'inverse' ? 'codes-inverse' : 'codes';
    return { text: codesWall(plan, saved, answers).text, pattern: { name } };
  }
  const isAsking = focus.step === 'place' && question !== null;
  // A board whose modules have all gone is not new, and is driven only to be flashed.
  const isNew = (board: Board): boolean =>
    placedOn(plan, board).length === 0 && (board.count !== 0 || board.id === focus.flash);
  const hasNewBoard = focus.step === 'boards' && plan.boards.some(isNew);
  const isSearching = isAsking || hasNewBoard;
  const wall = isSearching ? searchWall(plan, saved, answers) : plannedWall(plan, saved);
  const pattern = patternFor(isAsking ? { ...focus, module: question } : focus, plan, wall);
  // A console's picture would be a jumble on modules that have no place yet.
  return { text: wall.text, pattern: pattern ?? (isSearching ? DARK : null) };
}
