import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { SavedVersion } from '../../control/messages.js';
import { useAnswer, useConnection } from '../bridge/connection.js';
import type { Shown } from '../bridge/state.js';
import { useWatched } from '../bridge/watched.js';
import { Link } from '../frame/navigation.js';
import { TaskButton } from '../parts/buttons.js';
import { Card, List, More } from '../parts/layout.js';
import { BackupButtons, HowToSave, UploadButton, useNews, type OnNews } from '../parts/saving.js';
import { RenewToken } from './token.js';

function Versions({ onNews }: { onNews: OnNews }): VNode {
  const connection = useConnection();
  const etag = useWatched(connection.state.etag);
  const { reply, failure } = useAnswer<{ versions: SavedVersion[] }>('/api/profile/versions', etag);
  if (!reply) return <p class={failure ? 'note bad' : 'quiet'}>{failure ?? 'Reading…'}</p>;
  const goBack = async (name: string): Promise<void> => {
    if (await connection.save('PUT', '/api/profile/version', { name })) onNews('That version is back in use.');
  };
  return (
    <List
      id="versions"
      label="Earlier versions"
      items={reply.versions}
      ifNone="None yet. Each save keeps what it replaces."
    >
      {({ name, replacedAt, changed }) => {
        const until = `Until ${new Date(replacedAt).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' })}`;
        return (
          <li key={name} class="row">
            <div>
              <p>{until}</p>
              {changed && (
                <p class="quiet">
                  Then: <bdi>{changed}</bdi>
                </p>
              )}
            </div>
            <TaskButton label={`Go back: ${until}`} onPress={() => goBack(name)}>
              Go back
            </TaskButton>
          </li>
        );
      }}
    </List>
  );
}

function IdlePicture({ name, onNews }: { name: string | null; onNews: OnNews }): VNode {
  const connection = useConnection();
  const remove = async (): Promise<void> => {
    if (await connection.save('DELETE', '/api/idle')) onNews('The idle picture is off.');
  };
  return (
    <>
      <h3 id="idle-title">
        Idle picture: <bdi>{name ?? 'none'}</bdi>
      </h3>
      <div class="buttons">
        <UploadButton
          path="/api/idle"
          accept="image/png,image/jpeg,image/gif"
          done="Saved. The picture shows when no console drives the wall."
          onNews={onNews}
        >
          Upload a picture
        </UploadButton>
        {name !== null && <TaskButton onPress={remove}>Remove it</TaskButton>}
      </div>
    </>
  );
}

/** The way to the guide, the backup, the idle picture, earlier versions and the token. */
export function SetUp({ wall, rights }: Shown): VNode {
  const { api } = useConnection();
  const [news, onNews] = useNews();
  const [hasVersions, setHasVersions] = useState(false);
  return (
    <Card name="setup" title="Set-up">
      <p id="setup-how" class="quiet">
        <HowToSave rights={rights} />
      </p>
      <div class="buttons">
        {rights.maySave && (
          <Link to="/setup" look="button">
            Open the guide
          </Link>
        )}
        <BackupButtons onNews={onNews} />
      </div>
      {rights.maySave && <IdlePicture name={wall.idlePicture} onNews={onNews} />}
      <p id="saved" class="toned good" role="status">
        {news}
      </p>
      {rights.maySave && (
        <More title="Earlier versions" onToggle={setHasVersions}>
          {hasVersions && <Versions onNews={onNews} />}
        </More>
      )}
      {rights.mayChange && api.token !== null && <RenewToken />}
    </Card>
  );
}
