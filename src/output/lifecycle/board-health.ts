import type { BoardFault, BoardReport } from '../../model/output-status.js';
import { BoardStatusReader, STATUS_EVERY_MS, type BoardStatus } from '../../stream/board-status.js';

const QUIET_MS = 3.5 * STATUS_EVERY_MS;
/** A new link that has had no answer for this long leads to a board that does not give them. */
const SILENT_BOARD_MS = 15_000;
/** How long a fault that is a single event is reported. */
const RESTART_SHOWN_MS = 60_000;
const DAMAGE_SHOWN_MS = 15_000;
/** A board's clock may be a plain RC oscillator, and counts whole seconds. */
const CLOCK_ERROR = 0.05;
const UPTIME_ERROR_MS = 3000;
const NEAR_WRAP = 2 ** 31;

export interface BoardEvents {
  /** It may have missed what it was sent between these times. */
  missed(fromMs: number, toMs: number): void;
  /** It has lost its picture, although the link has lasted. */
  restarted(): void;
}

/** Follows the status records that the board on one output sends back. It reads no clock. */
export class BoardHealth {
  readonly #events: BoardEvents;
  readonly #isOverdue: (nowMs: number) => boolean;
  #reader: BoardStatusReader | undefined;
  #last: { status: BoardStatus; atMs: number } | undefined;
  #linkedAtMs = 0;
  #hasAnsweredLink = false;
  #nowMs = 0;
  #restarts = 0;
  #shownUntilMs: Partial<Record<BoardFault, number>> = {};

  /** A board that speaks only when it is asked is not quiet, however long it is silent, until `isOverdue`. */
  constructor(events: BoardEvents, isOverdue: (nowMs: number) => boolean = () => true) {
    this.#events = events;
    this.#isOverdue = isOverdue;
  }

  linked(nowMs: number): void {
    this.#reader = undefined;
    this.#linkedAtMs = nowMs;
    this.#hasAnsweredLink = false;
  }

  push(bytes: Uint8Array, nowMs: number): void {
    this.#nowMs = nowMs;
    (this.#reader ??= new BoardStatusReader((status) => this.hear(status, this.#nowMs))).push(bytes);
  }

  resetCounters(): void {
    this.#restarts = 0;
    this.#shownUntilMs = {};
  }

  isQuiet(nowMs: number): boolean {
    if (!this.#hasAnsweredLink && nowMs - this.#linkedAtMs > SILENT_BOARD_MS) return false;
    if (!this.#last) return false;
    return nowMs - Math.max(this.#last.atMs, this.#linkedAtMs) > QUIET_MS && this.#isOverdue(nowMs);
  }

  /** `boardAddresses` gives the addresses that the output sends to. */
  report(boardAddresses: () => readonly number[], nowMs: number): BoardReport | null {
    if (!this.#last) return null;
    const { status, atMs } = this.#last;
    if (!this.#hasAnsweredLink && nowMs - this.#linkedAtMs > SILENT_BOARD_MS) return null;
    const taken = new Set(status.addresses);
    const missingAddresses = status.takesAnyAddress
      ? []
      : boardAddresses().filter((boardAddress) => !taken.has(boardAddress));
    const faults = (['restarted', 'damage', 'unusable'] as BoardFault[]).filter(
      (fault) => nowMs < (this.#shownUntilMs[fault] ?? -Infinity),
    );
    if (missingAddresses.length > 0) faults.unshift('wrong-address');
    if (this.isQuiet(nowMs)) faults.unshift('quiet');
    return { ...status, missingAddresses, restarts: this.#restarts, silentMs: Math.round(nowMs - atMs), faults };
  }

  hear(status: BoardStatus, nowMs: number): void {
    const last = this.#last;
    const isSameLink = this.#hasAnsweredLink;
    this.#last = { status, atMs: nowMs };
    this.#hasAnsweredLink = true;
    if (!last) return;
    const before = last.status;
    const silentMs = nowMs - last.atMs;
    // On a link that lasts, an answer may have waited in a buffer, so its uptime is not compared with our clock.
    const leastRiseMs = isSameLink ? 0 : Math.max(0, silentMs * (1 - CLOCK_ERROR) - UPTIME_ERROR_MS);
    const hasRestarted =
      (status.uptimeSeconds - before.uptimeSeconds) * 1000 < leastRiseMs ||
      (status.goodRecords < before.goodRecords && before.goodRecords < NEAR_WRAP);
    if (hasRestarted) {
      this.#restarts++;
      this.#shownUntilMs = { restarted: nowMs + RESTART_SHOWN_MS };
      this.#events.missed(
        last.atMs,
        Math.min(isSameLink ? nowMs : this.#linkedAtMs, nowMs - status.uptimeSeconds * 1000 + 1000),
      );
      if (isSameLink) this.#events.restarted();
      return;
    }
    // The end of a link cuts a record short, which is no damage on the line.
    if (!isSameLink) return;
    const seesDamage = status.damagedRecords !== before.damagedRecords;
    if (seesDamage) this.#shownUntilMs.damage = nowMs + DAMAGE_SHOWN_MS;
    if (seesDamage || (silentMs > QUIET_MS && this.#isOverdue(nowMs))) this.#events.missed(last.atMs, nowMs);
    if (status.unusableRecords !== before.unusableRecords) this.#shownUntilMs.unusable = nowMs + DAMAGE_SHOWN_MS;
  }
}
