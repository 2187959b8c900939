import type { Notify } from '../../common/notice.js';
import { isEpaper } from '../../model/panel.js';
import type { OutputStatus } from '../../model/output-status.js';
import type { OutputSettings, Wall } from '../../model/wall.js';
import { Feed, type WallState } from '../stream/feed.js';
import { feedOptions } from './feed-options.js';
import { Line } from './line.js';
import { waitUntil, type Link } from './link.js';
import { openerFor, stallReason } from './open.js';
import { lineTimeMs } from './rates.js';

export { feedOptions };

/** An output that takes this much longer over a batch than its line needs is stalled. */
const STALL_MS = 2000;
/** The wait at each step of closing, beyond the time that the line needs. */
const CLOSE_WAIT_MS = 1000;
const LONGEST_CLOSE_WAIT_MS = 5000;

/** One target of a running wall. Its faults stay its own: it never throws, never blocks, and tries again for ever. */
export class Output {
  /** Settles after the first attempt at the target, whether or not that worked. */
  readonly opened: Promise<void>;

  readonly #notify: Notify;
  readonly #line: Line;
  #wall: Wall;
  #settings: OutputSettings;
  #feed: Feed;
  #state: OutputStatus['state'] = 'connecting';
  #reason: string | null = null;
  #isFailure = false;
  #counts = { records: 0, bytes: 0, skipped: 0, connections: 0 };
  /** What the line needs for the last batch. */
  #lineMs = 0;
  #busySinceMs: number | undefined;
  /** True if the last wait for the link ended in good time. */
  #wasPrompt = true;
  /** Resets whose turn came while the link was busy. */
  readonly #lateResets = new Set<number>();
  /** The last tick, if the link was busy then. E-paper is paced from its tick, so it waits for the next. */
  #missed: WallState | undefined;
  #settle = (): void => undefined;
  #closing: Promise<void> | undefined;

  constructor(wall: Wall, settings: OutputSettings, notify: Notify) {
    this.#wall = wall;
    this.#settings = settings;
    this.#notify = notify;
    this.#feed = new Feed(wall, feedOptions(settings));
    this.opened = new Promise((resolve) => (this.#settle = resolve));
    this.#line = new Line(
      openerFor(() => ({ wall: this.#wall, settings: this.#settings })),
      {
        opened: () => {
          this.#feed.restart();
          this.#busySinceMs = undefined;
        },
        up: () => {
          this.#counts.connections++;
          this.#change('up', null);
        },
        // Not left to the next tick, which may bring a newer picture and so skip this one.
        drained: () => {
          if (this.#missed && this.#state === 'up') this.tick({ ...this.#missed, resets: [] });
        },
        down: (reason, isFailure) => this.#change('down', reason, isFailure),
      },
    );
  }

  get settings(): OutputSettings {
    return this.#settings;
  }

  /** Set while a file or standard output cannot be written. */
  get failure(): string | undefined {
    return this.#isFailure ? `Cannot write ${this.#settings.target.text}: ${this.#reason ?? ''}` : undefined;
  }

  /** True if a tick now would be sent, not skipped. */
  get isReady(): boolean {
    return this.#line.link?.isReady ?? false;
  }

  /** True while some module has not been sent its newest levels. */
  owes(revisions: Uint32Array): boolean {
    return this.#feed.owes(revisions);
  }

  tick(state: WallState): void {
    const { link } = this.#line;
    this.#missed = undefined;
    if (!link || this.#closing) return;
    const { isReady } = link;
    this.#watchForStall(isReady, state.nowMs);
    if (!isReady || this.#lateResets.size > 0) for (const index of state.resets) this.#lateResets.add(index);
    const isPaper = isEpaper(this.#wall.panel.scheme);
    if (!isReady) {
      if (!isPaper) this.#missed = state;
      return;
    }
    if (this.#lateResets.size > 0) state = { ...state, resets: [...this.#lateResets] };
    this.#lateResets.clear();
    // An e-paper update is charged to its pixels, so a link that may not last gets the descriptor alone.
    const isHeldBack = this.#line.isOnTrial && isPaper;
    this.#send(link, isHeldBack ? { ...state, revisions: new Uint32Array(state.revisions.length) } : state, false);
  }

  status(): OutputStatus {
    const { target, addresses } = this.#settings;
    const skipped = this.#counts.skipped + this.#feed.skipped;
    return {
      target: target.text,
      state: this.#state,
      reason: this.#reason,
      modules: addresses.length,
      addresses,
      board: null,
      ...this.#counts,
      skipped,
    };
  }

  resetCounters(): void {
    this.#counts = { records: 0, bytes: 0, skipped: 0, connections: 0 };
    this.#feed.skipped = 0;
  }

  /** Takes up a new profile on the same target, without closing it. */
  reload(wall: Wall, settings: OutputSettings): void {
    this.#counts.skipped += this.#feed.skipped;
    this.#feed = new Feed(wall, feedOptions(settings), this.#feed);
    this.#wall = wall;
    this.#settings = settings;
    this.#missed = undefined;
    this.#lateResets.clear();
  }

  /** Sends `last`, if the target takes it within a bounded time, lets it leave, and closes. */
  close(last?: WallState): Promise<void> {
    return (this.#closing ??= this.#finish(last));
  }

  async #finish(last: WallState | undefined): Promise<void> {
    const line = this.#line;
    const waitMs = (): number => Math.min(LONGEST_CLOSE_WAIT_MS, CLOSE_WAIT_MS + this.#lineMs);
    if (last) {
      await waitUntil(() => line.link?.isReady ?? !(line.isOpening && this.#state === 'connecting'), waitMs());
      if (line.link?.isReady) this.#send(line.link, last, true);
    }
    await line.close(waitMs());
    this.#settle();
  }

  #send(link: Link, state: WallState, isLast: boolean): void {
    const batch = this.#feed.build(state, isLast);
    if (!batch) return;
    if (this.#state !== 'down') {
      this.#counts.records += batch.ends.length;
      this.#counts.bytes += batch.bytes.length;
    }
    this.#lineMs = lineTimeMs(this.#settings.target, batch.bytes.length);
    link.send(batch);
  }

  /** A stall ends only when the link is ready twice in good time, so that a very slow board is one state, not many. */
  #watchForStall(isReady: boolean, nowMs: number): void {
    const isLate = nowMs - (this.#busySinceMs ?? nowMs) > STALL_MS + this.#lineMs;
    if (!isReady) {
      this.#busySinceMs ??= nowMs;
      if (isLate && this.#state === 'up') this.#change('stalled', stallReason(this.#settings.target));
      if (isLate) this.#wasPrompt = false;
      return;
    }
    if (this.#state === 'stalled' && this.#wasPrompt) this.#change('up', null);
    this.#wasPrompt = true;
    this.#busySinceMs = undefined;
  }

  #change(state: 'up' | 'stalled' | 'down', reason: string | null, isFailure = false): void {
    const before = this.#state;
    [this.#state, this.#reason, this.#isFailure] = [state, reason, isFailure];
    this.#settle();
    if (state === before) return;
    const name = `Output ${this.#settings.target.text}`;
    const event = `output-${state}`;
    if (reason === null) {
      this.#notify({ level: 'info', event, message: `${name} is ${before === 'connecting' ? 'up' : 'up again'}.` });
      return;
    }
    const next = state === 'stalled' ? 'It will get the newest picture.' : 'The bridge keeps trying.';
    const message = `${name} is ${state}: ${reason}.${this.#closing ? '' : ` ${next}`}`;
    this.#notify({ level: isFailure ? 'error' : 'warning', event, message });
  }
}
