import type { Engine } from '../engine/engine.js';

export interface TickerEvents {
  /** Gives the receiver the packets that are waiting, if that can be done at once. Gives the time that it read up to. */
  read(): number;
  /** Called before anything is timed out or shown. */
  beforeTick(nowMs: number): void;
  /** True while something outside the engine needs every tick. */
  isBusy(): boolean;
  /** True if an output carries resets. */
  needsResets(): boolean;
}

/**
 * Runs an engine's ticks on the real clock. Waking costs more than a small wall's tick does, so ticks with nothing to
 * do are slept through, and a lone desk's frames are shown as they complete, in the tick that is next due.
 */
export class Ticker {
  readonly #engine: Engine;
  readonly #events: TickerEvents;
  #timer: NodeJS.Timeout | undefined;
  /** The timer's length, while it runs. */
  #timerMs = Infinity;
  #wakeMs = Infinity;
  #isRunning = false;

  constructor(engine: Engine, events: TickerEvents) {
    this.#engine = engine;
    this.#events = events;
  }

  start(): void {
    this.#isRunning = true;
    this.#engine.startAt(performance.now());
    this.#schedule();
  }

  stop(): void {
    this.#isRunning = false;
    clearTimeout(this.#timer);
    this.#timerMs = Infinity;
    this.#engine.resumeTicks(performance.now());
  }

  /** Something has happened that the next tick should show. */
  resumeTicks(nowMs = performance.now()): void {
    if (!this.#isRunning || !this.#engine.isSkippingTicks) return;
    this.#engine.resumeTicks(nowMs);
    this.#schedule();
  }

  afterPacket(nowMs: number): void {
    if (!this.#isRunning) return;
    if (this.#showsAtOnce(nowMs)) this.#tick(this.#catchUp(nowMs));
    else if (this.#nextWakeMs() < this.#wakeMs) this.#schedule();
  }

  /** Resumes ticks if the input has news. True if a frame need not even wait for the next. */
  #showsAtOnce(nowMs: number): boolean {
    const engine = this.#engine;
    const { receiver } = engine;
    if (receiver.hasUnshownFrame || receiver.nextSweepMs <= engine.dueMs - engine.periodMs) engine.resumeTicks(nowMs);
    // Dither needs its ticks evenly spaced.
    return receiver.hasUnshownFrame && receiver.isOneDesk && !engine.dithers && engine.dueMs - nowMs <= engine.periodMs;
  }

  /** A desk has been silent only if nothing of it is waiting to be read. */
  #catchUp(nowMs: number): number {
    const readMs = this.#engine.receiver.nextEndMs <= nowMs ? this.#events.read() : nowMs;
    this.#events.beforeTick(readMs);
    return readMs;
  }

  #nextWakeMs(): number {
    return Math.min(this.#engine.dueMs, this.#engine.receiver.nextEndMs);
  }

  #schedule(): void {
    this.#wakeMs = this.#nextWakeMs();
    const waitMs = Math.max(1, Math.ceil(this.#wakeMs - performance.now()));
    // Each frame puts the wake off. Restarting a timer costs far less than a new one, and waking early does no harm.
    // One that is much too short would wake the process before each frame, which costs more than either.
    if (waitMs >= this.#timerMs && waitMs < 2 * this.#timerMs) {
      this.#timer!.refresh();
      return;
    }
    clearTimeout(this.#timer);
    this.#timer = setTimeout(this.#wake, (this.#timerMs = waitMs));
  }

  readonly #wake = (): void => {
    this.#timerMs = Infinity;
    // Timers run before sockets are read. The rest of an open frame may be waiting there, so they get a turn first.
    if (this.#engine.receiver.nextEndMs < Infinity) setImmediate(this.#onTime);
    else this.#onTime();
  };

  readonly #onTime = (): void => {
    if (!this.#isRunning) return;
    const engine = this.#engine;
    const nowMs = this.#catchUp(performance.now());
    engine.endFrames(nowMs);
    // The tick may have run early. Timers count whole milliseconds, so one may also fire a little before its time.
    if (this.#showsAtOnce(nowMs) || engine.dueMs - nowMs < 1) this.#tick(nowMs);
    else this.#schedule();
  };

  #tick(nowMs: number): void {
    const engine = this.#engine;
    const events = this.#events;
    if (engine.dueMs - nowMs <= engine.periodMs) engine.advance(nowMs);
    if (!events.isBusy()) engine.skipIdleTicks(nowMs, events.needsResets());
    this.#schedule();
  }
}
