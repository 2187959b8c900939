import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { counted } from '../../../common/text.js';
import type { GuideView } from '../messages.js';
import { closeBoard, nothingLit, place, type Cell, type ModuleId, type Turn } from '../plan.js';
import { ArrowPicture, turnName } from './arrow-picture.js';
import { Button } from './controls.js';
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

export function Question({
  session,
  view,
  question,
  picked,
}: StepProps & { question: ModuleId; picked?: Cell }): VNode {
  const { plan, left, offer } = view;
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
      {offer.length > 0 && (
        <div class="note good stack">
          <p>These follow a pattern. The dashed places show where it puts the rest.</p>
          <Button look="main" onPress={() => answer(place(plan, offer))}>
            Place {counted(offer.length, 'more module')} like that
          </Button>
        </div>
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
