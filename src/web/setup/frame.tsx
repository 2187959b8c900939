import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { STEPS, type Step } from '../../commission/guide/messages.js';
import { MONITOR_ADDRESS } from './api.js';
import { BoardsStep } from './boards-step.js';
import { Button } from './controls.js';
import { DeskStep } from './desk-step.js';
import { PlaceStep } from './place-step.js';
import { ProveStep } from './prove-step.js';
import { SaveStep } from './save-step.js';
import type { Session, StepProps } from './session.js';

const PAGES: Readonly<Record<Step, { title: string; Page: (props: StepProps) => VNode }>> = {
  boards: { title: 'Boards', Page: BoardsStep },
  place: { title: 'Place', Page: PlaceStep },
  prove: { title: 'Prove', Page: ProveStep },
  desk: { title: 'Desk', Page: DeskStep },
  save: { title: 'Save', Page: SaveStep },
};

function StepList({ session, view }: StepProps): VNode {
  return (
    <nav aria-label="Steps">
      {STEPS.map((step) => (
        <button type="button" aria-current={step === view.focus.step && 'step'} onClick={() => session.focus({ step })}>
          {PAGES[step].title}
        </button>
      ))}
    </nav>
  );
}

function Foot({ session, view }: StepProps): VNode {
  const { step } = view.focus;
  const next = STEPS[STEPS.indexOf(step) + 1];
  const isUnfinished = view.plan.boards.length === 0 || (step === 'place' && view.question !== null);
  return (
    <footer>
      <Button isOff={!view.canUndo && !session.picked} onPress={() => session.undo()}>
        Undo
      </Button>
      <Button
        look={isUnfinished ? undefined : 'main'}
        isOff={!next && !view.isChanged}
        onPress={() => (next ? session.focus({ step: next }) : session.command('save'))}
      >
        {next ? `Next: ${PAGES[next].title}` : 'Save the wall'}
      </Button>
    </footer>
  );
}

export function Frame({ session }: { session: Session }): VNode {
  const { view, failure, outage, pulse } = session;
  const step = view?.focus.step;
  const main = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    main.current!.focus();
    main.current!.scrollTo(0, 0);
  }, [step]);
  const toMonitor = (event: Event): void => {
    event.preventDefault();
    void session.leave().then(() => location.assign(MONITOR_ADDRESS));
  };
  const Page = step && PAGES[step].Page;
  return (
    <>
      <header>
        <h1>Set up the wall</h1>
        {view?.isChanged && <span class="tag warn">Not saved</span>}
        <a href={MONITOR_ADDRESS} onClick={toMonitor}>
          Monitor
        </a>
        {view && <StepList session={session} view={view} />}
        <div role="alert">
          {(outage || failure) && (
            <div class="note bad row">
              <p>{outage || failure}</p>
              {!outage && <Button onPress={() => session.dismiss()}>OK</Button>}
            </div>
          )}
          {pulse.trouble && <p class="note warn">{pulse.trouble}</p>}
        </div>
      </header>
      <main ref={main} tabIndex={-1} aria-label={step && PAGES[step].title} aria-busy={session.isBusy}>
        {view && Page && <Page session={session} view={view} />}
      </main>
      {view && <Foot session={session} view={view} />}
    </>
  );
}
