import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Heard, LoadingSteps } from '../../commission/guide/messages.js';
import { patchAs, type DeskPatch } from '../../commission/guide/plan.js';
import { Button } from '../parts/buttons.js';
import type { StepProps } from './session.js';

const CONSOLES = [
  ['qlcplus', 'QLC+', 'Workspace'],
  ['mvr', 'grandMA3, MagicQ', 'MVR'],
  ['gdtf', 'Eos', 'GDTF fixture'],
  ['xlights', 'xLights', 'Model'],
  ['ofl', 'OFL', 'Open Fixture Library'],
  ['csv', 'Any other', 'Patch sheet'],
] as const;

function Consoles({ session, view }: StepProps): VNode {
  const [got, setGot] = useState<LoadingSteps & { name: string; patch: string }>();
  const fetchFile = (format: string): Promise<boolean> =>
    session.attempt(async () => {
      const name = await session.connection.api.download(`/api/downloads/${format}`);
      setGot({ ...(await session.ask<LoadingSteps>('steps', { format })), name, patch: view.patch.summary });
    });
  return (
    <section class="card stack">
      <h3>If not, download its file</h3>
      <div class="pair">
        {CONSOLES.map(([format, name, kind]) => (
          <Button onPress={() => fetchFile(format)}>
            {name} <small>{kind}</small>
          </Button>
        ))}
      </div>
      {got?.patch === view.patch.summary && (
        <div class="note good stack" role="status">
          <p>
            Downloaded <b>{got.name}</b>.{got.name.endsWith('.zip') && ' Unzip it first.'}
          </p>
          <ol>
            {got.steps.map((step) => (
              <li>{step}</li>
            ))}
          </ol>
          {got.warnings.map((warning) => (
            <p>{warning}</p>
          ))}
        </div>
      )}
    </section>
  );
}

function Listen({ session, view }: StepProps): VNode {
  const [isListening, setListening] = useState(false);
  const [best, ...others] = session.pulse.heard;
  const use = (desk: DeskPatch): Promise<boolean> => session.edit((plan) => patchAs(plan, desk));
  const reading = ({ summary, from, caution, desk, isInUse }: Heard, isBest: boolean): VNode => (
    <div class="row" key={summary + from}>
      <div>
        <p>{isBest && !isInUse ? `${summary}: use that?` : summary}</p>
        <p class="quiet">
          From {from}. {caution}
        </p>
      </div>
      <Button look={isBest && !isInUse ? 'main' : undefined} isOff={isInUse} onPress={() => use(desk)}>
        {isInUse ? 'In use' : 'Use that'}
      </Button>
    </div>
  );
  return (
    <section class="card stack">
      <div class="row">
        <h3>Is it patched already?</h3>
        <Button isPressed={isListening} onPress={() => setListening(!isListening)}>
          Listen
        </Button>
      </div>
      {isListening && (
        <div class="stack" aria-live="polite">
          {best ? reading(best, true) : <p>Nothing is heard yet. Put the whole wall at full white on the console.</p>}
          {others.length > 0 && <p class="quiet">If the picture is jumbled, it may be one of these:</p>}
          {others.map((other) => reading(other, false))}
        </div>
      )}
      {view.patch.layout === 'raster' && (
        <Button isPressed={view.patch.snake} onPress={() => use({ snake: !view.patch.snake })}>
          Every second row runs backwards
        </Button>
      )}
    </section>
  );
}

export function DeskStep(props: StepProps): VNode {
  return (
    <>
      <h2>Connect the console</h2>
      <p class="quiet">The wall listens to {props.view.patch.summary}.</p>
      <Listen {...props} />
      <Consoles {...props} />
    </>
  );
}
