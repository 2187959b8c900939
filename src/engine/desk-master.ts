import type { MergedInput } from '../input/merged.js';
import type { Wall } from '../model/wall.js';
import { isSlotSent, replaceHeldLook } from './driven.js';

const FULL = 255;

/**
 * The desk's grand master, `patch.master`. While it is sent it dims everything but a test pattern. Afterwards it keeps
 * its level for the desks that it was sent with and for the look that they leave, so that its loss cannot flash.
 */
export class DeskMaster {
  /** Null while it has nothing to dim. */
  level: number | null = null;
  isSent = false;

  #sentInTick = -Infinity;

  get gain(): number {
    return (this.level ?? FULL) / FULL;
  }

  /** Reads the channel from the frame that is about to be shown. */
  follow(merger: MergedInput, isAnyDriven: boolean): void {
    const { wall, frame, universes, tick } = merger;
    this.isSent = wall.masterSlot !== undefined && isSlotSent(merger, wall.masterSlot);
    if (wall.masterSlot === undefined) return;
    if (frame.known[wall.masterSlot]) this.level = frame.values[wall.masterSlot]!;
    if (this.isSent) this.#sentInTick = tick;
    if (this.isSent || !isAnyDriven || this.gain === 1) return;
    if (universes.some(({ winners }) => winners.some(({ sender }) => sender.desk.firstTick <= this.#sentInTick)))
      return;
    // Only later desks are left. What the master was dimming must not come up with them.
    replaceHeldLook(merger, undefined);
    this.level = null;
  }

  reload({ patch: { master: before } }: Wall, { patch: { master: after } }: Wall): void {
    if (before?.universe !== after?.universe || before?.channel !== after?.channel) this.level = null;
  }
}
