import { InvalidArgumentError, Option, type Command } from 'commander';
import { existsSync } from 'node:fs';
import { basename, extname, resolve } from 'node:path';
import { calibrate, refuseUncalibrated } from '../../calibration/calibrate.js';
import type { Calibration, PanelResult } from '../../calibration/result.js';
import { CURVE_NAMES, type CurveName } from '../../calibration/curves.js';
import { calibrationSvg } from '../../calibration/plot.js';
import { calibratedKeys, profileYaml, type TemperatureRange } from '../../calibration/profile.js';
import { MAX_FRAMES, MAX_READINGS_BYTES, parseReadings } from '../../calibration/readings.js';
import { benchLines, cautions, checkTable, errorTable, seamLine, wallKeys } from '../../calibration/report.js';
import { wallWithPanels } from '../../calibration/wall.js';
import { InputError } from '../../common/errors.js';
import { readInputFile } from '../../files/read.js';
import { writeWholeFiles, type OutputFile } from '../../files/write.js';
import { counted, printable } from '../../common/text.js';
import type { Panel } from '../../model/panel.js';
import { loadPanelProfile } from '../../profile/panel.js';
import { loadWall } from '../../profile/wall.js';
import { aligned, print, say, sayCodePages } from '../print.js';

interface Options {
  readonly panel: string;
  readonly out: string;
  readonly curve: CurveName;
  readonly entries?: '64' | '256';
  readonly frames?: number;
  readonly temperature?: TemperatureRange;
  readonly svg?: string;
  readonly column?: string;
  readonly wall?: string;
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
  if (options.wall !== undefined && (options.out === '-' || !existsSync(options.wall)))
    throw new InputError('--wall makes a wall profile name the new panels, so it and --out must both be files');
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

const NOTES: Readonly<Record<Calibration['method'], string>> = {
  layers: 'The errors before and after are L* from the chosen curve, as the fit predicts them.',
  'stack-colour': 'The errors before and after are CIEDE2000 from even, neutral greys, as the fit predicts them.',
  'stack-luminance':
    'The errors before and after are CIEDE2000 from even greys, as the fit predicts them. Luminance cannot show a tint: for that, measure X, Y and Z.',
};

function report(panel: Panel, calibration: Calibration, { out, svg, wall }: Options): void {
  const { modules, seam, bench } = calibration;
  const isPiped = out === '-' || svg === '-';
  const tell = isPiped ? say : print;
  tell(aligned(errorTable(panel, calibration)));
  say(NOTES[calibration.method]);
  tell(`\n${aligned(checkTable(calibration))}`);
  say('Each check compares readings with a fit that did not use them.');
  if (seam) tell(`\n${seamLine(seam)}`);
  if (bench) tell(['', ...benchLines(panel, bench)].join('\n'));
  if (panel.scheme === 'epd-grey') say('On epd-grey, a column named lightness or luminance is taken as CIE L*.');
  if (calibration.general.isKept)
    say("The greys are nearly even already, so the panel's LUTs are kept: new ones from luminance could tint them.");
  for (const caution of cautions(panel, calibration)) say(caution);
  if (panel.colourLut) say('Warning: the panel keeps its colourLut, which was made for the old greys. Make it again.');
  if (out === '-') return;
  const beside = modules.length === 0 ? '' : `, and beside it a matched panel for ${counted(modules.length, 'module')}`;
  if (wall !== undefined) say(`Wrote ${out}${beside}. ${wall} now uses the result.`);
  else if (modules.length <= 1)
    say(`Wrote ${out}${beside}. Name ${out} as "panel" in the wall profile, or add --wall FILE.`);
  else say(`Wrote ${out}${beside}. Add --wall FILE to make a wall use them.`);
  if (modules.length === 0 || wall !== undefined) return;
  say('For a panel to each module, use these keys in place of "grid", with each module\'s true x and y:');
  tell(wallKeys(panel, calibration, (result) => basename(pathOf(out, result))));
}

function wallFile(name: string, { modules }: Calibration, out: string, panel: Panel): OutputFile {
  const wall = loadWall(name);
  const kindOf = ({ scheme, width, height, layers }: Panel): string =>
    `${scheme}, ${width}x${height}, ${layers.length}-layer`;
  if (kindOf(wall.panel) !== kindOf(panel))
    throw new InputError(`--panel is ${kindOf(panel)}, but the panel of ${name} is ${kindOf(wall.panel)}`);
  const byAddress = new Map(modules.map((result) => [result.module!, pathOf(out, result)]));
  return { path: wall.files[0]!, data: wallWithPanels(wall, out, byAddress) };
}

function run(readingsPath: string, options: Options): void {
  const { out, curve, frames, temperature, svg, column, wall } = options;
  const loaded = loadPanelProfile(options.panel);
  const { panel } = loaded;
  checkOptions(options, panel);
  const warn = (message: string): void => say(`Warning: ${message}`);
  const readings = parseReadings(readingsPath, readInputFile(readingsPath, MAX_READINGS_BYTES), panel, {
    column,
    warn,
  });
  sayCodePages([readingsPath, ...loaded.files]);
  const entries = options.entries && (Number(options.entries) as 64 | 256);
  const calibration = calibrate(panel, readings, { curve, entries, frames, source: readingsPath });
  if (out === '-' && calibration.modules.length > 1)
    throw new InputError('Readings by module give a file for each, so --out needs a file name');

  const comment = `Calibrated from ${printable(basename(readingsPath))} to the ${curve} curve by ewd-bridge.`;
  const files = [calibration.general, ...(out === '-' ? [] : calibration.modules)].map((result): OutputFile => {
    const keys = calibratedKeys(loaded, result, temperature, calibration.bench);
    const isJson = extname(out).toLowerCase() === '.json';
    const data = isJson ? `${JSON.stringify(keys, undefined, 2)}\n` : profileYaml(keys, comment);
    return { path: pathOf(out, result), data };
  });
  const add = (flag: string, file: OutputFile): void => {
    if (files.some(({ path }) => resolve(path) === resolve(file.path)))
      throw new InputError(`${flag} and another option would both write ${file.path}. Choose another name.`);
    files.push(file);
  };
  if (svg !== undefined) add('--svg', { path: svg, data: calibrationSvg(panel, calibration) });
  if (wall !== undefined) add('--wall', wallFile(wall, calibration, out, panel));
  writeWholeFiles(files, [readingsPath, ...loaded.files]);
  report(panel, calibration, options);
}

export function define(command: Command): void {
  const curve = new Option('--curve <curve>', 'the unit in which greys are made even');
  command
    .description('turn measured light into a panel profile with even, matched greys')
    .argument('<readings>', 'a CSV file from measure, a meter or a spreadsheet')
    .requiredOption('--panel <panel>', 'the panel that was measured: a path, or a bundled name')
    .requiredOption('--out <file>', 'the whole profile to write, as YAML or .json; - for standard output')
    .option('--wall <file>', 'change this wall profile to use the result')
    .option('--column <name>', 'the heading of the column that holds the light')
    .addOption(curve.choices(CURVE_NAMES).default('lightness'))
    .addOption(new Option('--entries <n>', 'the length of each LUT (default: 64 for pwm)').choices(['64', '256']))
    .option('--frames <n>', "for epd-grey, the frames from white to black (default: the panel's)", frameCount)
    .option(
      '--temperature <range>',
      'for epd-grey, save the table for these degrees Celsius, such as 5:15',
      temperatureRange,
    )
    .option('--svg <file>', 'plot the readings, and the greys before and after')
    .action(run);
}
