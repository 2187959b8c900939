import { grouped } from '../common/maps.js';
import { InputError } from '../common/errors.js';
import { counted } from '../common/text.js';
import { topLevel, type Panel } from '../model/panel.js';
import { lightness, luminanceOfLightness } from '../simulation/optics/light.js';
import { median } from './curves.js';
import { fitRising } from './fit.js';
import type { Reading } from './reading.js';
import { refuse } from './readings.js';

/** The light of one layer of one module, against its drive level. */
export interface Response {
  /** One reading for each level that was measured, in rising order. */
  readonly readings: readonly Reading[];
  /** The fitted luminance at every level; on `epd-grey`, after every number of frames. */
  readonly curve: readonly number[];
}

export interface ModuleResponse {
  readonly module: number | undefined;
  readonly layers: readonly Response[];
}

export const LEAST_LEVELS = 5;
/** The readings must reach this share of the top level. The rest of the curve is continued from them. */
export const LEAST_REACH = 0.95;
/** A step backwards of this share of the range, and as much again of the reading, is more than noise. */
const NOISE_SHARE = 0.04;

export function oneForEachLevel(readings: readonly Reading[]): Reading[] {
  return [...grouped(readings, ({ level }) => level).values()]
    .map((repeats) => ({ ...repeats[0]!, luminance: median(repeats.map(({ luminance }) => luminance)) }))
    .sort((a, b) => a.level - b.level);
}

export type Fault = [reading: Reading, cause: string];

function tooFew(readings: readonly Reading[], last: number, isGrey: boolean): Fault | undefined {
  const [step, first, highest] = [isGrey ? 'frame' : 'level', readings[0]!, readings.at(-1)!];
  if (readings.length < LEAST_LEVELS)
    return [highest, `has too few readings: ${counted(readings.length, step)}, and a curve needs ${LEAST_LEVELS}`];
  if (first.level !== 0)
    return [first, `has too few readings: they start at ${step} ${first.level}. Measure ${step} 0.`];
  if (highest.level >= (isGrey ? last : last * LEAST_REACH)) return undefined;
  const cure = isGrey
    ? `Measure up to frame ${last}, or add --frames ${highest.level}.`
    : `Measure up to level ${last}.`;
  return [highest, `has too few readings: they stop at ${step} ${highest.level}. ${cure}`];
}

/** Light must rise with the level, or on `epd-grey`, fall with the frames. */
export function wrongWay(readings: readonly Reading[], isGrey: boolean): Fault | undefined {
  const values = readings.map(({ luminance }) => (isGrey ? lightness(luminance) : luminance));
  const [range, direction] = [Math.max(...values) - Math.min(...values), isGrey ? -1 : 1];
  const describe = (at: number): string =>
    `${Number(values[at]!.toPrecision(5))} at ${readings[at]!.supply?.text ?? `${isGrey ? 'frame' : 'level'} ${readings[at]!.level}`}`;
  const rule = isGrey
    ? 'Lightness must fall as frames darken the white'
    : `Light must rise with the ${readings[0]!.supply ? 'volts' : 'level'}`;
  let furthest = 0;
  for (const [at, value] of values.entries()) {
    const gain = direction * (value - values[furthest]!);
    if (gain > 0) furthest = at;
    if (-gain <= NOISE_SHARE * (range + values[furthest]!)) continue;
    const from = `${describe(furthest)} (row ${readings[furthest]!.line})`;
    return [readings[at]!, `${isGrey ? 'rises' : 'falls'} from ${from} to ${describe(at)}. ${rule}: check both rows.`];
  }
  const end = values.length - 1;
  if (direction * (values[end]! - values[0]!) > NOISE_SHARE * Math.max(...values)) return undefined;
  return [readings[end]!, `is flat, from ${describe(0)} to ${describe(end)}. ${rule}: check that it was driven.`];
}

/** The fit is made in L*, where an error counts as much as it shows. */
export function fitCurve(readings: readonly Reading[], last: number, panel: Panel): number[] {
  // A darkening film is fitted upside down, as a rise.
  const turned = (value: number): number => (panel.scheme === 'epd-grey' ? 100 - value : value);
  const brightest = Math.max(...readings.map(({ luminance }) => luminance));
  const points = readings
    // Level 1 of pam-pwm is half at 0 V, so it is off the curve that the other levels lie on.
    .filter(({ level }) => level !== 1 || panel.scheme !== 'pam-pwm')
    .map(({ level, luminance }) => ({ x: level, y: turned(lightness(luminance / brightest)) }));
  return fitRising(points, last).map((y) => brightest * luminanceOfLightness(Math.max(0, turned(y))));
}

/** A curve for each layer of each module, in address order. `source` names the readings in errors. */
export function fitResponses(source: string, all: readonly Reading[], panel: Panel, frames: number): ModuleResponse[] {
  if (all.length === 0) throw new InputError(`${source}:1:1: too few readings: there are none under the header`);
  const isGrey = panel.scheme === 'epd-grey';
  const last = isGrey ? frames : topLevel(panel);
  const mistakes: string[] = [];
  const modules = [...grouped(all, ({ module }) => module)].map(([module, own]) => ({
    module,
    layers: panel.layers.map(({ colour }, layer) => {
      const readings = oneForEachLevel(own.filter((reading) => reading.layer === layer));
      const fault: Fault | undefined =
        readings.length === 0
          ? [own.at(-1)!, 'has too few readings: none. Measure every layer.']
          : (tooFew(readings, last, isGrey) ?? wrongWay(readings, isGrey));
      const name = module === undefined ? colour : `${colour} of module ${module}`;
      if (fault) mistakes.push(`${source}:${fault[0].line}:1: ${name} ${fault[1]}`);
      return readings;
    }),
  }));
  refuse(mistakes);
  return modules
    .sort((a, b) => a.module! - b.module!)
    .map(({ module, layers }) => ({
      module,
      layers: layers.map((readings) => ({ readings, curve: fitCurve(readings, last, panel) })),
    }));
}
