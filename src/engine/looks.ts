import { UNIVERSE_SIZE, type Wall } from '../model/wall.js';
import { FRAME_ALONE, type Look } from '../colour/look.js';
import type { Receiver } from '../input/receiver.js';
import { Idle } from './idle.js';
import { Master } from './master.js';
import { Overrides } from './overrides.js';

/** Everything that stands between the console and the LUTs: patterns, the idle picture and the masters. */
export class Looks {
  readonly overrides = new Overrides();
  readonly master = new Master();
  readonly idle = new Idle();
  /** As of the last `advance`. */
  current: Look = FRAME_ALONE;

  /** When a tick is next needed, though no packet may come. */
  get nextChangeMs(): number {
    if (this.current.coverGain !== this.master.ownGain) return -Infinity;
    return Math.min(this.overrides.nextChangeMs, this.idle.nextChangeMs);
  }

  advance(receiver: Receiver, identifying: ReadonlySet<number>, nowMs: number): void {
    const { wall, frame, universes } = receiver.merger;
    const { master } = this;
    master.follow(wall, frame);
    const masterAt = Math.floor((wall.masterSlot ?? -1) / UNIVERSE_SIZE);
    const desk = {
      frame,
      isDriven: receiver.isDriven,
      gain: master.deskGain,
      isMasterSent: masterAt >= 0 && universes[masterAt]!.winners.length > 0,
    };
    const covers = [...this.overrides.covers(wall, identifying, nowMs), this.idle.cover(wall, desk, nowMs)];
    this.current = {
      covers: covers.filter((cover) => cover !== undefined),
      frameGain: master.ownGain * master.deskGain,
      // A pattern overrides the desk, and so its master too.
      coverGain: master.ownGain,
    };
  }

  reload(before: Wall, wall: Wall, nowMs: number): void {
    this.master.reload(before, wall);
    this.overrides.reload(wall, nowMs);
    this.idle.reload();
  }
}
