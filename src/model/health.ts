import type { Status, Warning } from './status.js';
import { WARNINGS } from './warnings.js';

export const isDeadBoard = ({ code }: Warning): boolean => WARNINGS[code].effect === 'dead-board';

/** The warnings that say that the wall is not showing what it should. */
export function pictureFaults({ warnings, playing, idle }: Status): Warning[] {
  return warnings.filter(({ code }) => {
    const { effect } = WARNINGS[code];
    return effect === 'foreign' ? !playing && !idle : effect !== 'harmless';
  });
}
