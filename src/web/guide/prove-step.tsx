import type { VNode } from 'preact';
import { cellKey, inReadingOrder, placeAgain, type Cell } from '../../commission/guide/plan.js';
import type { StepProps } from './session.js';
import { WallGrid, type CellLook } from './wall-grid.js';

export function ProveStep({ session, view }: StepProps): VNode {
  const modules = inReadingOrder(view.plan.placed);
  const indexes = new Map(modules.map((module, index) => [cellKey(module), index]));
  const lookOf = (cell: Cell): CellLook => {
    const index = indexes.get(cellKey(cell));
    if (index === undefined) return { kind: 'empty', words: 'empty' };
    return { kind: 'placed', words: `number ${index + 1}`, content: index + 1 };
  };
  const askAgain = (cell: Cell): void => {
    const module = modules[indexes.get(cellKey(cell)) ?? -1];
    if (!module || module.board === null) return;
    void session.edit((plan) => placeAgain(plan, module)).then((isDone) => isDone && session.focus({ step: 'place' }));
  };
  return (
    <>
      <h2>Does the wall look like this?</h2>
      <p class="quiet">Every number is upright and in order, and one line crosses the wall without a break.</p>
      <WallGrid plan={view.plan} lookOf={lookOf} onPick={askAgain} />
      {view.question && <p class="note warn">Some modules are not placed yet, so they stay dark.</p>}
      <p class="quiet">If a module looks wrong, tap its place, and the guide asks about it again.</p>
    </>
  );
}
