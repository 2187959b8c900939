import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useConnection } from '../bridge/connection.js';
import type { Shown } from '../bridge/state.js';
import { Screen } from '../frame/screen.js';
import { Card } from '../parts/layout.js';
import { HowToSave } from '../parts/saving.js';
import { AddClips } from './add-clips.js';
import { ClipRow } from './clip-row.js';
import { usePictureQueue } from './pictures.js';
import { Playing } from './playing.js';
import './clips.css';

export function Clips(shown: Shown): VNode {
  const { wall, status, rights } = shown;
  const { api, failures } = useConnection();
  const [fade, setFade] = useState('0s');
  const inTurn = usePictureQueue();
  const maySave = rights.maySave && wall.hasFiles;
  const play = (clip: string): Promise<boolean> =>
    failures.attempt(() => api.request('PUT', '/api/play', { body: { clip, fade }, kind: 'urgent' }));
  const stop = (): Promise<boolean> =>
    failures.attempt(() => api.request('DELETE', `/api/play?fade=${fade}`, { kind: 'urgent' }));
  return (
    <Screen label="Clips" look="narrow">
      <Playing {...shown} fade={fade} onFade={setFade} onStop={stop} />
      <Card name="clips" title="Clips">
        <div class="stack">
          {maySave && <AddClips clips={wall.clips} />}
          {!maySave && wall.hasFiles && (
            <p class="quiet">
              <HowToSave rights={rights} />
            </p>
          )}
          <ul id="clips" class="clips">
            {wall.clips.map((clip) => (
              <ClipRow
                key={clip.name}
                {...{ clip, wall, maySave, inTurn }}
                isPlaying={status.playing?.clip === clip.name}
                onPlay={rights.mayChange ? () => play(clip.name) : undefined}
              />
            ))}
            {wall.clips.length === 0 && <li class="quiet">This wall has no clips yet.</li>}
          </ul>
        </div>
      </Card>
    </Screen>
  );
}
