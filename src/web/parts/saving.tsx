import type { ComponentChildren, VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Rights } from '../../control/messages.js';
import { useConnection } from '../bridge/connection.js';
import { useWatched } from '../bridge/watched.js';
import { FileButton, TaskButton } from './buttons.js';

export type OnNews = (news: string) => void;

/** What has just been done to the wall's files. It goes when they change again, since it may no longer be true. */
export function useNews(): [news: string, onNews: OnNews] {
  const { etag } = useConnection().state;
  const [said, setSaid] = useState({ news: '', etag: etag.value });
  return [useWatched(etag) === said.etag ? said.news : '', (news) => setSaid({ news, etag: etag.value })];
}

/** Why this page cannot save; nothing if it can. */
export function HowToSave({ rights: { isEditable, mayChange, maySave } }: { rights: Rights }): ComponentChildren {
  if (!mayChange) return 'This address only watches the wall.';
  if (!isEditable)
    return (
      <>
        To place modules, or to change the wall from here, run <code>ewd-bridge setup</code>.
      </>
    );
  return !maySave && 'To change the wall from here, open the address with the token that the bridge printed.';
}

interface UploadProps {
  readonly path: string;
  readonly accept: string;
  /** What is asked before the file is sent, if anything. */
  readonly question?: (file: File) => string;
  readonly done: string;
  readonly onNews: OnNews;
  readonly children: ComponentChildren;
}

/** Saves a file in the wall, as the wall was when the choosing began. */
export function UploadButton({ path, accept, question, done, onNews, children }: UploadProps): VNode {
  const connection = useConnection();
  const seen = useRef<string | undefined>(undefined);
  const upload = async (file: File): Promise<void> => {
    const etag = seen.current ?? connection.state.etag.value;
    seen.current = undefined;
    if (question && !confirm(question(file))) return;
    onNews('Saving…');
    onNews((await connection.save('PUT', path, file, etag)) ? done : '');
  };
  return (
    <FileButton accept={accept} onOpen={() => (seen.current = connection.state.etag.value)} onFile={upload}>
      {children}
    </FileButton>
  );
}

export function BackupButtons({ onNews }: { onNews: OnNews }): VNode {
  const { api, failures, state } = useConnection();
  const backUp = (): Promise<boolean> =>
    failures.attempt(async () => onNews(`Downloaded ${await api.download('/api/backup')}.`));
  return (
    <>
      <TaskButton onPress={backUp}>Back up</TaskButton>
      {useWatched(state.shown)?.rights.maySave && (
        <UploadButton
          path="/api/backup"
          accept=".zip,application/zip"
          question={({ name }) => `Replace this wall with the one in ${name}?`}
          done="Restored."
          onNews={onNews}
        >
          Restore a backup
        </UploadButton>
      )}
    </>
  );
}
