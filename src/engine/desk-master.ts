import type { MergedInput } from '../input/merged.js';
import type { Wall } from '../model/wall.js';
import { areAllDesksLater, replaceHeldLook, sentValue } from './driven.js';

const FULL = 255;

/**
 * A desk's grand master: `patch.master`, or the dimmer of `patch.control`. While it is sent it dims everything but a test
 * pattern. Afterwards it keeps its level for the desks that it was sent with and for the look that they leave, so that
 * its loss cannot flash.
 */
export class DeskMaster {
  /** Null while it has nothing to dim. */
  level: number | null = null;
  isSent = false;

  readonly #key: 'master' | 'control';
  #sentInTick = -Infinity;

  constructor(key: 'master' | 'control') {
    this.#key = key;
  }

  get gain(): number {
    return (this.level ?? FULL) / FULL;
  }

  slotIn(wall: Wall): number | undefined {
    return this.#key === 'master' ? wall.masterSlot : wall.controlSlot;
  }

  /** Reads the channel from the frame that is about to be shown. */
  follow(merger: MergedInput, isAnyDriven: boolean): void {
    const { wall, frame, tick } = merger;
    const slot = this.slotIn(wall);
    const sent = slot === undefined ? undefined : sentValue(merger, slot);
    this.isSent = sent !== undefined;
    if (slot === undefined) return;
    // A desk may send a last level and leave between two ticks. DDP, though, leaves zeros in the channels that it skips.
    this.level = sent ?? (frame.known[slot] && !wall.input.ddp ? frame.values[slot]! : this.level);
    if (this.isSent) this.#sentInTick = tick;
    if (this.isSent || !isAnyDriven || this.gain === 1 || !areAllDesksLater(merger, this.#sentInTick)) return;
    // What the master was dimming must not come up with the later desks.
    replaceHeldLook(merger, undefined);
    this.level = null;
  }

  reload(old: Wall, wall: Wall): void {
    const [before, after] = [old.patch[this.#key], wall.patch[this.#key]];
    if (before?.universe !== after?.universe || before?.channel !== after?.channel) this.level = null;
  }
}
