import type { Chip } from './chip.js';

const [CL2, CL1, M, DISPOFF] = [1, 2, 4, 8];
const NIBBLES = 20;

/** Hitachi's column driver, which the paper uses. No datasheet has confirmed any of this. */
export const hd66204: Chip = {
  title: 'HD66204',
  outputs: 80,
  lanes: 1,
  mostModules: 1,
  fullLane: 3,
  // Its clock may reach 4 MHz at 3 V.
  shortestStepNs: 125,
  controls: ['CL2', 'CL1', 'M', 'DISPOFF'],
  tiedHigh: [],
  steps({ m }) {
    const rest = DISPOFF | (m ? M : 0);
    return { present: rest | CL2, shift: rest, latch: rest | CL1, rest };
  },
  // Each chip fills itself and then enables the next, so the nearest is clocked first.
  carries: ({ output, position }, { lowestOutput }) => ({
    clock: position * NIBBLES + (output >> 2),
    line: lowestOutput === 'd3' ? 3 - (output & 3) : output & 3,
  }),
};
