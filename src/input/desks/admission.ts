import { UNIVERSE_WAIT_MS, type InputSettings } from '../../model/wall.js';
import type { Desk, Source, Universe } from './sources.js';

/** A desk that holds a look may send its universes this far apart. */
export const STAGGER_MS = 250;

export interface AdmissionRules {
  readonly input: InputSettings;
  /** The tick that will run next. */
  readonly tick: number;
  /** The weight of a desk that covers the wall. */
  readonly wallWeight: number;
  /** The universes that show something without a desk: a look that was left, a file or the idle picture. */
  readonly held: readonly Universe[];
  /** The universes of the master and the control fixture, while no universe is on show. */
  readonly awaited: readonly Universe[];
}

/** True if these sources would replace some of a held look, and leave the rest of it. */
function splitsHeldLook(ready: readonly Source[], held: readonly Universe[]): boolean {
  const sent = new Set(ready.map(({ universe }) => universe));
  const replaced = held.filter((universe) => sent.has(universe)).length;
  return replaced > 0 && replaced < held.length;
}

/**
 * When a desk's new sources may enter the merge, which they do together. So that the wall changes once, they wait until
 * all of them have come where another look is on show, and for their per-address priorities where its desk is still there.
 * A first desk also waits for the dimmers' universes, so that a wall that is meant to be dark does not flash.
 */
export function admissionMs(desk: Desk, ready: readonly Source[], rules: AdmissionRules): number {
  const { input, tick, wallWeight, held, awaited } = rules;
  const isOnShow = ({ sender }: Source): boolean => sender.desk !== desk && sender.desk.firstTick < tick;
  const isContested = ready.some(({ universe }) => universe.winners.some(isOnShow));
  const hasAllCome =
    desk.framesSinceGrowth > 1 || (desk.cutter.weight >= wallWeight && ready.length === desk.newcomers.length);
  let atMs = !hasAllCome && (isContested || splitsHeldLook(ready, held)) ? desk.grewMs + STAGGER_MS : -Infinity;
  if (desk.protocol === 'sacn' && (isContested || input.alwaysWaitsForPriorities)) {
    for (const { slotPriorities, firstMs } of ready)
      if (!slotPriorities) atMs = Math.max(atMs, firstMs + input.priorityWaitMs);
  }
  // A desk that has one dimmer waits only until the other has come, or two such desks would wait for each other.
  const hasDimmers = (): boolean =>
    ready.some(({ universe }) => awaited.includes(universe)) &&
    awaited.every(({ sources }) => sources.some(({ length }) => length > 0));
  if (awaited.length > 0 && desk.protocol !== 'ddp' && !hasDimmers())
    atMs = Math.max(atMs, ready[0]!.firstMs + UNIVERSE_WAIT_MS);
  return atMs;
}
