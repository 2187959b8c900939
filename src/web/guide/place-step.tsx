import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { counted } from '../../common/text.js';
import type { GuideView } from '../../commission/guide/messages.js';
import {
  cellKey,
  moduleKey,
  reopenBoard,
  resize,
  startPlacingAgain,
  type Cell,
  type Plan,
} from '../../commission/guide/plan.js';
import { Button } from '../parts/buttons.js';
import { Stepper } from '../parts/fields.js';
import { More } from '../parts/layout.js';
import { ArrowPicture, turnName } from './arrow-picture.js';
import { ModuleCard } from './module-card.js';
import { PhotoOffer, StuckPixelsOffer } from './photo-step.js';
import { Offer, Question } from './question.js';
import type { StepProps } from './session.js';
import { focusGrid, WallGrid, type CellLook } from './wall-grid.js';

function looksOf({ plan, offer, arrow, keptPlaces }: GuideView): (cell: Cell) => CellLook {
  const looks = new Map<string, CellLook>();
  for (const [kind, modules] of [['offered', offer] as const, ['placed', plan.placed] as const])
    for (const module of modules) {
      const content = <ArrowPicture arrow={arrow} turn={module} />;
      looks.set(cellKey(module), { kind, words: `${kind}, ${turnName(module).toLowerCase()}`, content });
    }
  // A wall that does not fit the screen cannot be counted at a glance.
  const isLarge = Math.max(plan.columns, plan.rows) > 6;
  const kept = new Set(keptPlaces.map(cellKey));
  return (cell) =>
    looks.get(cellKey(cell)) ?? {
      kind: kept.has(cellKey(cell)) ? 'kept' : 'empty',
      words: kept.has(cellKey(cell)) ? 'empty, and keeps its channels' : 'empty',
      content: isLarge && <span data-place={`${cell.row + 1},${cell.column + 1}`} />,
    };
}

function WallSize({ session, view: { plan } }: StepProps): VNode {
  const stepper = (label: string, key: 'columns' | 'rows' | 'gap', set: (plan: Plan, to: number) => Plan): VNode => (
    <Stepper
      label={label}
      value={plan[key]}
      least={key === 'gap' ? 0 : 1}
      onChange={(change) => session.edit((now) => set(now, change(now[key])))}
    />
  );
  return (
    <>
      {stepper('Modules across', 'columns', (now, columns) => resize(now, columns, now.rows))}
      {stepper('Modules down', 'rows', (now, rows) => resize(now, now.columns, rows))}
      {stepper('Pixels between modules', 'gap', (now, gap) => ({ ...now, gap, lines: undefined }))}
    </>
  );
}

function headline({ question, plan, keptPlaces }: GuideView, isPicked: boolean): [title: string, hint: string] {
  if (plan.boards.length === 0) return ['There is no board yet', 'Go back to Boards, and add one.'];
  if (isPicked) return ['Which way does it point?', 'Tap the picture that matches it.'];
  if (question) return ['Where is the arrow?', 'Face the wall, and tap its place.'];
  const kept = keptPlaces.length > 0 ? ' A place with a dashed edge is empty, and keeps its channels.' : '';
  return [
    `${counted(plan.placed.length, 'module is', 'modules are')} placed`,
    `Tap one to move it or replace it.${kept}`,
  ];
}

export function PlaceStep({ session, view: whole }: StepProps): VNode {
  const view = session.isOfferDeclined ? { ...whole, offer: [] } : whole;
  const { plan, question, focus } = view;
  const { picked } = session;
  const chosen = plan.placed.find((each) => focus.module && moduleKey(each) === moduleKey(focus.module));
  const onPick = (cell: Cell): void => {
    const module = plan.placed.find((each) => cellKey(each) === cellKey(cell));
    if (question) session.pick(cell);
    else session.focus({ step: 'place', module: module === chosen ? undefined : module });
  };
  // The button that was pressed has gone with its question, and the keyboard would start again from the top.
  const title = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (document.activeElement !== document.body) return;
    focusGrid();
    title.current!.scrollIntoView({ block: 'nearest' });
  }, [view.revision]);
  const [heading, hint] = headline(view, picked !== undefined);
  const size = <WallSize session={session} view={view} />;
  return (
    <>
      <PhotoOffer session={session} view={view} />
      <div ref={title} aria-live="polite" class="headline">
        <h2>{heading}</h2>
        <p class="quiet">{hint}</p>
      </div>
      <Offer session={session} view={view} />
      <WallGrid plan={plan} picked={question ? picked : chosen} lookOf={looksOf(view)} onPick={onPick} />
      {question && <Question session={session} view={view} question={question} picked={picked} />}
      {!question && chosen && <ModuleCard session={session} view={view} module={chosen} />}
      {plan.placed.length === 0 && !picked && (
        <div class="card stack">
          <h3>Is your wall another size?</h3>
          {size}
        </div>
      )}
      {plan.placed.length > 0 && (
        <More title="Change the size, or start again">
          {size}
          <Button onPress={() => session.edit(startPlacingAgain)}>Place every module again</Button>
        </More>
      )}
      {!question && !chosen && plan.boards.length > 0 && plan.placed.length < plan.columns * plan.rows && (
        <Button onPress={() => session.edit((now) => now.boards.map(({ id }) => id).reduce(reopenBoard, now))}>
          Look for more modules
        </Button>
      )}
      <StuckPixelsOffer session={session} view={view} />
    </>
  );
}
