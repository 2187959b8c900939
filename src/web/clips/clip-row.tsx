import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ClipOutline, WallSummary } from '../../control/messages.js';
import { TaskButton } from '../parts/buttons.js';
import { More } from '../parts/layout.js';
import { amount, capitalised, dotted } from '../parts/words.js';
import { ClipSettings } from './clip-settings.js';
import { Preview, type InTurn } from './pictures.js';

interface ClipRowProps {
  readonly clip: ClipOutline;
  readonly wall: WallSummary;
  readonly isPlaying: boolean;
  readonly maySave: boolean;
  readonly inTurn: InTurn;
  /** Absent on a page that only watches. */
  readonly onPlay?: () => Promise<unknown>;
}

export function ClipRow({ clip, wall, isPlaying, maySave, inTurn, onPlay }: ClipRowProps): VNode {
  const { name, number, kind, file, items } = clip;
  const [fault, setFault] = useState('');
  const [isOpen, setOpen] = useState(false);
  const what = items ? amount(items.length, 'item') : (file ?? capitalised(kind));
  const revision = JSON.stringify([wall.width, wall.height, kind, file, items?.[0]?.name]);
  return (
    <li>
      <div class="clip">
        <Preview {...{ name, revision, inTurn }} onFault={setFault} />
        <div>
          <b>
            <bdi>{name}</bdi>
          </b>
          <p class="quiet">
            <bdi>{dotted(number !== null && `Number ${number}`, what)}</bdi>
          </p>
        </div>
        {onPlay && (
          <TaskButton label={`Play ${name}`} isPressed={isPlaying} onPress={onPlay}>
            Play
          </TaskButton>
        )}
      </div>
      {fault && <p class="toned warn">{fault}</p>}
      {maySave && (
        <More title={items ? 'Order and settings' : 'Settings'} onToggle={setOpen}>
          {isOpen && <ClipSettings clip={clip} clips={wall.clips} />}
        </More>
      )}
    </li>
  );
}
