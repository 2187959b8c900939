import type { Wall } from '../model/wall.js';
import { absoluteChannel } from '../wall/channels.js';

export const MASTER_MODEL = 'Wall master';
export const MASTER_MODE = 'Dimmer';
export const MASTER_DESCRIPTION = 'The grand master of a wall that ewd-bridge drives. At 0 the wall is dark.';

/** `patch.master` as a console patches it: a dimmer of one channel. */
export interface MasterFixture {
  readonly name: string;
  readonly universe: number;
  readonly channel: number;
  /** Its channel, counted from 0 across the wall's universes. */
  readonly start: number;
}

export const masterName = (wallName: string): string => `${wallName} master`;

export function masterFixture({ name, patch: { master } }: Wall): MasterFixture | undefined {
  return master && { ...master, name: masterName(name), start: absoluteChannel(master.universe, master.channel) };
}

/** The step for a format that holds the master's patch, or for one that leaves it to the operator. */
export function masterSteps(wall: Wall, patched: 'already' | 'by hand'): string[] {
  const master = masterFixture(wall);
  if (!master) return [];
  const at = `${master.universe}/${master.channel}`;
  const patch =
    patched === 'already'
      ? `The dimmer "${master.name}" at ${at} is the wall's grand master.`
      : `Patch one "${MASTER_MODEL}" dimmer at ${at}.`;
  return [`${patch} Keep it at full: while the console sends 0 there, the wall is dark.`];
}
