import type { Engine } from '../../pipeline/engine/engine.js';

export interface TickerEvents {
  /** Called at each timed wake, before the tick. */
  beforeTick(nowMs: number): void;
  /** True while something outside the engine needs every tick. */
  isBusy(): boolean;
  /** True if an output carries resets. */
  needsResets(): boolean;
}

/**
 * Runs an engine's ticks on the real clock. Waking costs more than a small wall's tick does, so ticks with nothing to
 * do are slept through, and a lone steady console's frames are shown as they complete, in the tick that is next due.
 */
export class Ticker {
  readonly #engine: Engine;
  readonly #events: TickerEvents;
  #timer: NodeJS.Timeout | undefined;
  #wakeMs = Infinity;
  #isRunning = false;
  /** True while a burst is open with no timer set to end it. */
  #isUntimed = false;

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
    this.#engine.resumeTicks(performance.now());
  }

  /** Something has happened that the next tick should show. */
  resumeTicks(nowMs = performance.now()): void {
    if (!this.#isRunning || !this.#engine.isSkippingTicks) return;
    this.#engine.resumeTicks(nowMs);
    this.#schedule();
  }

  afterPacket(nowMs: number): void {
    const engine = this.#engine;
    const { framer } = engine.receiver;
    if (!framer.hasUnshownFrame) {
      // With a steady console skipping ends when its frame is overdue, so a short burst needs no timer of its own.
      if (!engine.isSkippingTicks) return;
      this.#isUntimed = framer.isSteady(nowMs);
      if (!this.#isUntimed) this.resumeTicks(nowMs);
      return;
    }
    if (!this.#isRunning) return;
    engine.resumeTicks(nowMs);
    // Dither needs its ticks evenly spaced.
    if ((this.#isUntimed || framer.isSteady(nowMs)) && !engine.dithers && engine.dueMs - nowMs <= engine.periodMs)
      this.#tick(nowMs);
    else if (this.#wakeMs > engine.dueMs) this.#schedule();
  }

  #schedule(): void {
    clearTimeout(this.#timer);
    this.#wakeMs = this.#engine.dueMs;
    this.#timer = setTimeout(this.#wake, Math.max(1, Math.ceil(this.#wakeMs - performance.now())));
  }

  readonly #wake = (): void => {
    // Timers run before sockets are read. The rest of an open burst may be waiting there, so they get a turn first.
    if (this.#engine.receiver.framer.hasOpenBurst) setImmediate(this.#onTime);
    else this.#onTime();
  };

  readonly #onTime = (): void => {
    if (!this.#isRunning) return;
    const nowMs = performance.now();
    // The tick may have run early. Timers count whole milliseconds, so one may also fire a little before its time.
    if (this.#engine.dueMs - nowMs < 1) this.#tick(nowMs);
    else this.#schedule();
  };

  #tick(nowMs: number): void {
    const engine = this.#engine;
    const events = this.#events;
    this.#isUntimed = false;
    events.beforeTick(nowMs);
    if (engine.dueMs - nowMs <= engine.periodMs) engine.advance(nowMs);
    if (!events.isBusy()) engine.skipIdleTicks(nowMs, events.needsResets());
    this.#schedule();
  }
}
