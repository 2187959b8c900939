import type { z } from 'zod';
import { OPTICS_RANGES } from '../simulation/optics/settings.js';
import { amount, duration, section } from './fields.js';

type Key = keyof typeof OPTICS_RANGES;

const quantity = (key: Key, meaning: string): z.ZodType<number> =>
  amount(OPTICS_RANGES[key][0], OPTICS_RANGES[key][1]).describe(meaning);
const time = (key: Key, meaning: string): z.ZodType<number> =>
  duration(OPTICS_RANGES[key][0], OPTICS_RANGES[key][1]).describe(meaning);

const curve = {
  threshold: quantity('threshold', 'The volts at which the oil opens. Default 10, or 60% of volts.drive if less.'),
  closing: quantity('closing', 'The volts at which open oil closes again. Default 80% of the threshold.'),
  saturation: quantity('saturation', 'The volts at which the oil is fully open. Default volts.drive.'),
  gamma: quantity('gamma', 'The power of the curve between closing and saturation. Default 2.4, or 4 for pam-pwm.'),
};

const layer = section(curve).partial().describe("This layer's own curve.");

export const opticsSchema = section({
  ...curve,
  cyan: layer,
  magenta: layer,
  yellow: layer,
  response: time('response', 'The time constant of the oil. Default 8ms.'),
  trapping: quantity('trapping', 'The share of the volts that trapped charge cancels in the end. Default 0.1.'),
  trapTime: time('trapTime', 'The time constant of trapping. Default 10s.'),
  releaseAfter: time('releaseAfter', 'How long 0 V must last before charge starts to leave. Default 1ms.'),
  releaseTime: time('releaseTime', 'The time constant with which it then leaves. Default 1ms.'),
  dark: quantity('dark', 'The light of black as a share of white. Default 0.02, or 0.03 on e-paper.'),
  crosstalk: quantity('crosstalk', 'The share that a closed layer takes from the other primaries. Default 0.08.'),
  travel: time('travel', 'E-paper: the time from white to black at full drive. Default 300ms, or 500ms with red.'),
  redTravel: time('redTravel', 'epd-three-colour: the time in which red rises fully. Default 2260ms.'),
}).partial();
