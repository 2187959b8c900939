import type { VNode } from 'preact';
import type { ClipOutline } from '../../control/messages.js';
import { useConnection } from '../bridge/connection.js';
import { FileButton, TaskButton } from '../parts/buttons.js';
import { useNews } from '../parts/saving.js';
import { freeName, nameOfFile } from './names.js';

/** The two ways to a new clip: a file, and the wall's present look. */
export function AddClips({ clips }: { clips: readonly ClipOutline[] }): VNode {
  const connection = useConnection();
  const [news, onNews] = useNews();
  const save = async (name: string, content: Blob): Promise<void> => {
    onNews('Saving…');
    const isSaved = await connection.save('PUT', `/api/clips/${encodeURIComponent(name)}`, content);
    onNews(isSaved ? `Saved as "${name}".` : '');
  };
  const upload = async (file: File): Promise<void> => {
    const name = nameOfFile(file, clips);
    if (!clips.some((clip) => clip.name === name) || confirm(`Replace the clip "${name}" with this file?`))
      await save(name, file);
  };
  const keepLook = async (): Promise<void> => {
    let look: Blob | undefined;
    await connection.failures.attempt(async () => (look = (await connection.api.request('GET', '/api/look.png')).body));
    if (look) await save(freeName('Look', clips), look);
  };
  return (
    <div>
      <div class="pair">
        <FileButton accept="image/*,video/*,.mkv,.fseq,.pcap,.pcapng" onFile={upload}>
          Upload a clip
        </FileButton>
        <TaskButton onPress={keepLook}>Keep this look</TaskButton>
      </div>
      <p id="saved" class="toned good" role="status">
        {news}
      </p>
    </div>
  );
}
