import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { STEPS, type Step } from '../../commission/guide/messages.js';
import { useConnection } from '../bridge/connection.js';
import { useWatched } from '../bridge/watched.js';
import { Screen, startAtTop } from '../frame/screen.js';
import { Button } from '../parts/buttons.js';
import { BoardsStep } from './boards-step.js';
import { DeskStep } from './desk-step.js';
import { PhotoStep } from './photo-step.js';
import { PlaceStep } from './place-step.js';
import { ProveStep } from './prove-step.js';
import { SaveStep } from './save-step.js';
import { Session, type StepProps } from './session.js';
import { useIsUnread, useTapGuard } from './tap-guard.js';
import './guide.css';
import './wall.css';

const PAGES: Readonly<Record<Step, { title: string; Page: (props: StepProps) => VNode }>> = {
  boards: { title: 'Boards', Page: BoardsStep },
  place: { title: 'Place', Page: PlaceStep },
  prove: { title: 'Prove', Page: ProveStep },
  desk: { title: 'Desk', Page: DeskStep },
  save: { title: 'Save', Page: SaveStep },
};

function StepList({ session, view }: StepProps): VNode {
  return (
    <nav class="tabs" aria-label="Steps">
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
  const isUnread = useIsUnread(step);
  const next = STEPS[STEPS.indexOf(step) + 1];
  const isUnfinished = view.plan.boards.length === 0 || (step === 'place' && view.question !== null);
  return (
    <div class="guide-foot">
      <Button isOff={!view.canUndo && !session.picked} onPress={() => session.undo()}>
        Undo
      </Button>
      <span>{view.isChanged && <span class="badge warn">Not saved</span>}</span>
      <Button
        look={isUnfinished ? undefined : 'main'}
        isOff={isUnread || (!next && !view.isChanged)}
        onPress={() => (next ? session.focus({ step: next }) : session.command('save'))}
      >
        {next ? `Next: ${PAGES[next].title}` : 'Save the wall'}
      </Button>
    </div>
  );
}

/** The set-up guide. It has the wall for as long as it is on the screen. */
export function Guide(): VNode {
  const connection = useConnection();
  const isOffline = useWatched(connection.state.offline) !== '';
  const [, setDrawings] = useState(0);
  const [session] = useState(() => new Session(connection, () => setDrawings((count) => count + 1)));
  useLayoutEffect(() => {
    void session.keepUp();
    return () => void session.leave();
  }, []);
  const { view, outage, pulse } = session;
  const step = view?.focus.step;
  useLayoutEffect(startAtTop, [step]);
  const isBusy = useIsUnread(session.screen) || session.isBusy;
  useTapGuard(isBusy);
  const Page = view?.focus.photo ? PhotoStep : step && PAGES[step].Page;
  const foot = (
    <>
      <div role="alert" class="notices">
        {outage && !isOffline && <p class="banner bad">{outage}</p>}
        {pulse.trouble && <p class="banner warn">{pulse.trouble}</p>}
      </div>
      {view && <Foot session={session} view={view} />}
    </>
  );
  return (
    <Screen label={step ? PAGES[step].title : 'Set up'} look="narrow" isBusy={!view || isBusy} foot={foot}>
      {view && <StepList session={session} view={view} />}
      {view && Page && <Page session={session} view={view} />}
    </Screen>
  );
}
