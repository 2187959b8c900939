import type { Notify } from './notice.js';
import { TokenBucket } from './token-bucket.js';

const BURST = 8;
const PER_SECOND = 0.1;
const REMINDER_MS = 60_000;

/** Bounds the rate of each kind of notice, so that nothing on the network can flood the log. */
export function limitNotices(notify: Notify, clock: () => number): Notify {
  const kinds = new Map<string, { bucket: TokenBucket; heldBackMs: number }>();
  return (notice) => {
    const nowMs = clock();
    let kind = kinds.get(notice.event);
    if (!kind) kinds.set(notice.event, (kind = { bucket: new TokenBucket(BURST, PER_SECOND), heldBackMs: -Infinity }));
    if (kind.bucket.take(nowMs)) {
      notify(notice);
      return;
    }
    if (nowMs - kind.heldBackMs >= REMINDER_MS) {
      notify({
        level: 'info',
        event: 'log-limited',
        message: `There are too many "${notice.event}" messages to show them all.`,
      });
    }
    kind.heldBackMs = nowMs;
  };
}
