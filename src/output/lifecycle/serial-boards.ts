import type { BoardReport, SharedLine } from '../../model/output-status.js';
import { boardAddresses, type OutputSettings } from '../../model/wall.js';
import { BoardStatusReader, type BoardStatus } from '../../stream/board-status.js';
import { LONGEST_ANSWER_BYTES, QUESTION_BYTES, type Question } from '../../stream/question.js';
import { lineTimeMs } from '../targets/rates.js';
import { BoardHealth, type BoardEvents } from './board-health.js';

/** A board that answers unasked does so more often than this, and so is never asked. */
const ASK_EVERY_MS = 2000;
const ASK_AGAIN_MS = 500;
/** A board is quiet only once it has left this many questions unanswered, however slow the line is. */
const MISSES = 3;
/** The time that a board has to begin its answer. It is doubled for each of those questions. */
const ANSWER_WITHIN_MS = 15;
/** Pictures have the line for at least this many times as long as questions do. */
const PICTURES_SHARE = 3;

interface Board {
  readonly health: BoardHealth;
  status: BoardStatus;
  /** Questions since its last answer. */
  misses: number;
  /** Its last status was the answer to a question. */
  wasAsked: boolean;
  askedMs: number;
  dueMs: number;
}

/**
 * Follows the boards on one serial line, and decides which to ask next. They are found by asking for each address
 * that no board has claimed. It reads no clock.
 */
export class SerialBoards {
  readonly #events: BoardEvents;
  #boards: Board[] = [];
  /** For each address on the line, its module's address in the wall. */
  #modules = new Map<number, number>();
  /** The line's time for a question and its answer. */
  #exchangeMs = 0;
  #reader: BoardStatusReader | undefined;
  #nowMs = 0;
  /** The addresses that have been searched for since the link or the reload, and the last of them. */
  readonly #tried = new Set<number>();
  #searched = -1;
  #searchDueMs = 0;
  /** The question that the line is being left free for. */
  #awaited: number | undefined;
  /** When the present run of questions began, and when the next may. */
  #runStartMs: number | undefined;
  #nextRunMs = 0;
  readonly #onAnswer: () => void;

  /** `onAnswer` is told when the board that was asked has answered, and the line is free again. */
  constructor(settings: OutputSettings, events: BoardEvents, onAnswer: () => void) {
    this.#events = events;
    this.#onAnswer = onAnswer;
    this.carry(settings, 0);
  }

  /** Takes up the line's modules. A board that has none of them, or is no longer alone, is silent and not at fault. */
  carry(settings: OutputSettings, nowMs: number): void {
    const wereAlone = this.#boards.filter(({ status }) => this.#isAlone(status));
    this.#exchangeMs = lineTimeMs(settings.target, QUESTION_BYTES + LONGEST_ANSWER_BYTES);
    this.#modules = new Map(boardAddresses(settings).map((address, at) => [address, settings.addresses[at]!]));
    this.#tried.clear();
    // Until it hears the new descriptor, a board that was alone may still answer unasked.
    if (wereAlone.length > 0) this.#nextRunMs = nowMs + ASK_EVERY_MS;
    this.#boards = this.#boards.filter((board) => {
      if (wereAlone.includes(board) && !board.wasAsked) return this.#isAlone(board.status);
      return this.#ownOf(board.status).length > 0;
    });
  }

  linked(nowMs: number): void {
    this.#reader = this.#awaited = this.#runStartMs = undefined;
    this.#tried.clear();
    // The descriptor goes first, and a board that is alone has time to answer unasked.
    this.#nextRunMs = this.#searchDueMs = nowMs + ASK_EVERY_MS;
    for (const board of this.#boards) {
      board.health.linked(nowMs);
      board.misses = 0;
    }
  }

  push(bytes: Uint8Array, nowMs: number): void {
    this.#nowMs = nowMs;
    (this.#reader ??= new BoardStatusReader((status) => this.#hear(status, this.#nowMs))).push(bytes);
  }

  /**
   * What to ask now that the line is free, or undefined if it is the pictures' turn. `pictureMs` is how long a picture
   * takes on the line: between two long ones there is time for several questions, unless `holdMs` would run out.
   */
  nextQuestion(nowMs: number, pictureMs: number, holdMs: number): Question | undefined {
    const startMs = this.#runStartMs;
    const hasTime = startMs === undefined ? nowMs >= this.#nextRunMs : (nowMs - startMs) * PICTURES_SHARE < pictureMs;
    const isHoldSafe = holdMs === 0 || pictureMs + pictureMs / PICTURES_SHARE + 2 * this.#exchangeMs < holdMs;
    const question = hasTime && isHoldSafe ? this.#mostOverdue(nowMs) : undefined;
    if (!question && startMs !== undefined) this.#nextRunMs = nowMs + (nowMs - startMs) * PICTURES_SHARE;
    this.#runStartMs = question ? (startMs ?? nowMs) : undefined;
    this.#awaited = question?.address;
    return question;
  }

  resetCounters(): void {
    for (const { health } of this.#boards) health.resetCounters();
  }

  /** True if no board that has answered still does. */
  isQuiet(nowMs: number): boolean {
    return this.#boards.length > 0 && this.#boards.every(({ health }) => health.isQuiet(nowMs));
  }

  report(nowMs: number): { board: BoardReport | null; sharedLine?: SharedLine } {
    const [first] = this.#boards;
    if (!first || (this.#boards.length === 1 && this.#isAlone(first.status)))
      return { board: first?.health.report(() => [...this.#modules.keys()], nowMs) ?? null };
    const boards = this.#boards.flatMap(({ health, status }) => {
      const report = health.report(() => [], nowMs);
      return report ? { ...report, modules: this.#ownOf(status).map((address) => this.#modules.get(address)!) } : [];
    });
    const heard = new Set(boards.flatMap(({ modules }) => modules));
    const unheardModules = [...this.#modules.values()].filter((module) => !heard.has(module));
    return { board: null, sharedLine: { boards, unheardModules } };
  }

  /** The stream's rule, by which a board answers unasked. */
  #isAlone({ takesAnyAddress, addresses }: BoardStatus): boolean {
    return takesAnyAddress || addresses.length >= this.#modules.size;
  }

  #ownOf({ addresses }: BoardStatus): number[] {
    return addresses.filter((address) => this.#modules.has(address));
  }

  #mostOverdue(nowMs: number): Question | undefined {
    let board: Board | undefined;
    for (const each of this.#boards) if (each.dueMs <= Math.min(nowMs, board?.dueMs ?? nowMs)) board = each;
    if (this.#searchDueMs <= Math.min(nowMs, board?.dueMs ?? nowMs)) {
      const address = this.#search(nowMs);
      if (address !== undefined) return { address, withinMs: ANSWER_WITHIN_MS };
    }
    if (!board) return undefined;
    const address = this.#ownOf(board.status)[0] ?? board.status.addresses[0];
    board.askedMs = nowMs;
    const withinMs = ANSWER_WITHIN_MS * (board.misses < MISSES ? 2 ** board.misses : 1);
    board.dueMs = nowMs + (++board.misses < MISSES ? ASK_AGAIN_MS : ASK_EVERY_MS);
    return address === undefined ? undefined : { address, withinMs };
  }

  /** Boards that never answer make the line wait in vain, so after one quick round they are asked only now and then. */
  #search(nowMs: number): number | undefined {
    const claimed = new Set(this.#boards.flatMap(({ status }) => status.addresses));
    const unclaimed = [...this.#modules.keys()].filter((address) => !claimed.has(address));
    const untried = unclaimed.find((address) => !this.#tried.has(address));
    const address = untried ?? unclaimed.find((each) => each > this.#searched) ?? unclaimed[0];
    if (untried === undefined) this.#searchDueMs = nowMs + ASK_EVERY_MS;
    if (address !== undefined) this.#tried.add((this.#searched = address));
    return address;
  }

  #hear(status: BoardStatus, nowMs: number): void {
    const isAwaited = this.#awaited !== undefined && status.addresses.includes(this.#awaited);
    if (!this.#isAlone(status) && this.#ownOf(status).length === 0) return;
    // A board that is alone is the same one whatever its switch says. Otherwise it is known by its addresses.
    const own = new Set(status.addresses);
    const same = this.#boards.filter(
      (each) => this.#isAlone(status) || each.status.addresses.some((address) => own.has(address)),
    );
    // Any other status was sent before its board heard of a reload, and that board may never answer a question.
    const isExpected =
      same.length > 0 || this.#isAlone(status) || status.addresses.some((each) => this.#tried.has(each));
    if (!isExpected) return;
    const board = same[0] ?? this.#add(status, nowMs);
    this.#boards = this.#boards.filter((each) => each === board || !same.includes(each));
    board.health.hear(status, nowMs);
    const wasAsked = isAwaited || board.misses > 0 || !this.#isAlone(status);
    Object.assign(board, { status, wasAsked, misses: 0, dueMs: nowMs + ASK_EVERY_MS });
    if (!isAwaited) return;
    this.#awaited = undefined;
    this.#onAnswer();
  }

  #add(status: BoardStatus, nowMs: number): Board {
    // The last of the questions is given its time to be answered.
    const isOverdue = (atMs: number): boolean =>
      !board.wasAsked ||
      board.misses > MISSES ||
      (board.misses === MISSES && atMs - board.askedMs > ASK_AGAIN_MS + this.#exchangeMs);
    const board: Board = {
      health: new BoardHealth(this.#events, isOverdue),
      status,
      misses: 0,
      wasAsked: false,
      askedMs: 0,
      dueMs: 0,
    };
    this.#boards = [...this.#boards, board].sort((a, b) => a.status.addresses[0]! - b.status.addresses[0]!);
    // Boards are often powered together, so the search goes on at once.
    this.#searchDueMs = Math.min(this.#searchDueMs, nowMs);
    return board;
  }
}
