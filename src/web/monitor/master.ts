import type { MasterStatus } from '../../model/status.js';
import { request } from './api.js';
import { byId, html, show } from './dom.js';

interface Change {
  readonly level?: number;
  readonly blackout?: boolean;
}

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
  private readonly blackout = byId('blackout');
  private waiting: Change[] = [];
  private isSending = false;
  private sentAt = -Infinity;

  constructor() {
    this.fader.addEventListener('input', () => void this.send({ level: this.fader.valueAsNumber }));
    byId('full').addEventListener('click', () => void this.send({ level: FULL }));
    this.blackout.addEventListener(
      'click',
      () => void this.send({ blackout: this.blackout.getAttribute('aria-pressed') !== 'true' }),
    );
  }

  show(master: MasterStatus | undefined): void {
    const { level, desk, blackout = false } = master ?? { level: FULL, desk: null };
    byId('master-card').hidden = !master;
    if (!this.isSending && performance.now() - this.sentAt > SETTLE_MS) this.showControls({ level, blackout });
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

  private showControls({ level, blackout = false }: Change): void {
    this.blackout.setAttribute('aria-pressed', String(blackout));
    if (level === undefined) return;
    this.fader.valueAsNumber = level;
    this.fader.setAttribute('aria-valuetext', percent(level));
    show(byId('master-level'), percent(level));
  }

  /** One request at a time, so that changes arrive in order. A level makes all that waits before it needless. */
  private async send(change: Change): Promise<void> {
    this.showControls(change);
    this.waiting = change.level === undefined ? [...this.waiting, change] : [change];
    if (this.isSending) return;
    this.isSending = true;
    for (let next; (next = this.waiting.shift());) {
      const reply = await request('PUT', '/api/master', next);
      const now = (await reply?.json().catch(() => undefined)) as Change | undefined;
      if (now && this.waiting.length === 0) this.showControls(now);
    }
    [this.isSending, this.sentAt] = [false, performance.now()];
  }
}
