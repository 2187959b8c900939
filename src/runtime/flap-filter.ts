import { getOrAdd } from '../common/maps.js';
import type { Notice, Notify } from '../common/notice.js';
import { TokenBucket } from '../common/token-bucket.js';

const BURST = 8;
const PER_SECOND = 1 / 300;
const STEADY_MS = 300_000;

/** Keeps a board that comes and goes from flooding the log. Its last change is logged once it has been steady. */
export class FlapFilter {
  readonly #notify: Notify;
  readonly #outputs = new Map<string, { bucket: TokenBucket; held?: Notice; changedMs: number }>();

  constructor(notify: Notify) {
    this.#notify = notify;
  }

  pass(notice: Notice, nowMs: number): void {
    const { output, modules } = notice;
    if (output === undefined) {
      this.#notify(notice);
      return;
    }
    const entry = getOrAdd(this.#outputs, output, () => ({
      bucket: new TokenBucket(BURST, PER_SECOND),
      changedMs: nowMs,
    }));
    entry.changedMs = nowMs;
    if (!entry.held && entry.bucket.take(nowMs)) {
      this.#notify(notice);
      return;
    }
    const message = `Output ${output} keeps changing. Nothing more is logged of it until it has been steady for 5 minutes.`;
    if (!entry.held) this.#notify({ level: 'warning', event: 'output-flapping', message, output, modules });
    entry.held = notice;
  }

  review(nowMs: number): void {
    for (const [output, entry] of this.#outputs) {
      if (entry.held && nowMs - entry.changedMs >= STEADY_MS) {
        this.#notify(entry.held);
        entry.held = undefined;
      }
      if (nowMs - entry.changedMs >= (BURST / PER_SECOND) * 1000) this.#outputs.delete(output);
    }
  }
}
