import { InputError } from '../../common/errors.js';
import { driverFor } from '../../drive/driver.js';
import { topLevel, type Panel } from '../../model/panel.js';
import { evenShares, mean, nearestEntry } from '../curves.js';
import type { Reading } from '../reading.js';
import { oneForEachLevel, type ModuleResponse } from '../response.js';
import { fitVoltsCurves, type VoltsCurve } from './curves.js';
import { fitOptics, type FittedOptics } from './optics.js';

/** What a curve from a bench supply says of a panel, besides its LUTs. */
export interface BenchResult {
  /** The volts that the LUTs are for: the panel's, unless the curve stops short of those. */
  readonly drive: number;
  /** The least volts that give nearly all of the light. */
  readonly suggestedDrive: number;
  /** The highest volts that every layer was read at. */
  readonly mostVolts: number;
  readonly optics: FittedOptics;
}

/** The last of the light is not worth the volts that it takes, and a meter's noise hides where it ends. */
const NEARLY_ALL = 0.985;
/** A curve is continued by up to this share of its volts. */
const MOST_BEYOND = 0.025;
/** Under this share of its range, a layer looks closed. */
const CLOSED = 0.001;

/** The RMS volts of each level. */
function voltsOfLevels(panel: Panel): number[] {
  const { waveforms, codeVolts } = driverFor(panel);
  return waveforms
    .slice(0, topLevel(panel) + 1)
    .map((codes) => Math.sqrt(mean(Array.from(codes, (code) => codeVolts[code]! ** 2))));
}

/** The panel at other volts. Codes span the whole curve, since those of another panel may miss its threshold. */
function drivenAt(panel: Panel, drive: number, curves: readonly VoltsCurve[]): Panel {
  const opens = curves.reduce((least, curve) => Math.min(least, curve.voltsFor(CLOSED)), 0.9 * drive);
  const lowest = Math.max(0.1, opens);
  const codes =
    panel.volts.codes && evenShares(panel.volts.codes.length).map((share) => lowest + share * (drive - lowest));
  return { ...panel, volts: { ...panel.volts, drive, codes } };
}

/** Turns curves in volts into each level's light, on the panel as it will be driven. */
export function fromBench(
  source: string,
  readings: readonly Reading[],
  given: Panel,
): { panel: Panel; measured: ModuleResponse[]; bench: BenchResult } {
  const modules = fitVoltsCurves(source, readings, given);
  const all = modules.flatMap(({ curves }) => curves);
  const mostVolts = Number(all.reduce((least, curve) => Math.min(least, curve.mostVolts), Infinity).toFixed(2));
  const full = all.reduce((most, curve) => Math.max(most, curve.voltsFor(NEARLY_ALL)), 0);
  const suggestedDrive = Math.min(mostVolts, Math.ceil(full * 2) / 2);
  const drive = given.volts.drive > mostVolts * (1 + MOST_BEYOND) ? suggestedDrive : given.volts.drive;
  const unopened = all.find((curve) => drive < 1 || curve.voltsFor(0.05) > drive);
  if (unopened)
    throw new InputError(
      `${source}:${unopened.readings[0]!.line}:1: the curve hardly rises by ${drive} V, and needs ${suggestedDrive} V. Check its unit, or set volts.drive and volts.limit in the panel.`,
    );

  const panel = drivenAt(given, drive, all);
  const volts = voltsOfLevels(panel);
  const measured = modules.map(({ module, curves }) => ({
    module,
    layers: curves.map((curve) => {
      const reached = curve.readings.filter(({ supply }) => supply!.volts <= drive * (1 + MOST_BEYOND));
      const atLevels = reached.map((each) => ({ ...each, level: nearestEntry(volts, each.supply!.volts) }));
      return { readings: oneForEachLevel(atLevels), curve: volts.map((each) => curve.lightAt(each)) };
    }),
  }));
  const optics = fitOptics(
    panel.layers.map((_, layer) => modules.map(({ curves }) => curves[layer]!)),
    drive,
  );
  return { panel, measured, bench: { drive, suggestedDrive, mostVolts, optics } };
}
