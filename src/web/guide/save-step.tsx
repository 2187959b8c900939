import type { VNode } from 'preact';
import type { Review } from '../../commission/guide/messages.js';
import { BackupButtons, useNews } from '../parts/saving.js';
import { Button } from '../parts/buttons.js';
import { Field } from '../parts/fields.js';
import { More } from '../parts/layout.js';
import type { StepProps } from './session.js';

const SIGNS = { same: ' ', added: '+', removed: '-', skipped: ' ' };

function Changes({ review: { changes, cautions, moves, diff } }: { review: Review }): VNode {
  return (
    <>
      {changes.length > 0 && (
        <ul class="card changes">
          {changes.map((change) => (
            <li>{change}</li>
          ))}
        </ul>
      )}
      {cautions.map((caution) => (
        <p class="note warn">{caution}</p>
      ))}
      {moves.length > 0 && (
        <ul class="card changes" aria-label="The channels that move">
          {moves.map((move) => (
            <li>{move}</li>
          ))}
        </ul>
      )}
      {diff.length > 0 && (
        <More title="Show the lines that change">
          <pre tabIndex={0} role="group" aria-label="The lines that change">
            {diff.map(({ kind, text }) => (
              <span class={kind}>{`${SIGNS[kind]} ${text}\n`}</span>
            ))}
          </pre>
        </More>
      )}
    </>
  );
}

function Backup({ session, view }: StepProps): VNode {
  const [news, setNews] = useNews();
  if (view.isChanged)
    return (
      <Button look="plain" onPress={() => session.command('discard')}>
        Discard the changes
      </Button>
    );
  return (
    <section class="card stack">
      <h3>Keep a copy</h3>
      <p class="quiet">One zip holds the wall, its panels, its map and its picture.</p>
      <div class="pair">
        <BackupButtons onNews={setNews} />
      </div>
      <p role="status">{news}</p>
    </section>
  );
}

export function SaveStep({ session, view }: StepProps): VNode {
  const { isChanged, isJustSaved, review } = view;
  const file = <bdi>{view.file.replace(/^.*[\\/]/, '')}</bdi>;
  const rename = (name: string): Promise<boolean> => session.edit((plan) => ({ ...plan, name: name || plan.name }));
  return (
    <>
      <div aria-live="polite" class="headline">
        <h2>{isChanged ? 'Save these changes?' : isJustSaved ? 'Saved' : 'Nothing has changed'}</h2>
        {isChanged ? (
          <p class="quiet">The comments in {file} are kept, and so is the version before.</p>
        ) : (
          <p class={isJustSaved ? 'note good' : 'quiet'}>The wall is running from {file}.</p>
        )}
      </div>
      <Field label="The wall's name" value={view.plan.name} onChange={rename} />
      {isChanged && review && <Changes review={review} />}
      <Backup session={session} view={view} />
    </>
  );
}
