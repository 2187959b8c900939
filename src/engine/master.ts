import { checkLevel } from '../wall/pattern-choice.js';

const FULL = 255;

export const describeLevel = (level: number): string =>
  level === 0 ? 'at blackout' : level === FULL ? 'at full' : 'down';

/** The bridge's own grand master. */
export class Master {
  #faderLevel = FULL;
  #isBlackout = false;

  /** From 0 to 255. It is 0 under blackout. */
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

  get ownGain(): number {
    return this.level / FULL;
  }

  set(level: unknown, isBlackout = false): void {
    checkLevel(level, "The master's level");
    [this.#faderLevel, this.#isBlackout] = [level, isBlackout];
  }
}
