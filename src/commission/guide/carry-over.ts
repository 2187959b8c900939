import { isDeepStrictEqual } from 'node:util';
import type { Plan } from './plan.js';

const hanging = (plan: Plan): object => ({ ...plan, name: '', desk: {} });

/**
 * Keeps the user's answers when the file changes beneath them. `before` and `now` are the file's own plans. What the
 * user has not touched follows the file.
 */
export function carryOver(plan: Plan, before: Plan, now: Plan): Plan {
  const kept = { name: plan.name === before.name ? now.name : plan.name, desk: plan.desk };
  if (isDeepStrictEqual(hanging(plan), hanging(before))) return { ...now, ...kept };
  const savedTarget = (id: number): string | undefined => before.boards.find((board) => board.id === id)?.to;
  const ids = new Map<number | null, number>(
    plan.boards.map(({ id, to }, index) => [
      id,
      now.boards.find((board) => board.to === (savedTarget(id) ?? to))?.id ?? -1 - index,
    ]),
  );
  return {
    ...plan,
    ...kept,
    boards: plan.boards.map((board) => ({ ...board, id: ids.get(board.id)! })),
    placed: plan.placed.map((module) => ({ ...module, board: ids.get(module.board) ?? null })),
  };
}
