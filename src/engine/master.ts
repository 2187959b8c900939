import type { Frame } from '../model/frame.js';
import type { Wall } from '../model/wall.js';
import { checkLevel } from '../wall/pattern-choice.js';

const FULL = 255;

export const describeLevel = (level: number): string =>
  level === 0 ? 'at blackout' : level === FULL ? 'at full' : 'down';

/** The two grand masters: the bridge's own, and the desk's channel. */
export class Master {
  #faderLevel = FULL;
  #isBlackout = false;
  #desk: number | null = null;

  /** The bridge's own, from 0 to 255. It is 0 under blackout. */
  get level(): number {
    return this.#isBlackout ? 0 : this.#faderLevel;
  }

  /** The level that returns when a blackout ends. */
  get faderLevel(): number {
    return this.#faderLevel;
  }

  get isBlackout(): boolean {
    return this.#isBlackout;
  }

  /** The last value of `patch.master`; null until it has had one. It outlasts its desk, so that a loss cannot flash. */
  get desk(): number | null {
    return this.#desk;
  }

  get ownGain(): number {
    return this.level / FULL;
  }

  get deskGain(): number {
    return (this.#desk ?? FULL) / FULL;
  }

  set(level: unknown, isBlackout = false): void {
    checkLevel(level, "The master's level");
    [this.#faderLevel, this.#isBlackout] = [level, isBlackout];
  }

  /** Reads the desk's channel from the frame that is about to be shown. */
  follow({ masterSlot }: Wall, frame: Frame): void {
    if (masterSlot !== undefined && frame.known[masterSlot]) this.#desk = frame.values[masterSlot]!;
  }

  reload({ patch: { master: before } }: Wall, { patch: { master: after } }: Wall): void {
    if (before?.universe !== after?.universe || before?.channel !== after?.channel) this.#desk = null;
  }
}
