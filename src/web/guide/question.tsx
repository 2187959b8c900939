import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { GuideView } from '../../commission/guide/messages.js';
import {
  closeBoard,
  moduleKey,
  nothingLit,
  place,
  type Cell,
  type ModuleId,
  type Turn,
} from '../../commission/guide/plan.js';
import { Button } from '../parts/buttons.js';
import { ArrowPicture, turnName } from './arrow-picture.js';
import { boardName } from './module-card.js';
import type { StepProps } from './session.js';
import { placeName } from './wall-grid.js';

const TURNS = [false, true].flatMap((flip) => ([0, 90, 180, 270] as const).map((rotate): Turn => ({ rotate, flip })));

function Turns({ view, cell, onPick }: { view: GuideView; cell: Cell; onPick: (turn: Turn) => void }): VNode {
  const group = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    group.current!.querySelector('button')!.focus({ preventScroll: true });
    group.current!.scrollIntoView({ block: 'nearest' });
  }, [cell]);
  return (
    <div ref={group} class="turns" role="group" aria-label={`${placeName(cell)}: which way the arrow points`}>
      {TURNS.map((turn) => (
        <>
          {turn.flip && turn.rotate === 0 && <p class="quiet">Or is the mark on the other side?</p>}
          <Button label={turnName(turn)} onPress={() => onPick(turn)}>
            <ArrowPicture arrow={view.arrow} turn={turn} />
          </Button>
        </>
      ))}
    </div>
  );
}

/** The arrow that is lit meanwhile tests the pattern. */
export function Offer({ session, view }: StepProps): VNode | null {
  const { plan, offer, question } = view;
  const lit = offer.find((module) => question && moduleKey(module) === moduleKey(question));
  if (!lit || session.picked) return null;
  return (
    <div class="note good stack" role="status">
      <p>
        The modules follow a pattern. Is the arrow at {placeName(lit).toLowerCase()}, pointing{' '}
        {turnName(lit).toLowerCase()}?
      </p>
      <div class="pair">
        <Button look="main" onPress={() => session.answer(view, place(plan, offer))}>
          Yes: place all {offer.length}
        </Button>
        <Button onPress={() => session.declineOffer()}>No</Button>
      </div>
    </div>
  );
}

export function Question({
  session,
  view,
  question,
  picked,
}: StepProps & { question: ModuleId; picked?: Cell }): VNode {
  const { plan, left } = view;
  const answer = (next: typeof plan): void => session.answer(view, next);
  if (picked)
    return (
      <Turns view={view} cell={picked} onPick={(turn) => answer(place(plan, [{ ...question, ...picked, ...turn }]))} />
    );
  const name = boardName(plan, question);
  const board = session.pulse.boards.find(({ id }) => id === question.board);
  const done = plan.placed.length;
  return (
    <>
      <div class="progress" role="status">
        <p class="quiet">
          {done} placed{left !== null && `, ${left} to go`}
        </p>
        <p class="quiet">
          {name}, module {question.wire}
        </p>
        <progress aria-hidden="true" value={done} max={left === null ? plan.columns * plan.rows : done + left} />
      </div>
      {board?.reason && (
        <p class="note bad">
          {name} cannot light anything just now. {board.reason}
        </p>
      )}
      <div class="pair">
        <Button onPress={() => answer(nothingLit(plan, question))}>Nothing lit</Button>
        <Button look="plain" onPress={() => answer(closeBoard(plan, question.board))}>
          {name} has no more
        </Button>
      </div>
    </>
  );
}
