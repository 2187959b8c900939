import { CONTROL_FOOTPRINT } from '../../model/control.js';
import { UNIVERSE_SIZE } from '../../model/wall.js';
import { NO_PIXEL } from '../fixtures.js';
import type { PixelChannels } from './reader.js';

/** The first channels of our own master and control fixture, counted from 0 across a show's universes. */
export interface ControlStarts {
  readonly master?: number;
  readonly control?: number;
}

export const ONLY_CONTROLS =
  'has only the control fixture or the master of a wall, which do not say where its modules are. Start with "ewd-bridge init", and set patch.layout to none.';

/** Those that a profile can hold: each within one universe, on channels of its own. */
export function freeControls(
  { channels, channelsPerPixel }: Pick<PixelChannels, 'channels' | 'channelsPerPixel'>,
  starts: ControlStarts,
  warnings: Set<string>,
): ControlStarts {
  const ifFree = (start: number | undefined, length: number, name: string, taken?: number): number | undefined => {
    if (start === undefined) return undefined;
    const overlaps = (first: number, count: number): boolean => first < start + length && start < first + count;
    const isFree =
      (start % UNIVERSE_SIZE) + length <= UNIVERSE_SIZE &&
      !(taken !== undefined && overlaps(taken, CONTROL_FOOTPRINT)) &&
      !channels.some((first) => first !== NO_PIXEL && overlaps(first, channelsPerPixel));
    if (!isFree) warnings.add(`The wall's ${name} has no room of its own in the patch, so it is left out.`);
    return isFree ? start : undefined;
  };
  const control = ifFree(starts.control, CONTROL_FOOTPRINT, 'control fixture');
  return { control, master: ifFree(starts.master, 1, 'master', control) };
}
