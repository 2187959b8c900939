import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { GuideView, PhotoUse } from '../../commission/guide/messages.js';
import type { PhotoReport } from '../../commission/guide/photo-messages.js';
import type { Plan } from '../../commission/guide/plan.js';
import { Button, FileButton } from '../parts/buttons.js';
import { More } from '../parts/layout.js';
import { readablePhoto } from './photo-file.js';
import { PhotoFindings, type TakenPhoto } from './photo-findings.js';
import type { StepProps } from './session.js';
import './photo.css';

const WORDS: Readonly<Record<PhotoUse, readonly [title: string, hint: string]>> = {
  places: ['Photograph the wall', 'Every module shows a code. Face the wall, hold the phone level, and use no flash.'],
  pixels: ['Stuck pixels: photo 1 of 2', 'Face the wall in even light, and come as close as you can.'],
  inverse: ['Stuck pixels: photo 2 of 2', 'Black and white have changed places. Take the same view again.'],
};

/** Comes before the first question. Once modules are placed, it keeps out of the way of the taps. */
export function PhotoOffer({ session, view }: StepProps): VNode | null {
  if (!view.hasCodes || !view.question) return null;
  const isFirst = view.plan.placed.length === 0;
  return (
    <Button look={isFirst ? 'main' : 'plain'} onPress={() => session.focus({ step: 'place', photo: 'places' })}>
      {isFirst ? 'Place them all from a photo' : 'Place the rest from a photo'}
    </Button>
  );
}

export function StuckPixelsOffer({ session, view }: StepProps): VNode | null {
  if (!view.hasCodes || view.question || view.plan.placed.length === 0) return null;
  return <Button onPress={() => session.focus({ step: 'place', photo: 'pixels' })}>Find stuck pixels</Button>;
}

/** Adds an empty column at the left, or a row at the top, as wide as the one beside it. */
function addLine(plan: Plan, side: 'column' | 'row'): Plan {
  const [count, axis] = side === 'column' ? (['columns', 'x'] as const) : (['rows', 'y'] as const);
  const starts = plan.lines?.[axis] ?? [];
  const moved = starts.length < 2 ? [0] : [0, ...starts.map((start) => start + starts[1]!)];
  return {
    ...plan,
    [count]: plan[count] + 1,
    lines: plan.lines && { ...plan.lines, [axis]: moved },
    placed: plan.placed.map((module) => ({ ...module, [side]: module[side] + 1 })),
  };
}

/** A photo cannot tell that it missed a whole edge, and the taps need a place for those modules. */
function MissedEdge({ session }: StepProps): VNode {
  return (
    <More title="Did the photos miss a whole edge?">
      <p class="quiet">Add the top or the left here. For the bottom or the right, change the size when you tap.</p>
      <Button onPress={() => session.edit((plan) => addLine(plan, 'row'))}>Add a row at the top</Button>
      <Button onPress={() => session.edit((plan) => addLine(plan, 'column'))}>Add a column at the left</Button>
    </More>
  );
}

export function PhotoStep({ session, view }: StepProps): VNode {
  const { plan, question, left } = view;
  const use = view.focus.photo!;
  const [taken, setTaken] = useState<TakenPhoto>();
  const [isReading, setReading] = useState(false);
  const revisionAtOpening = useRef<string>(undefined);
  const send = async (file: File): Promise<void> => {
    const revision = revisionAtOpening.current ?? view.revision;
    revisionAtOpening.current = undefined;
    setReading(true);
    await session.attempt(async () => {
      const photo = await readablePhoto(file);
      const path = `/api/setup/photo?revision=${revision}`;
      const { api } = session.connection;
      const answer = await api.json<{ report: PhotoReport; view: GuideView }>('POST', path, {
        body: photo,
        kind: 'files',
      });
      session.view = answer.view;
      setTaken({ photo, report: answer.report });
    });
    setReading(false);
  };
  const isPlacing = use === 'places';
  const isPartPlaced = isPlacing && question !== null && plan.placed.length > 0;
  const leaving = question ? `Place ${plan.placed.length > 0 ? 'the rest' : 'them'} by taps` : 'Back to the places';
  const [title, hint] = WORDS[use];
  return (
    <>
      <div class="headline">
        <h2>{title}</h2>
        <p class="quiet">{hint}</p>
      </div>
      <FileButton
        accept="image/jpeg,image/png"
        onOpen={() => (revisionAtOpening.current = view.revision)}
        onFile={send}
      >
        {isPlacing && plan.placed.length > 0 ? 'Add another photo' : 'Take a photo'}
      </FileButton>
      <div role="status" class="stack">
        {isReading && <p class="note">Reading the photo…</p>}
        {!isReading && taken && <p class={`note ${taken.report.isUsed ? 'good' : 'warn'}`}>{taken.report.summary}</p>}
        {isPlacing && plan.placed.length > 0 && (
          <p class="quiet">
            {plan.placed.length} placed, on a wall {plan.columns} across and {plan.rows} down
            {left ? `; ${left} to go` : ''}.
          </p>
        )}
      </div>
      {taken && <PhotoFindings {...taken} />}
      <Button onPress={() => session.focus({ step: 'place' })}>{leaving}</Button>
      {isPartPlaced && <MissedEdge session={session} view={view} />}
    </>
  );
}
