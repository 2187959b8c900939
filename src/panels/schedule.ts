import { DAY_MS } from '../common/duration.js';
import { whiteLevel } from '../model/factory-panel.js';
import { UNDRIVEN } from '../model/panel.js';
import type { Update } from './controllers/controller.js';
import type { PanelPicture } from './picture.js';

/** The makers ask for a full update at least this often. */
const FULL_UPDATE_MS = DAY_MS;
/** A desk starts with a black frame, and a cue with a fade. Neither is worth a rest, so a picture must first be still. */
const STILL_MS = 300;
/** A picture that never stops moving is taken after this long, or after one rest if that is shorter. */
const LONGEST_STILL_WAIT_MS = 3000;

const kindOf = ({ width, height, factory }: PanelPicture): string => JSON.stringify([width, height, factory]);
const ifSameKind = (a: PanelPicture | undefined, b: PanelPicture): PanelPicture | undefined =>
  a && kindOf(a) === kindOf(b) ? a : undefined;
const isSame = (a: PanelPicture | undefined, b: PanelPicture): boolean =>
  ifSameKind(a, b) !== undefined && Buffer.compare(a!.levels, b.levels) === 0;

/** Decides when one panel is next updated, with what, and whether in full. It reads no clock. */
export class UpdateSchedule {
  #restMs: number;
  #wanted: PanelPicture | undefined;
  /** What the glass shows, or is being given. Undefined at the start and after a fault. */
  #shown: PanelPicture | undefined;
  #isWaiting = false;
  #waitingSinceMs = 0;
  #changedMs = 0;
  #lastFullMs = 0;
  #quickUpdates = 0;

  constructor(restMs: number) {
    this.#restMs = restMs;
  }

  get restMs(): number {
    return this.#restMs;
  }

  /** True while the newest picture is not the one on the glass. */
  get isWaiting(): boolean {
    return this.#isWaiting;
  }

  /** Replaces any picture that is waiting. A cell with no data stays as it was, or is white if it has never had any. */
  offer(offered: PanelPicture, nowMs: number): void {
    const earlier = ifSameKind(this.#wanted, offered)?.levels;
    const [white, count] = [whiteLevel(offered.factory), offered.factory.levels];
    const levels = offered.levels.map((level, at) =>
      level === UNDRIVEN ? (earlier?.[at] ?? white) : Math.min(level, count - 1),
    );
    const picture = { ...offered, levels };
    if (!isSame(this.#wanted, picture)) this.#changedMs = nowMs;
    if (!this.#isWaiting) this.#waitingSinceMs = nowMs;
    this.#wanted = picture;
    this.#restMs = picture.restMs;
    this.#isWaiting = !isSame(this.#shown, picture);
  }

  /** `endedMs` is when the last update ended. Infinity until there is a picture. */
  dueMs(endedMs: number): number {
    if (!this.#wanted) return Infinity;
    const longestWaitMs = Math.min(LONGEST_STILL_WAIT_MS, this.#restMs);
    const wantedMs = this.#isWaiting
      ? Math.min(this.#changedMs + STILL_MS, this.#waitingSinceMs + longestWaitMs)
      : this.#lastFullMs + FULL_UPDATE_MS;
    return Math.max(wantedMs, endedMs + this.#restMs);
  }

  /** The update that is due. It counts as shown until `forgetShown`. */
  take(nowMs: number): Update {
    const picture = this.#wanted!;
    const { update, fullAfter } = picture.factory;
    const mayBeQuick = update !== 'full' && this.#quickUpdates < fullAfter && nowMs < this.#lastFullMs + FULL_UPDATE_MS;
    const before = mayBeQuick ? ifSameKind(this.#shown, picture) : undefined;
    if (before) this.#quickUpdates++;
    else [this.#quickUpdates, this.#lastFullMs] = [0, nowMs];
    this.#shown = picture;
    this.#isWaiting = false;
    return { picture, before };
  }

  /** After a fault nothing is known of the glass, so the newest picture is drawn in full. */
  forgetShown(): void {
    this.#shown = undefined;
    this.#isWaiting = this.#wanted !== undefined;
  }
}
