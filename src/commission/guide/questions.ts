// Which module to light next.
import { MAX_MODULES, MAX_PIXELS } from '../../model/wall.js';
import type { Size } from '../../wall/geometry.js';
import { MODULES_PER_UNIVERSE } from '../../output/targets/dmx-layout.js';
import type { GuideView } from './messages.js';
import { placedOn, type Board, type ModuleId, type Plan } from './plan.js';
import { adviseOnWall } from './regular.js';

/** The module numbers that boards say they have, by target. */
export type Answers = ReadonlyMap<string, readonly number[]>;

/** A board that says nothing is sent a number for each place on the wall, up to this, and more as they are used up. */
const MOST_TRIED = 64;

export const rising = (numbers: Iterable<number>): number[] => [...new Set(numbers)].sort((a, b) => a - b);

/** A panel on the bridge's own computer is a board with one module. */
const isPanel = ({ to }: Board): boolean => /^(spi|it8951):/i.test(to);

/** Every number that a module of this board might have. */
export function possibleWires(plan: Plan, board: Board, answers: Answers, module: Size): number[] {
  const placed = placedOn(plan, board).map(({ wire }) => wire);
  if (isPanel(board)) return placed.length > 0 ? placed : [board.first];
  const answered = answers.get(board.to);
  if (answered) return rising([...answered, ...placed]);
  const room = Math.min(MAX_MODULES, MAX_PIXELS / (module.width * module.height)) / plan.boards.length;
  const usual = Math.min(plan.columns * plan.rows, MOST_TRIED);
  const wanted = Math.max(usual, (board.count ?? placed.length + 1) + board.dark.length);
  const from = (first: number, length: number): number[] => Array.from({ length }, (_, index) => first + index);
  if (/^dmx:/i.test(board.to)) return rising([...from(0, MODULES_PER_UNIVERSE), ...placed]);
  const most = Math.max(1, Math.floor(room));
  // A replacement may have a lower number, most likely 0. One more is tried for each number that lit nothing.
  const below = Math.min(board.first, board.dark.length, most >> 1);
  const lower = below > 0 ? [0, ...from(board.first - below, below)] : [];
  return rising([...lower, ...from(board.first, Math.min(wanted, most - below)), ...placed, ...board.again]);
}

/** Boards count from 0, or go on from the board before. Once one module is found, the others are probably next to it. */
function likeliestStart(plan: Plan, board: Board, untried: readonly number[]): number {
  const own = placedOn(plan, board);
  if (own.length > 0) return Math.min(...own.map(({ wire }) => wire));
  const following = Math.max(-1, ...plan.placed.map(({ wire }) => wire)) + 1;
  return board.dark.includes(board.first) && untried.includes(following) ? following : board.first;
}

/** Once a number has lit nothing, the search spreads both ways from the board's known numbers, and tries 0 early. */
function nearestFirst(untried: readonly number[], known: readonly number[]): number[] {
  const [lowest, highest] = [Math.min(...known), Math.max(...known)];
  const distance = (wire: number): number =>
    wire < lowest ? (wire === 0 ? 1 : lowest - wire) + 0.5 : Math.max(0, wire - highest);
  return untried.toSorted((a, b) => distance(a) - distance(b));
}

/** The modules of a board that are still to be placed, the likeliest first. */
export function modulesLeft(plan: Plan, board: Board, answers: Answers, module: Size): ModuleId[] {
  const placed = placedOn(plan, board);
  const settled = new Set([...placed.map(({ wire }) => wire), ...board.dark]);
  const untried = possibleWires(plan, board, answers, module).filter((wire) => !settled.has(wire));
  const start = likeliestStart(plan, board, untried);
  const known = [...placed.map(({ wire }) => wire), ...board.again];
  const inOrder = new Set([
    ...board.again.filter((wire) => untried.includes(wire)),
    ...(board.dark.length > 0 && known.length > 0 ? nearestFirst(untried, known) : []),
    ...untried.filter((wire) => wire >= start),
    ...untried,
  ]);
  const emptyCells = plan.columns * plan.rows - plan.placed.length;
  const ifUncounted = answers.has(board.to) ? Infinity : emptyCells;
  const most = board.count === undefined ? ifUncounted : Math.max(0, board.count - placed.length);
  return [...inOrder].slice(0, most).map((wire) => ({ board: board.id, wire }));
}

export function nextQuestion(
  plan: Plan,
  answers: Answers,
  module: Size,
): Pick<GuideView, 'question' | 'left' | 'offer'> {
  const lefts = plan.boards.map((board) => modulesLeft(plan, board, answers, module));
  const left = lefts.flat();
  const isCounted = plan.boards.every((board) => board.count !== undefined || answers.has(board.to) || isPanel(board));
  // Where a number has lit nothing, the modules' numbers no longer say where they come on the cable.
  const isInOrder = plan.boards.every(({ dark }, index) => dark.length === 0 || lefts[index]!.length === 0);
  const chains = plan.boards.map((board, index) =>
    [...placedOn(plan, board), ...lefts[index]!].sort((a, b) => a.wire - b.wire),
  );
  const advice = isCounted && isInOrder ? adviseOnWall(plan, chains) : undefined;
  return {
    question: advice?.ask ?? left[0] ?? null,
    left: isCounted || left.length === 0 ? left.length : null,
    offer: advice?.offer ?? [],
  };
}
