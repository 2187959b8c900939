import type { ComponentChildren, VNode } from 'preact';
import type { Status } from '../../model/status.js';
import type { Shown } from '../bridge/state.js';
import { TaskButton } from '../parts/buttons.js';
import { Card } from '../parts/layout.js';
import { percent } from '../parts/words.js';
import { WallPicture } from './pictures.js';

const FADES = { '0s': 'Cut', '1s': '1 s', '3s': '3 s', '10s': '10 s' };
const CHOOSERS = { desk: 'the desk', operator: 'an operator', schedule: 'the schedule' };

function whatPlays({ playing, idle }: Status): ComponentChildren {
  if (!playing) return idle ? 'No clip is playing. The idle picture is shown.' : 'No clip is playing.';
  const { clip, by, item } = playing;
  if (clip === null) return 'A program is showing its own picture.';
  return (
    <>
      <b>
        <bdi>{clip}</bdi>
      </b>
      , chosen by {CHOOSERS[by]}.
      {item !== null && (
        <>
          {' '}
          Now: <bdi>{item}</bdi>.
        </>
      )}
    </>
  );
}

/** Why the wall may not show what is chosen here. */
function notes({ playing, pattern, control, sources }: Status, hasPixels: boolean): string[] {
  const isDriven = sources.some(
    ({ active, origin, protocol, universes }) =>
      active &&
      origin === 'live' &&
      (protocol === 'ddp' || (hasPixels && universes.some((each) => each !== control?.universe))),
  );
  const mix = control
    ? `Its mix lets through ${percent(control.mix)} of the clip.`
    : 'The clip shows where it does not.';
  return [
    pattern !== null && 'A test pattern covers the clips.',
    playing?.by === 'desk' && 'A clip that is played from here waits until the desk lets go.',
    control?.state === 'lost' && 'The desk has gone, and the wall has not been handed back yet.',
    isDriven && control?.mix !== 255 && `A desk is sending pixels. ${mix}`,
  ].filter((note) => note !== false);
}

interface PlayingProps extends Shown {
  readonly fade: string;
  readonly onFade: (fade: string) => void;
  readonly onStop: () => Promise<unknown>;
}

/** What comes and goes with the news is below the controls, so that it moves none of them. */
export function Playing({ wall, status, rights, fade, onFade, onStop }: PlayingProps): VNode {
  return (
    <Card name="playing" title="On the wall">
      <div class="stack">
        <WallPicture />
        {rights.mayChange && (
          <div class="pair">
            <label class="field">
              Fade
              <select value={fade} onChange={({ currentTarget }) => onFade(currentTarget.value)}>
                {Object.entries(FADES).map(([value, words]) => (
                  <option value={value}>{words}</option>
                ))}
              </select>
            </label>
            <TaskButton id="stop" onPress={onStop}>
              Stop
            </TaskButton>
          </div>
        )}
        <div id="playing" role="status">
          <p>{whatPlays(status)}</p>
          {notes(status, wall.layout !== 'none').map((note) => (
            <p class="quiet">{note}</p>
          ))}
        </div>
      </div>
    </Card>
  );
}
