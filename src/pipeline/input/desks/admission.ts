import type { InputSettings } from '../../../model/wall.js';
import type { Desk } from './desk.js';
import type { Source } from './sources.js';

/** A desk that holds a look may send its universes this far apart. */
export const STAGGER_MS = 250;

export interface AdmissionRules {
  readonly input: InputSettings;
  /** The tick that will run next. */
  readonly tick: number;
  /** The weight of a desk that covers the wall. */
  readonly wallWeight: number;
}

/**
 * When a desk's new sources may enter the merge, which they do together. Where another desk is on show they wait until
 * all of them have come, and for their per-address priorities, so that the wall changes once.
 */
export function admissionMs(desk: Desk, ready: readonly Source[], { input, tick, wallWeight }: AdmissionRules): number {
  const isOnShow = ({ sender }: Source): boolean => sender.desk !== desk && sender.desk.firstTick < tick;
  const isContested = ready.some(({ universe }) => universe.winners.some(isOnShow));
  const hasAllCome =
    desk.framesSinceGrowth > 1 || (desk.weight >= wallWeight && ready.length === desk.newcomers.length);
  let atMs = isContested && !hasAllCome ? desk.grewMs + STAGGER_MS : -Infinity;
  if (desk.protocol === 'sacn' && (isContested || input.alwaysWaitsForPriorities)) {
    for (const { slotPriorities, firstMs } of ready)
      if (!slotPriorities) atMs = Math.max(atMs, firstMs + input.priorityWaitMs);
  }
  return atMs;
}
