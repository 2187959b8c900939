import type { z } from 'zod';
import { OPTICS_RANGES } from '../simulation/optics/settings.js';
import { amount, duration, section } from './fields.js';

type Key = keyof typeof OPTICS_RANGES;

const quantity = (key: Key, meaning: string): z.ZodType<number> =>
  amount(OPTICS_RANGES[key][0], OPTICS_RANGES[key][1]).describe(meaning);
const time = (key: Key, meaning: string): z.ZodType<number> =>
  duration(OPTICS_RANGES[key][0], OPTICS_RANGES[key][1]).describe(meaning);

const curve = {
  threshold: quantity('threshold', 'The volts at which the oil opens. Default 10, or 60% of `volts.drive` if less.'),
  closing: quantity('closing', 'The volts at which it closes. Default 80% of `threshold`.'),
  saturation: quantity('saturation', 'The volts at which it is fully open. Default `volts.drive`.'),
  gamma: quantity('gamma', "The curve's power. Default 2.4, or 4 for `pam-pwm`."),
};

const layer = section(curve).partial().describe("This layer's `threshold`, `closing`, `saturation` and `gamma`.");

export const opticsSchema = section({
  ...curve,
  cyan: layer,
  magenta: layer,
  yellow: layer,
  response: time('response', "The oil's time constant. Default 8 ms."),
  trapping: quantity('trapping', 'The share of the volts that trapped charge comes to cancel. Default 0.1.'),
  trapTime: time('trapTime', 'Its time constant. Default 10 s.'),
  releaseAfter: time('releaseAfter', 'The time at 0 V before charge starts to leave. Default 1 ms.'),
  releaseTime: time('releaseTime', 'The time constant of its leaving. Default 1 ms.'),
  dark: quantity('dark', "Black's share of white's light. Default 0.02, or 0.03 on e-paper."),
  crosstalk: quantity('crosstalk', 'The share that a closed layer takes from the other primaries. Default 0.08.'),
  travel: time('travel', "E-paper's time from white to black. Default 300 ms, or 500 ms with red."),
  redTravel: time('redTravel', 'Its time to turn red. Default 2,260 ms.'),
}).partial();
