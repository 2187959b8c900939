import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { LoadingSteps } from '../../commission/guide/messages.js';
import { Button } from '../parts/buttons.js';
import { Listen } from './listen.js';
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
