import type { Panel } from '../model/panel.js';
import type { Encoder, Scheme } from './scheme.js';
import { simdSweepEncoder } from './simd-sweep.js';
import { spreadEncoder } from './spread.js';
import { sweepEncoder } from './sweep.js';

const SUBFRAMES = 256;

/** A level g above 0 is on for g + 1 subframes, by Formula 4 of Zhang et al. 2022. */
const onSubframes = (level: number): number => (level === 0 ? 0 : level + 1);

function waveform(panel: Panel, level: number): Uint8Array {
  const on = onSubframes(level);
  const codes = new Uint8Array(SUBFRAMES);
  if (panel.order === 'block') return codes.fill(1, 0, on);
  return codes.map((_, subframe) => ((subframe * on) % SUBFRAMES < on ? 1 : 0));
}

function fastEncoder(panel: Panel): Encoder {
  if (panel.order === 'spread') return spreadEncoder(panel, (level) => waveform(panel, level));
  return simdSweepEncoder(panel) ?? sweepEncoder(panel);
}

/** Two voltages and 256 subframes: Formulas 3 and 4 of Zhang et al. 2022. */
export const pwm: Scheme = { number: 1, bits: 1, codeVolts: (panel) => [0, panel.volts.drive], waveform, fastEncoder };
