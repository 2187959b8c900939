import type { Notify } from '../../common/notice.js';
import { EpaperDelivery } from '../../epaper/delivery.js';
import { epaperDestination } from '../../epaper/destination.js';
import { Ledger } from '../../epaper/ledger.js';
import { stateFolder } from '../../epaper/state-path.js';
import type { OutputStatus } from '../../model/output-status.js';
import { isEpaper } from '../../model/panel.js';
import type { WallState } from '../../model/wall-state.js';
import { boardAddresses, type OutputSettings, type Wall } from '../../model/wall.js';
import { BusThreads } from '../../panels/bus-threads.js';
import { Feed } from '../feed/feed.js';
import { HostNames } from '../links/host-names.js';
import { waitUntil, type Link, type LinkContext } from '../links/link.js';
import { openerFor } from '../links/open.js';
import { OwnRelays } from '../links/own-relays.js';
import { Reconnector } from '../links/reconnector.js';
import { SendQueues } from '../links/send-queue.js';
import { SerialLink } from '../links/serial.js';
import { lineTimeMs } from '../targets/rates.js';
import { recordOptions } from '../targets/record-options.js';
import { AnswerLimit } from './answer-limit.js';
import type { BoardClaim } from './board-claim.js';
import { BoardHealth, type BoardEvents } from './board-health.js';
import { OutputHealth } from './health.js';
import type { Ownership } from './ownership.js';
import { SerialBoards } from './serial-boards.js';

/** The wait at each step of closing, beyond the time that the line needs. */
const CLOSE_WAIT_MS = 1000;
const LONGEST_CLOSE_WAIT_MS = 5000;
/** A serial board that has restarted is silent until it gets a descriptor, so a quiet one is sent one this often. */
const PROMPT_QUIET_MS = 2000;
/** What was sent this long before the news of another owner may not have been obeyed. */
const UNOBEYED_MS = 3000;

/** What the outputs of one bridge have in common. */
export interface SharedByOutputs extends Pick<LinkContext, 'relays' | 'sendQueues' | 'busThreads' | 'hostNames'> {
  readonly ledger: Ledger;
  /** False where no tick may wait for a board's answer, as in `render`. */
  readonly asksBoards?: boolean;
  /** Without it, as in `render`, an output makes no claim, and so takes its board from any owner. */
  readonly ownership: Ownership;
}

/** One target of a running wall. Its faults stay its own: it never throws, never blocks, and tries again for ever. */
export class Output {
  /** Settles after the first attempt at the target, whether or not that worked. */
  readonly opened: Promise<void>;
  readonly health: OutputHealth;
  feed: Feed;
  linksOpened = 0;

  readonly #reconnector: Reconnector;
  readonly #ledger: Ledger;
  readonly #delivery: EpaperDelivery;
  readonly #board: BoardHealth | SerialBoards;
  readonly #asksBoards: boolean;
  readonly #context: LinkContext;
  readonly #claim: BoardClaim | undefined;
  /** Another bridge has driven its board, so modules that a reload adds have an unknown charge too. */
  #hasFollowed = false;
  #counts = { records: 0, bytes: 0, skipped: 0, connections: 0 };
  /** The time that a serial or DMX line needs for the last batch. */
  #lineMs = 0;
  #promptDueMs = 0;
  /** Resets whose turn came while the link was busy. */
  readonly #lateResets = new Set<number>();
  /** The last tick, if the link was busy then. Not kept for e-paper, whose rest is timed from the tick that sends it. */
  #missed: WallState | undefined;
  #settle = (): void => undefined;
  #closing: Promise<void> | undefined;

  constructor(wall: Wall, settings: OutputSettings, tell: Notify, shared: Partial<SharedByOutputs> = {}) {
    const { ledger, ownership, relays = new OwnRelays(), sendQueues = new SendQueues() } = shared;
    const { busThreads = new BusThreads(() => stateFolder(true)!), hostNames = new HostNames() } = shared;
    const notify: Notify = (notice) =>
      tell({ ...notice, output: this.settings.target.text, modules: this.settings.addresses });
    this.#context = { wall, settings, notify, relays, sendQueues, busThreads, hostNames };
    this.#asksBoards = shared.asksBoards ?? true;
    this.#ledger = ledger ?? new Ledger(notify);
    this.health = new OutputHealth(() => this.settings.target, notify);
    this.#delivery = new EpaperDelivery(
      this.#ledger,
      () => this.#reconnector.link,
      (batch) => this.feed.takeBack(batch),
    );
    this.feed = this.#newFeed();
    this.#board = this.#followBoards();
    this.#claim = settings.target.kind === 'tcp' && ownership ? this.#claimBoard(ownership) : undefined;
    const answers = new AnswerLimit((bytes) => {
      this.#claim?.push(bytes);
      this.#board.push(bytes, performance.now());
    });
    this.opened = new Promise((resolve) => (this.#settle = resolve));
    this.#reconnector = new Reconnector(openerFor(this.#context), {
      opened: () => {
        this.linksOpened++;
        this.feed.restart();
        this.health.linked();
        this.#board.linked(performance.now());
        this.#claim?.linked(performance.now());
      },
      up: () => {
        this.#counts.connections++;
        if (!this.#claim?.isStandby) this.health.change('up', null);
        this.#settle();
      },
      // Not left to the next tick, which may bring a newer picture and so skip this one.
      drained: () => {
        if (this.#missed && this.state === 'up') this.tick({ ...this.#missed, resets: [] });
      },
      heard: (bytes) => answers.push(bytes),
      faultChanged: (reason) => {
        this.health.change(reason === null ? 'up' : 'down', reason);
        this.#settle();
      },
      down: (reason, isFailure) => {
        this.#claim?.unlinked(performance.now());
        this.health.change('down', reason, isFailure);
        this.#settle();
      },
    });
  }

  get settings(): OutputSettings {
    return this.#context.settings;
  }

  get state(): OutputStatus['state'] {
    return this.health.state;
  }

  /** True while it has a link, even one that is not yet confirmed. */
  get isLinked(): boolean {
    return this.#reconnector.link !== undefined;
  }

  get isClosed(): boolean {
    return this.#closing !== undefined;
  }

  /** Set while a file or standard output cannot be written. */
  get failure(): string | undefined {
    const { isFailure, reason } = this.health;
    return isFailure ? `Cannot write ${this.settings.target.text}: ${reason ?? ''}` : undefined;
  }

  /** True if a tick now would be sent, not skipped. */
  get isReady(): boolean {
    return !this.#delivery.isSending && (this.#reconnector.link?.isReady ?? false);
  }

  /** True while an e-paper batch is on its way, or may yet be taken back. */
  get isSending(): boolean {
    return this.#delivery.isSending;
  }

  /** True while its board may be about to say that another bridge has it. */
  get isAsking(): boolean {
    return this.#claim?.isAsking(performance.now()) ?? false;
  }

  get isContested(): boolean {
    return this.#claim?.isContested(performance.now()) ?? false;
  }

  /** The state's time must be on the clock of `performance.now()`. */
  tick(state: WallState): void {
    const { link } = this.#reconnector;
    this.#missed = undefined;
    if (!link || this.#closing || this.#claim?.isStandby) return;
    this.health.watchForStall(this.isReady, state.nowMs, this.#lineMs);
    if (this.isReady) this.#askBoard(link, state.tick);
    const { isReady } = this;
    if (!isReady || this.#lateResets.size > 0) for (const index of state.resets) this.#lateResets.add(index);
    if (!isReady) {
      if (!isEpaper(this.#context.wall.panel.scheme)) this.#missed = state;
      return;
    }
    if (this.#lateResets.size > 0) {
      state = { ...state, resets: [...this.#lateResets] };
      this.#lateResets.clear();
    }
    this.#send(link, state, false);
  }

  status(): OutputStatus {
    const { target, addresses } = this.settings;
    const { state, reason } = this.health;
    const panel = this.#reconnector.link?.panelStatus;
    const boards =
      this.#board instanceof SerialBoards
        ? this.#board.report(performance.now())
        : { board: this.#board.report(() => boardAddresses(this.settings), performance.now()) };
    const skipped = this.#counts.skipped + this.feed.skipped;
    return {
      target: target.text,
      state,
      reason,
      ...this.#claim?.status,
      modules: addresses.length,
      addresses,
      ...(panel && { panel }),
      ...boards,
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
    Object.assign(this.#context, { wall, settings });
    this.#missed = undefined;
    this.feed = this.#newFeed(this.feed);
    if (this.#hasFollowed) this.feed.forgetCharge(-Infinity);
    this.#lateResets.clear();
    if (this.#board instanceof SerialBoards) this.#board.carry(settings, performance.now());
  }

  /** Sends `last`, if the target takes it within a bounded time, lets it leave, and closes. */
  close(last?: WallState): Promise<void> {
    this.health.isClosing = true;
    return (this.#closing ??= this.#finish(last));
  }

  #followBoards(): BoardHealth | SerialBoards {
    const events: BoardEvents = {
      missed: (fromMs, toMs) => this.feed.doubtBetween(fromMs, toMs),
      restarted: () => this.feed.restart(),
    };
    if (this.settings.target.kind !== 'serial') return new BoardHealth(events);
    return new SerialBoards(this.settings, events, () => (this.#reconnector.link as SerialLink | undefined)?.endWait());
  }

  /** The tick's picture then waits for the answer. */
  #askBoard(link: Link, tick: number): void {
    if (!this.#asksBoards || !(link instanceof SerialLink) || !(this.#board instanceof SerialBoards)) return;
    const question = this.#board.nextQuestion(performance.now(), this.#lineMs, this.#context.wall.holdMs);
    if (question) link.ask(this.feed.ask(question, tick), question.withinMs);
  }

  #claimBoard(ownership: Ownership): BoardClaim {
    // A change of owner cuts a record short, which the board counts as damage. So its counts start afresh.
    return ownership.add({
      lastNumber: () => this.feed.lastNumber,
      isReady: () => this.#reconnector.link?.isReady ?? false,
      send: (bytes) => this.#reconnector.link?.send({ bytes, ends: [bytes.length] }),
      lost: (owner) => {
        const nowMs = performance.now();
        this.feed.doubtBetween(nowMs - UNOBEYED_MS, nowMs);
        this.#board.linked(nowMs);
        this.#reconnector.confirm();
        this.health.change('standby', `its board obeys ${owner}`);
      },
      gained: () => {
        this.feed.restart();
        this.#board.linked(performance.now());
        this.health.linked();
        this.health.change('up', null);
      },
      follows: () => {
        this.#hasFollowed = true;
        this.feed.forgetCharge(performance.now());
      },
    });
  }

  #newFeed(earlier?: Feed): Feed {
    const epaper = {
      ledger: this.#ledger,
      destination: epaperDestination(this.#context.wall, this.settings.target),
    };
    return new Feed(this.#context.wall, { ...recordOptions(this.settings), epaper }, earlier);
  }

  async #finish(last: WallState | undefined): Promise<void> {
    const [reconnector, delivery] = [this.#reconnector, this.#delivery];
    const waitMs = (): number => Math.min(LONGEST_CLOSE_WAIT_MS, CLOSE_WAIT_MS + this.#lineMs);
    if (last) {
      // A board whose link has just broken may still be lit, and this is the last chance to blank it.
      const isBlanked = this.#context.wall.onExit === 'blank' && !isEpaper(this.#context.wall.panel.scheme);
      const isOwedBlank = isBlanked && this.linksOpened > 0 && this.settings.target.kind === 'tcp';
      if (isOwedBlank) reconnector.retryNow();
      const isConnecting = (): boolean =>
        reconnector.phase === 'opening' && (isOwedBlank || this.state === 'connecting');
      await waitUntil(
        () => (reconnector.link ? this.isReady && delivery.isIdle && !this.isAsking : !isConnecting()),
        waitMs(),
      );
      const isLeftToOther = this.#claim?.isStandby === true || (isBlanked && this.#claim?.hasStandby === true);
      if (reconnector.link && this.isReady && !isLeftToOther) this.#send(reconnector.link, last, true);
    }
    if (!delivery.isIdle) await waitUntil(() => delivery.isIdle, waitMs());
    this.#claim?.end();
    await reconnector.close(waitMs());
    await delivery.finish();
    this.#settle();
  }

  #send(link: Link, state: WallState, isLast: boolean): void {
    const startMs = performance.now();
    const isQuiet = this.#board.isQuiet(startMs);
    if (isQuiet && startMs >= this.#promptDueMs && this.settings.target.kind === 'serial') {
      this.#promptDueMs = startMs + PROMPT_QUIET_MS + 4 * this.#lineMs;
      this.feed.repeatDescriptor();
    }
    // An e-paper update counts against the DC budget, so none is sent to a board that may not be there.
    const pausesEpaper = this.#reconnector.phase === 'unconfirmed' || isQuiet || this.isAsking || !this.#ledger.isOpen;
    const batch = this.feed.build(state, isLast, pausesEpaper);
    if (!batch) return;
    if (this.state !== 'down') {
      this.#counts.records += batch.ends.length;
      this.#counts.bytes += batch.bytes.length;
    }
    this.#lineMs = lineTimeMs(this.settings.target, batch.bytes.length);
    if (batch.steps.length === 0) link.send(batch);
    else this.#delivery.send(link, batch);
  }
}
