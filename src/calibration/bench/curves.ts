import { grouped } from '../../common/maps.js';
import { counted } from '../../common/text.js';
import type { Panel } from '../../model/panel.js';
import { lightness, luminanceOfLightness } from '../../simulation/optics/light.js';
import { positionOf, valueAt } from '../curves.js';
import { fitRising } from '../fit.js';
import type { Reading } from '../reading.js';
import { refuse } from '../readings.js';
import { LEAST_LEVELS, oneForEachLevel, wrongWay, type Fault } from '../response.js';

/** A curve is fitted in this many steps from 0 V to its highest reading. */
const STEPS = 1000;
/** Readings that start above 0 V must begin by rising less than this share of their range. */
const FLAT_SHARE = 0.02;

/** One layer's light against its RMS volts. */
export class VoltsCurve {
  /** One for each voltage, in rising order. */
  readonly readings: readonly Reading[];
  readonly mostVolts: number;
  readonly #lights: readonly number[];

  /** The readings' levels are steps of the fit. */
  constructor(readings: readonly Reading[]) {
    this.readings = readings;
    this.mostVolts = readings.at(-1)!.supply!.volts;
    const brightest = Math.max(...readings.map(({ luminance }) => luminance));
    const points = readings.map(({ level, luminance }) => ({ x: level, y: lightness(luminance / brightest) }));
    const fromZero = points[0]!.x === 0 ? points : [{ ...points[0]!, x: 0 }, ...points];
    this.#lights = fitRising(fromZero, STEPS).map((y) => brightest * luminanceOfLightness(Math.max(0, y)));
  }

  lightAt(volts: number): number {
    return valueAt(this.#lights, (volts / this.mostVolts) * STEPS);
  }

  /** The least volts that give this share of the way from its black to its white. */
  voltsFor(share: number): number {
    const [black, white] = [this.#lights[0]!, this.#lights[STEPS]!];
    return (positionOf(this.#lights, black + share * (white - black)) / STEPS) * this.mostVolts;
  }
}

function faultOf(readings: readonly Reading[]): Fault | undefined {
  if (readings.length < LEAST_LEVELS)
    return [
      readings.at(-1)!,
      `has too few readings: ${counted(readings.length, 'step')}, and a curve needs ${LEAST_LEVELS}`,
    ];
  const [first, second, last] = [readings[0]!, readings[1]!, readings.at(-1)!];
  const isOpen =
    first.level > 0 && second.luminance - first.luminance > FLAT_SHARE * (last.luminance - first.luminance);
  const noBlack: Fault = [
    first,
    `is already rising at ${first.supply!.text}, so its black is not known. Measure it at 0 too.`,
  ];
  return wrongWay(readings, false) ?? (isOpen ? noBlack : undefined);
}

export interface ModuleCurves {
  readonly module: number | undefined;
  readonly curves: readonly VoltsCurve[];
}

/** A curve for each layer of each module, in address order. Throws an InputError that names each bad row. */
export function fitVoltsCurves(source: string, all: readonly Reading[], panel: Panel): ModuleCurves[] {
  const mistakes = new Map<number, string>();
  const modules = [...grouped(all, ({ module }) => module)].map(([module, own]) => ({
    module,
    layers: panel.layers.map(({ colour }, layer) => {
      const ofLayer = own.filter((reading) => reading.layer === layer);
      const most = ofLayer.reduce((volts, { supply }) => Math.max(volts, supply!.volts), Number.MIN_VALUE);
      const readings = oneForEachLevel(
        ofLayer.map((each) => ({ ...each, level: Math.round((each.supply!.volts / most) * STEPS) })),
      );
      const fault: Fault | undefined =
        readings.length === 0 ? [own.at(-1)!, 'has no curve. Name every layer, or none.'] : faultOf(readings);
      const isShared = new Set(own.map(({ line, luminance }) => `${line} ${luminance}`)).size === ofLayer.length;
      const name = `${isShared ? 'the curve' : colour}${module === undefined ? '' : ` of module ${module}`}`;
      if (fault) mistakes.set(fault[0].line, `${source}:${fault[0].line}:1: ${name} ${fault[1]}`);
      return readings;
    }),
  }));
  refuse([...mistakes.values()]);
  return modules
    .sort((a, b) => a.module! - b.module!)
    .map(({ module, layers }) => ({ module, curves: layers.map((readings) => new VoltsCurve(readings)) }));
}
