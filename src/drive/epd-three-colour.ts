import type { Panel } from '../model/panel.js';
import { joinStages, NEGATIVE, POSITIVE, RED, type Scheme, type Stage } from './scheme.js';

/** The stages of black, white and red, in that order. */
function stagesByLevel(panel: Panel): Stage[][] {
  const timing = panel.threeColour!;
  const frames = (ms: number): number => Math.round((ms * panel.rate) / 1000);
  const squareWave = (halves: number, halfMs: number): Stage[] =>
    Array.from({ length: halves }, (_, half) => [half % 2 === 0 ? POSITIVE : NEGATIVE, frames(halfMs)]);
  const black: Stage = [POSITIVE, frames(timing.blackMs)];
  const white: Stage = [NEGATIVE, frames(timing.whiteMs)];

  if (timing.method === 'fast') {
    const halfMs = 500 / timing.activationHz;
    const activation = squareWave(Math.round(timing.activationMs / halfMs), halfMs);
    const red: Stage[] = [
      [NEGATIVE, frames(timing.referenceMs)],
      [RED, frames(timing.redMs)],
    ];
    return [[black], [white], red].map((stages) => [...activation, ...stages]);
  }
  const { eraseMs, eraseRedMs, periodMs, cycles, redMs } = timing.traditional;
  const activation = squareWave(cycles * 2, periodMs / 2);
  return [
    [[NEGATIVE, frames(eraseMs)], ...activation, black],
    [[NEGATIVE, frames(eraseMs)], ...activation, white],
    [[NEGATIVE, frames(eraseRedMs)], ...activation, [RED, frames(redMs)]],
  ];
}

function waveform(panel: Panel, level: number): Uint8Array {
  const stages = stagesByLevel(panel);
  return joinStages(stages[level]!, Math.max(...stages.map((each) => joinStages(each).length)));
}

/** Zhang et al. 2022: a fast activation in place of erasing, then each colour's own stage. */
export const epdThreeColour: Scheme = {
  number: 4,
  bits: 2,
  codeVolts: ({ volts }) => [0, volts.drive, -volts.drive, volts.red!],
  waveform,
};
