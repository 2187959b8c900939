import type { Notify } from '../../common/notice.js';
import { paperPlace } from '../../epaper/destination.js';
import type { OutputStatus } from '../../model/output-status.js';
import { isEpaper } from '../../model/panel.js';
import type { WallState } from '../../model/wall-state.js';
import { boardAddresses, type OutputSettings, type Wall } from '../../model/wall.js';
import { Feed } from '../feed/feed.js';
import { PaperHistories } from '../../epaper/history.js';
import { BoardWatch } from './board-health.js';
import { recordOptions } from '../targets/record-options.js';
import { OutputHealth } from './health.js';
import { Line } from '../links/reconnector.js';
import { waitUntil, type Link } from '../links/link.js';
import { openerFor } from '../links/open.js';
import { PaperCourier } from '../../epaper/delivery.js';
import { lineTimeMs } from '../targets/rates.js';

/** The wait at each step of closing, beyond the time that the line needs. */
const CLOSE_WAIT_MS = 1000;
const LONGEST_CLOSE_WAIT_MS = 5000;
/** A serial board that has started again is silent until it hears a descriptor. */
const PROMPT_QUIET_MS = 2000;

/** One target of a running wall. Its faults stay its own: it never throws, never blocks, and tries again for ever. */
export class Output {
  /** Settles after the first attempt at the target, whether or not that worked. */
  readonly opened: Promise<void>;
  readonly health: OutputHealth;
  feed: Feed;
  linksOpened = 0;

  readonly #line: Line;
  readonly #histories: PaperHistories;
  readonly #isLive: boolean;
  readonly #courier: PaperCourier;
  readonly #board = new BoardWatch({
    missed: (fromMs, toMs) => this.#isLive && this.feed.doubtBetween(fromMs, toMs),
    restarted: () => this.feed.restart(),
  });
  #wall: Wall;
  #settings: OutputSettings;
  #counts = { records: 0, bytes: 0, skipped: 0, connections: 0 };
  /** What the line needs for the last batch. */
  #lineMs = 0;
  #promptDueMs = 0;
  /** Resets whose turn came while the link was busy. */
  readonly #lateResets = new Set<number>();
  /** The last tick, if the link was busy then. E-paper is paced from its tick, so it waits for the next. */
  #missed: WallState | undefined;
  #settle = (): void => undefined;
  #closing: Promise<void> | undefined;

  /** A live bridge, whose ticks are on the clock of `performance.now()`, gives its outputs the `histories` to share. */
  constructor(wall: Wall, settings: OutputSettings, notify: Notify, histories?: PaperHistories) {
    this.#wall = wall;
    this.#settings = settings;
    this.#isLive = histories !== undefined;
    this.#histories = histories ?? new PaperHistories();
    this.health = new OutputHealth(() => this.#settings.target, notify);
    this.#courier = new PaperCourier(this.#histories, () => this.#line.link, notify);
    this.feed = this.#newFeed();
    this.opened = new Promise((resolve) => (this.#settle = resolve));
    this.#line = new Line(
      openerFor(() => ({ wall: this.#wall, settings: this.#settings }), notify),
      {
        opened: () => {
          this.linksOpened++;
          this.feed.restart();
          this.health.linked();
          this.#board.linked(performance.now());
        },
        up: () => {
          this.#counts.connections++;
          this.health.change('up', null);
          this.#settle();
        },
        // Not left to the next tick, which may bring a newer picture and so skip this one.
        drained: () => {
          if (this.#missed && this.state === 'up') this.tick({ ...this.#missed, resets: [] });
        },
        heard: (bytes) => this.#board.push(bytes, performance.now()),
        down: (reason, isFailure) => {
          this.health.change('down', reason, isFailure);
          this.#settle();
        },
      },
    );
  }

  get settings(): OutputSettings {
    return this.#settings;
  }

  get state(): OutputStatus['state'] {
    return this.health.state;
  }

  /** True while it has a link, even one that is not yet believed. */
  get isLinked(): boolean {
    return this.#line.link !== undefined;
  }

  get isClosed(): boolean {
    return this.#closing !== undefined;
  }

  /** Set while a file or standard output cannot be written. */
  get failure(): string | undefined {
    const { isFailure, reason } = this.health;
    return isFailure ? `Cannot write ${this.#settings.target.text}: ${reason ?? ''}` : undefined;
  }

  /** True if a tick now would be sent, not skipped. */
  get isReady(): boolean {
    return !this.#courier.isSending && (this.#line.link?.isReady ?? false);
  }

  /** True while some module has not been sent its newest levels. */
  owes(revisions: Uint32Array): boolean {
    return this.feed.owes(revisions);
  }

  tick(state: WallState): void {
    const { link } = this.#line;
    this.#missed = undefined;
    if (!link || this.#closing) return;
    const { isReady } = this;
    this.health.watchForStall(isReady, state.nowMs, this.#lineMs);
    if (!isReady || this.#lateResets.size > 0) for (const index of state.resets) this.#lateResets.add(index);
    if (!isReady) {
      if (!isEpaper(this.#wall.panel.scheme)) this.#missed = state;
      return;
    }
    if (this.#lateResets.size > 0) {
      state = { ...state, resets: [...this.#lateResets] };
      this.#lateResets.clear();
    }
    this.#send(link, state, false);
  }

  status(): OutputStatus {
    const { target, addresses } = this.#settings;
    const { state, reason } = this.health;
    const board = this.#board.report(() => boardAddresses(this.#settings), performance.now());
    const skipped = this.#counts.skipped + this.feed.skipped;
    return {
      target: target.text,
      state,
      reason,
      modules: addresses.length,
      addresses,
      board,
      ...this.#counts,
      skipped,
    };
  }

  resetCounters(): void {
    this.#counts = { records: 0, bytes: 0, skipped: 0, connections: 0 };
    this.feed.skipped = 0;
    this.#board.resetCounters();
  }

  /** Takes up a new profile on the same link, without closing it. */
  reload(wall: Wall, settings: OutputSettings): void {
    this.#counts.skipped += this.feed.skipped;
    [this.#wall, this.#settings, this.#missed] = [wall, settings, undefined];
    this.feed = this.#newFeed(this.feed);
    this.#lateResets.clear();
    if (settings.target.kind === 'serial') this.#board.shareLine(settings.addresses.length);
  }

  /** Sends `last`, if the target takes it within a bounded time, lets it leave, and closes. */
  close(last?: WallState): Promise<void> {
    this.health.isClosing = true;
    return (this.#closing ??= this.#finish(last));
  }

  #newFeed(earlier?: Feed): Feed {
    const paper = { histories: this.#histories, place: paperPlace(this.#wall, this.#settings.target) };
    return new Feed(this.#wall, { ...recordOptions(this.#settings), paper }, earlier);
  }

  async #finish(last: WallState | undefined): Promise<void> {
    const [line, courier] = [this.#line, this.#courier];
    const waitMs = (): number => Math.min(LONGEST_CLOSE_WAIT_MS, CLOSE_WAIT_MS + this.#lineMs);
    if (last) {
      // A board whose link has just broken may still be lit, and this is the last chance to blank it.
      const isBlanked = this.#wall.onExit === 'blank' && !isEpaper(this.#wall.panel.scheme);
      const isOwedBlank = isBlanked && this.linksOpened > 0 && this.#settings.target.kind === 'tcp';
      if (isOwedBlank) line.retryNow();
      const isConnecting = (): boolean => line.isOpening && (isOwedBlank || this.state === 'connecting');
      await waitUntil(() => (line.link ? this.isReady && courier.isIdle : !isConnecting()), waitMs());
      if (line.link && this.isReady) this.#send(line.link, last, true);
    }
    if (!courier.isIdle) await waitUntil(() => courier.isIdle, waitMs());
    await line.close(waitMs());
    await courier.finish();
    this.#settle();
  }

  #send(link: Link, state: WallState, isLast: boolean): void {
    const startMs = performance.now();
    const isQuiet = this.#board.isQuiet(startMs);
    if (isQuiet && startMs >= this.#promptDueMs && this.#settings.target.kind === 'serial') {
      this.#promptDueMs = startMs + PROMPT_QUIET_MS + 4 * this.#lineMs;
      this.feed.repeatDescriptor();
    }
    // An e-paper update is charged to its pixels, so none is spent on a board that may not be there.
    const batch = this.feed.build(state, isLast, this.#line.isOnTrial || isQuiet || !this.#histories.isOpen);
    if (!batch) return;
    if (this.state !== 'down') {
      this.#counts.records += batch.ends.length;
      this.#counts.bytes += batch.bytes.length;
    }
    this.#lineMs = lineTimeMs(this.#settings.target, batch.bytes.length);
    const offsetMs = this.#isLive ? 0 : state.nowMs - startMs;
    if (batch.steps.length === 0) link.send(batch);
    else this.#courier.send(link, batch, () => performance.now() + offsetMs);
  }
}
