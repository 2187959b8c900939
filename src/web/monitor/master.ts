import type { MasterStatus } from '../../model/status.js';
import { request } from './api.js';
import { byId, html, show } from './dom.js';

const FULL = 255;
/** A status this soon after a move may be from before it, and would pull the fader back. */
const SETTLE_MS = 600;

/** Only the ends of the travel read 0% and 100%. */
function percent(level: number): string {
  const share = Math.round((level / FULL) * 100);
  return `${level === 0 || level === FULL ? share : Math.min(99, Math.max(1, share))}%`;
}

/** The fader, the blackout, and the banner that shows while either master is down. */
export class MasterView {
  private readonly fader = byId('master') as HTMLInputElement;
  private beforeBlackout = FULL;
  private waiting: number | undefined;
  private isSending = false;
  private sentAt = -Infinity;

  constructor() {
    this.fader.addEventListener('input', () => void this.set(this.fader.valueAsNumber));
    byId('full').addEventListener('click', () => void this.set(FULL));
    byId('blackout').addEventListener('click', () => {
      const level = this.fader.valueAsNumber;
      void this.set(level === 0 ? this.beforeBlackout : 0);
      this.beforeBlackout = level || FULL;
    });
  }

  show(master: MasterStatus | undefined): void {
    const { level, desk } = master ?? { level: FULL, desk: null };
    byId('master-card').hidden = !master;
    if (!this.isSending && performance.now() - this.sentAt > SETTLE_MS) this.showFader(level);
    const isDeskDown = desk !== null && desk < FULL;
    byId('dimmed').hidden = level === FULL && !isDeskDown;
    byId('full').hidden = level === FULL;
    const [own, desks] = [
      level === 0 ? 'Blackout.' : `Master at ${percent(level)}.`,
      `Desk's master at ${percent(desk ?? FULL)}.`,
    ];
    const more = level < FULL && isDeskDown && html('span', 'long', ` ${desks}`);
    show(byId('dimmed-text'), html('b', '', level < FULL ? own : desks), more);
  }

  private showFader(level: number): void {
    this.fader.valueAsNumber = level;
    this.fader.setAttribute('aria-valuetext', percent(level));
    byId('blackout').setAttribute('aria-pressed', String(level === 0));
    show(byId('master-level'), percent(level));
  }

  /** One request at a time, so that levels arrive in order; only the newest waits. */
  private async set(level: number): Promise<void> {
    this.showFader((this.waiting = level));
    if (this.isSending) return;
    this.isSending = true;
    while (this.waiting !== undefined) {
      const body = { level: this.waiting };
      this.waiting = undefined;
      await request('PUT', '/api/master', body);
    }
    [this.isSending, this.sentAt] = [false, performance.now()];
  }
}
