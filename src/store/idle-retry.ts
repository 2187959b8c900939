import { stat } from 'node:fs/promises';
import { causeOf } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import type { readIdlePicture } from '../profile/wall-idle.js';
import type { WallSession } from '../runtime/wall-session.js';
import type { Remote } from '../threads/calls.js';

const RETRY_MS = 1000;

/**
 * Reads an unreadable idle picture again whenever its file changes, until it is good. The profile is not read again,
 * because somebody may be half-way through editing it. Gives the function that stops this.
 */
export function retryIdlePicture(
  session: WallSession,
  jobs: Remote<{ readIdlePicture: typeof readIdlePicture }>,
  notify: Notify,
): () => void {
  let lastTried: string | undefined;
  let isBusy = false;
  const retry = (): Promise<void> =>
    session.adjust(async () => {
      const { unreadIdle, width, height } = session.running;
      if (!unreadIdle) return undefined;
      const state = await stat(unreadIdle.file).then(({ ino, size, ctimeMs }) => `${ino} ${size} ${ctimeMs}`, causeOf);
      if (`${unreadIdle.file} ${state}` === lastTried) return undefined;
      const picture = await jobs.readIdlePicture(unreadIdle, { width, height });
      lastTried = `${unreadIdle.file} ${state}`;
      if (picture.unreadIdle?.cause === unreadIdle.cause) return undefined;
      if (picture.idle)
        notify({ level: 'info', event: 'idle-picture', message: `${unreadIdle.file} can be read now.` });
      return (wall) => ({ ...wall, ...picture });
    });
  const timer = setInterval(() => {
    if (!session.running.unreadIdle) lastTried = undefined;
    else if (!isBusy) {
      isBusy = true;
      // If the thread has failed, the next try starts another.
      void retry()
        .catch(() => undefined)
        .then(() => (isBusy = false));
    }
  }, RETRY_MS).unref();
  return () => clearInterval(timer);
}
