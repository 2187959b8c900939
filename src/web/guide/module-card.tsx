import type { VNode } from 'preact';
import {
  leaveGap,
  placeAgain,
  replaceModule,
  type ModuleId,
  type Placed,
  type Plan,
} from '../../commission/guide/plan.js';
import { Button } from '../parts/buttons.js';
import type { StepProps } from './session.js';
import { placeName } from './wall-grid.js';

export const boardName = ({ boards }: Plan, { board }: ModuleId): string =>
  `Board ${boards.findIndex(({ id }) => id === board) + 1}`;

/** What can be done with a module that has its place. */
export function ModuleCard({ session, view, module }: StepProps & { module: Placed }): VNode {
  const { plan } = view;
  const action = (words: string, change: (plan: Plan, module: ModuleId) => Plan): VNode => (
    <Button onPress={() => session.answer(view, change(plan, module))}>{words}</Button>
  );
  const isDriven = module.board !== null;
  return (
    <div class="card stack">
      <div>
        <h3>{placeName(module)}</h3>
        <p class="quiet">
          {isDriven
            ? `${boardName(plan, module)}, module ${module.wire}. It shows the arrow now.`
            : 'No board drives it.'}
        </p>
      </div>
      {isDriven && action('Place it again', placeAgain)}
      {isDriven && action('It has been replaced', replaceModule)}
      {action('It has gone: leave a gap', leaveGap)}
    </div>
  );
}
