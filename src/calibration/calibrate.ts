import { InputError } from '../common/errors.js';
import type { Panel } from '../model/panel.js';
import { fromBench } from './bench/panel.js';
import { correctCodes, correctLuts, correctTable } from './correct.js';
import { evenShares, Goal, mean, type CurveName } from './curves.js';
import { noiseOf } from './denoise.js';
import { checkLayer } from './held-out.js';
import { deadZoneOf, summarised } from './result.js';
import type { Calibration, CalibrationOptions, Greys, LayerResult, PanelResult } from './result.js';
import type { Reading } from './reading.js';
import { fitResponses, type ModuleResponse } from './response.js';
import { worstSeam, type Seam } from './seam.js';
import { calibrateStack } from './stack/calibrate.js';

export function refuseUncalibrated(panel: Panel): void {
  if (panel.factory)
    throw new InputError("An epd-factory panel's greys come from its maker's waveforms, so they cannot be calibrated.");
  if (panel.scheme === 'epd-three-colour')
    throw new InputError('An epd-three-colour panel has no greys to calibrate. Tune the timings under "waveform".');
}

/** The range that every module reaches: from the lightest black to the darkest white. */
function sharedGoal(modules: readonly ModuleResponse[], layer: number, curve: CurveName, source: string): Goal {
  const ranges = modules.map(({ module, layers }) => {
    const { curve: lights, readings } = layers[layer]!;
    return { module, line: readings[0]!.line, black: Math.min(...lights), white: Math.max(...lights) };
  });
  const lightest = ranges.reduce((a, b) => (b.black > a.black ? b : a));
  const dimmest = ranges.reduce((a, b) => (b.white < a.white ? b : a));
  if (dimmest.white > lightest.black * 1.02) return new Goal(curve, lightest.black, dimmest.white);
  const cause =
    lightest === dimmest
      ? 'the curve is flat over the range that the panel uses'
      : `the modules share no range: module ${lightest.module!}'s black is as light as module ${dimmest.module!}'s white. Measure them in the same light and unit.`;
  throw new InputError(`${source}:${lightest.line}:1: ${cause}`);
}

function meanResponse(modules: readonly ModuleResponse[]): ModuleResponse {
  const layers = modules[0]!.layers.map(({ curve }, layer) => ({
    readings: [],
    curve: curve.map((_, level) => mean(modules.map((module) => module.layers[layer]!.curve[level]!))),
  }));
  return { module: undefined, layers };
}

/** Layers that were read by themselves differ only in lightness. */
function seamOf(modules: readonly PanelResult[]): Seam | undefined {
  const seams = (modules[0]?.layers ?? []).flatMap((_, layer) => {
    const greys = modules.map(({ module, layers }) => {
      const { after, readings, goal } = layers[layer]!;
      const error = noiseOf(readings.map(({ level, luminance }) => ({ x: level, y: goal.lightnessOf(luminance) })));
      return { module: module!, greys: after.lightness.map((value) => ({ colour: [value, 0, 0] as const, error })) };
    });
    return worstSeam(greys) ?? [];
  });
  return seams.sort((a, b) => b.difference - a.difference)[0];
}

/** Works out the keys that make a panel's greys even. Throws an InputError if the readings cannot give a curve. */
export function calibrate(panel: Panel, readings: readonly Reading[], options: CalibrationOptions = {}): Calibration {
  refuseUncalibrated(panel);
  const { curve = 'lightness', entries = panel.scheme === 'pwm' ? 64 : 256, source = 'readings' } = options;
  const chosen = { curve, entries, source };
  if (readings[0]?.supply) {
    const { panel: driven, measured, bench } = fromBench(source, readings, panel);
    return { ...calibrateLayers(driven, measured, chosen), bench };
  }
  const frames = options.frames ?? panel.grey?.table[0]!.length ?? 0;
  return (
    calibrateStack(panel, readings, chosen) ??
    calibrateLayers(panel, fitResponses(source, readings, panel, frames), chosen)
  );
}

function calibrateLayers(
  panel: Panel,
  measured: readonly ModuleResponse[],
  { curve, entries, source }: Required<Omit<CalibrationOptions, 'frames'>>,
): Calibration {
  const goals = panel.layers.map((_, layer) => sharedGoal(measured, layer, curve, source));
  const correct = panel.scheme === 'pwm' ? correctLuts : panel.scheme === 'pam-pwm' ? correctCodes : correctTable;
  const wanted: number[][] = [];
  // Electrowetting black is 0 V on every module, whatever the others' black is like.
  const firstAdjustable = panel.scheme === 'epd-grey' ? 0 : 1;

  const judge = (lights: readonly number[], layer: number): Greys => {
    const goal = goals[layer]!;
    const even = (wanted[layer] ??= evenShares(lights.length).map((at) => goal.lightnessOf(goal.luminanceAt(at))));
    const lightness = lights.map((light) => goal.lightnessOf(light));
    const errors = lightness.map((value, grey) => Math.abs(value - even[grey]!)).slice(firstAdjustable);
    return summarised(lightness, errors);
  };
  const resultOf = ({ module, layers }: ModuleResponse): PanelResult => {
    const correction = correct({ panel, curves: layers.map((layer) => layer.curve), goals, entries });
    const results = layers.map((response, layer): LayerResult => {
      const goal = goals[layer]!;
      return {
        ...response,
        colour: panel.layers[layer]!.colour,
        goal,
        deadZone: deadZoneOf(response.curve, goal),
        before: judge(correction.before[layer]!, layer),
        after: judge(correction.after[layer]!, layer),
      };
    });
    return {
      module,
      correction,
      layers: results,
      // A getter, because cross-validation costs five more fits, and some callers want only the LUTs.
      get checks() {
        return results.flatMap((result) => checkLayer(result, result.colour, panel));
      },
    };
  };

  if (measured[0]!.module === undefined) return { method: 'layers', general: resultOf(measured[0]!), modules: [] };
  const modules = measured.map(resultOf);
  return { method: 'layers', general: resultOf(meanResponse(measured)), modules, seam: seamOf(modules) };
}
