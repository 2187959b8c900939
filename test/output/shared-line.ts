// A test file that uses this mocks src/output/links/serial-device.js with it, so that the bridge's port is on this line.
import { onTestFinished, vi } from 'vitest';

const ports = [];

export class SerialDevice {
  isWriting = false;
  written = [];

  constructor(_, events) {
    this.events = events;
    ports.push(this);
    setTimeout(() => events.up());
  }

  write(bytes) {
    this.written.push(Buffer.from(bytes));
  }

  async close() {}
}

/**
 * One RS-485 pair on a model clock, between a real output and `boards`. Each millisecond, a board that is not
 * `isStopped` is given `play(bytes, untilMs)`, and returns what it has sent as `{ fromMs, toMs, bytes }`.
 */
export class SharedLine {
  ms = 0;
  /** Who had the line, and when. */
  turns = [];
  #waiting = [];
  #freeAtMs = 0;

  /** `start` makes the output, and gives the function that ticks it. */
  constructor(baud, boards, start) {
    vi.useFakeTimers();
    Object.assign(this, { boards, byteMs: 10_000 / baud, tick: start() });
    // This runs before the output is closed, which needs a clock that moves.
    onTestFinished(() => void vi.useRealTimers());
  }

  /** Pairs of turns that overlap. */
  get collisions() {
    const turns = this.turns.toSorted((a, b) => a.fromMs - b.fromMs);
    return turns.slice(1).flatMap((turn, at) => (turn.fromMs < turns[at].toMs - 1e-6 ? [[turns[at], turn]] : []));
  }

  get port() {
    return ports.at(-1);
  }

  run(ms) {
    for (const endMs = this.ms + ms; this.ms < endMs;) {
      if (Math.floor(this.ms * 0.06) !== Math.floor((this.ms - 1) * 0.06)) this.tick();
      for (const bytes of this.port.written.splice(0)) {
        const fromMs = Math.max(this.ms, this.#freeAtMs);
        this.#put({ from: 'bridge', fromMs, toMs: (this.#freeAtMs = fromMs + bytes.length * this.byteMs), bytes });
      }
      vi.advanceTimersByTime(1);
      this.ms++;
      const pieces = this.#waiting.map((turn) => {
        const end =
          turn.toMs <= this.ms ? Infinity : Math.max(turn.given, Math.floor((this.ms - turn.fromMs) / this.byteMs));
        const bytes = turn.bytes.subarray(turn.given, end);
        turn.given += bytes.length;
        return { from: turn.from, bytes };
      });
      this.#waiting = this.#waiting.filter(({ given, bytes }) => given < bytes.length);
      const heardBy = (who) => Buffer.concat(pieces.filter(({ from }) => from !== who).map(({ bytes }) => bytes));
      for (const [from, board] of this.boards.entries())
        for (const turn of board.isStopped ? [] : board.play(heardBy(from), this.ms)) this.#put({ from, ...turn });
      if (heardBy('bridge').length > 0) this.port.events.heard(heardBy('bridge'));
    }
    return this;
  }

  #put(turn) {
    this.turns.push(turn);
    this.#waiting.push({ ...turn, given: 0 });
  }
}
