import type { Chip } from './chip.js';

const [CLK, LE, POL] = [1, 2, 4];
const NIBBLES = 16;

/** Microchip's high-voltage shift register. "The HV57708" in firmware/README.md says which of these facts are assumed. */
export const hv57708: Chip = {
  title: 'HV57708',
  outputs: 64,
  lanes: 4,
  mostModules: 8,
  fullLane: 6,
  shortestStepNs: 62,
  controls: ['CLK', 'LE', 'POL'],
  // Blanking sets every output to one rail, which is full drive if the common is on the other. Zeros are latched instead.
  tiedHigh: ['BL'],
  steps({ pol = 0 }) {
    const rest = pol ? POL : 0;
    return { present: rest, shift: rest | CLK, latch: rest | LE, rest };
  },
  // Data passes through each chip to the next, so the farthest is clocked first.
  carries({ output, position, laneLength }, { dir = 1 }) {
    const fromInput = dir ? output : 63 - output;
    return { clock: (laneLength - position) * NIBBLES - 1 - (fromInput >> 2), line: fromInput & 3 };
  },
};
