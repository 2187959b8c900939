import { InvalidArgumentError, Option, type Command } from 'commander';
import { basename, extname, resolve } from 'node:path';
import { calibrate, refuseUncalibrated, type Calibration, type PanelResult } from '../../calibration/calibrate.js';
import { CURVE_NAMES, type CurveName } from '../../calibration/curves.js';
import { calibrationSvg } from '../../calibration/plot.js';
import { calibratedKeys, profileYaml, type TemperatureRange } from '../../calibration/profile.js';
import { MAX_FRAMES, MAX_READINGS_BYTES, parseReadings } from '../../calibration/readings.js';
import { cautions, errorTable, wallKeys } from '../../calibration/report.js';
import { InputError } from '../../common/errors.js';
import { readInputFile } from '../../files/read.js';
import { writeWholeFiles, type OutputFile } from '../../files/write.js';
import { counted, printable } from '../../common/text.js';
import type { Panel } from '../../model/panel.js';
import { loadPanelProfile } from '../../profile/panel.js';
import { aligned, print, say } from '../print.js';

interface Options {
  readonly panel: string;
  readonly out: string;
  readonly curve: CurveName;
  readonly entries?: '64' | '256';
  readonly frames?: number;
  readonly temperature?: TemperatureRange;
  readonly svg?: string;
}

function frameCount(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_FRAMES) return Number(text);
  throw new InvalidArgumentError(`Write a whole number from 1 to ${MAX_FRAMES}.`);
}

function temperatureRange(text: string): TemperatureRange {
  const match = /^(-?\d+(?:\.\d+)?):(-?\d+(?:\.\d+)?)$/.exec(text);
  const [from, to] = [Number(match?.[1]), Number(match?.[2])];
  if (from >= -100 && from < to && to <= 150) return { from, to };
  throw new InvalidArgumentError('Write a rising range within -100 and 150 degrees Celsius, such as 5:15.');
}

function checkOptions(options: Options, panel: Panel): void {
  refuseUncalibrated(panel);
  for (const name of ['frames', 'temperature'] as const) {
    if (options[name] !== undefined && panel.scheme !== 'epd-grey')
      throw new InputError(`--${name} is only for epd-grey, and this panel is ${panel.scheme}`);
  }
  if (options.entries && panel.scheme !== 'pwm' && panel.layers.length === 1)
    throw new InputError(`--entries sets the length of a LUT, and calibrating this ${panel.scheme} panel makes none`);
}

/** `tile.yaml` for the panel in general, and beside it `tile-module-3.yaml`. */
function pathOf(out: string, { module }: PanelResult): string {
  const extension = extname(out);
  return module === undefined ? out : `${out.slice(0, out.length - extension.length)}-module-${module}${extension}`;
}

function report(panel: Panel, calibration: Calibration, out: string): void {
  const { modules } = calibration;
  const tell = out === '-' ? say : print;
  tell(aligned(errorTable(panel, calibration)));
  say('Errors are L* from the chosen curve. "After" is predicted from the fit: measure again to check it.');
  if (panel.scheme === 'epd-grey') say('The readings were taken as CIE L*, as they always are for epd-grey.');
  for (const caution of cautions(panel, calibration)) say(caution);
  if (modules.length === 0) {
    if (out !== '-') say(`Wrote ${out}. Name it as "panel" in the wall profile.`);
    return;
  }
  say(`Wrote ${out}, and beside it a matched panel for each of ${counted(modules.length, 'module')}.`);
  say('In a wall profile in that folder, use these keys in place of "grid", with each module\'s true x and y:');
  print(wallKeys(panel, calibration, (result) => basename(pathOf(out, result))));
}

function run(readingsPath: string, options: Options): void {
  const { out, curve, frames, temperature, svg } = options;
  const loaded = loadPanelProfile(options.panel);
  const { panel } = loaded;
  checkOptions(options, panel);
  const readings = parseReadings(readingsPath, readInputFile(readingsPath, MAX_READINGS_BYTES), panel);
  const entries = options.entries && (Number(options.entries) as 64 | 256);
  const calibration = calibrate(panel, readings, { curve, entries, frames, source: readingsPath });
  if (out === '-' && calibration.modules.length > 0)
    throw new InputError('Readings by module give a file for each, so --out needs a file name');

  const comment = `Calibrated from ${printable(basename(readingsPath))} to the ${curve} curve by ewd-bridge.`;
  const profiles = [calibration.general, ...calibration.modules].map((result) => {
    const keys = calibratedKeys(loaded, result, temperature);
    const isJson = extname(out).toLowerCase() === '.json';
    const data = isJson ? `${JSON.stringify(keys, undefined, 2)}\n` : profileYaml(keys, comment);
    return { path: pathOf(out, result), data };
  });
  const files: OutputFile[] = out === '-' ? [] : [...profiles];
  if (svg !== undefined) {
    if (files.some(({ path }) => resolve(path) === resolve(svg)))
      throw new InputError(`--svg and --out would both write ${svg}. Choose another name.`);
    files.push({ path: svg, data: calibrationSvg(panel, calibration) });
  }
  writeWholeFiles(files, [readingsPath, ...loaded.files]);
  if (out === '-') process.stdout.write(profiles[0]!.data);
  report(panel, calibration, out);
}

export function define(command: Command): void {
  const curve = new Option('--curve <CURVE>', 'the unit in which greys are made even');
  command
    .description('Turn measured light into a panel profile with even, matched greys.')
    .argument(
      '<READINGS.csv>',
      'columns layer, level, luminance, and optionally module; for epd-grey, frame, lightness',
    )
    .requiredOption('--panel <PANEL>', 'the panel that was measured: a path, or a bundled name')
    .requiredOption('--out <FILE>', 'the whole profile to write, as YAML or .json; - for standard output')
    .addOption(curve.choices(CURVE_NAMES).default('lightness'))
    .addOption(new Option('--entries <N>', 'the length of each LUT (default: 64 for pwm)').choices(['64', '256']))
    .option('--frames <N>', "epd-grey: the frames from white to black (default: the panel's)", frameCount)
    .option('--temperature <FROM:TO>', 'epd-grey: save the table for this range of degrees Celsius', temperatureRange)
    .option('--svg <FILE>', 'plot the readings, and the greys before and after')
    .action(run);
}
