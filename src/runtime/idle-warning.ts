import type { Notify } from '../common/notice.js';
import type { Warning } from '../model/status.js';
import type { Wall } from '../model/wall.js';

export function unreadIdleWarning({ unreadIdle }: Wall): Warning | undefined {
  if (!unreadIdle) return undefined;
  const message = `The idle picture cannot be shown: ${unreadIdle.cause.replace(/\.$/, '')}.`;
  return { code: 'idle-picture', message, cure: 'Replace the file. It is shown as soon as it can be read.' };
}

/** Logs whatever is wrong with the idle picture of a wall that has just been loaded. */
export function logIdlePicture(wall: Wall, notify: Notify): void {
  const unread = unreadIdleWarning(wall);
  const message = unread ? `${unread.message} ${unread.cure}` : wall.idle?.warning;
  if (message) notify({ level: 'warning', event: 'idle-picture', message });
}
