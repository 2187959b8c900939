import type { Panel } from '../model/panel.js';
import { joinStages, NEGATIVE, POSITIVE, type Scheme, type Stage } from './scheme.js';

function waveform(panel: Panel, level: number): Uint8Array {
  const { method, clear, table } = panel.grey!;
  const row = table[level]!;
  const clearing: Stage[] =
    method === 'white-first'
      ? [[POSITIVE, clear]]
      : [
          [NEGATIVE, row.length],
          [POSITIVE, row.length],
        ];
  return joinStages([...clearing, ...row.map((bit): Stage => [bit ? NEGATIVE : 0, 1])]);
}

/** Lu and Wey 2012: clear to white, then darken for as many frames as the table says. */
export const epdGrey: Scheme = {
  number: 3,
  bits: 2,
  codeVolts: ({ volts }) => [0, volts.drive, -volts.drive],
  waveform,
};
