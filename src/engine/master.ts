import type { Frame } from '../model/frame.js';
import type { Wall } from '../model/wall.js';
import { checkLevel } from '../wall/pattern-choice.js';

const FULL = 255;

/** The two grand masters: the bridge's own, and the desk's channel. */
export class Master {
  #level = FULL;
  #desk: number | null = null;

  /** The bridge's own, from 0 to 255. */
  get level(): number {
    return this.#level;
  }

  /** The last value of `patch.master`; null until it has had one. It outlasts its desk, so that a loss cannot flash. */
  get desk(): number | null {
    return this.#desk;
  }

  get ownGain(): number {
    return this.#level / FULL;
  }

  get deskGain(): number {
    return (this.#desk ?? FULL) / FULL;
  }

  set(level: number): void {
    checkLevel(level, "The master's level");
    this.#level = level;
  }

  /** Reads the desk's channel from the frame that is about to be shown. */
  follow({ masterSlot }: Wall, frame: Frame): void {
    if (masterSlot !== undefined && frame.known[masterSlot]) this.#desk = frame.values[masterSlot]!;
  }

  reload({ patch: { master: before } }: Wall, { patch: { master: after } }: Wall): void {
    if (before?.universe !== after?.universe || before?.channel !== after?.channel) this.#desk = null;
  }
}
