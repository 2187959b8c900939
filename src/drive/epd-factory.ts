import type { Scheme } from './scheme.js';

/** The panel's controller has the waveforms, so no volts are known here, and only levels are ever sent. */
export const epdFactory: Scheme = {
  number: 5,
  bits: 8,
  codeVolts: () => [0],
  waveform: () => Uint8Array.of(0),
};
