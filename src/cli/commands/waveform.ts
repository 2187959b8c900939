import { InvalidArgumentError, Option, type Command } from 'commander';
import { formatDuration } from '../../common/duration.js';
import { InputError } from '../../common/errors.js';
import { STANDARD_OUTPUT, writeWholeFiles } from '../../files/write.js';
import { WAVEFORM_FORMATS, type WaveformFormat } from '../../firmware/waveform-files.js';
import { topLevel, type Panel } from '../../model/panel.js';
import { subframeMs, traceLevel, type Sample } from '../../simulation/optics/trace.js';
import { waveformSvg } from '../../simulation/optics/waveform-plot.js';
import { loadPanelProfile } from '../../profile/panel.js';
import { durationArgument } from '../arguments.js';
import { exportWaveform } from './waveform/export.js';

interface Options {
  readonly level?: string;
  readonly layer?: string;
  readonly for?: number;
  readonly temperature?: number;
  readonly svg?: string;
  readonly export?: WaveformFormat;
  readonly out?: string;
}

const MOST_ROWS = 4_000_000;
const INKS = ['black', 'white', 'red'];

function celsius(text: string): number {
  if (!/^[-+]?\d+(\.\d+)?$/.test(text)) throw new InvalidArgumentError('Write degrees Celsius as a number, such as 5.');
  return Number(text);
}

function levelOf(text: string, panel: Panel): number {
  const { scheme } = panel;
  const hasInks = scheme === 'epd-three-colour';
  if (hasInks && INKS.includes(text.toLowerCase())) return INKS.indexOf(text.toLowerCase());
  if (/^\d+$/.test(text) && Number(text) <= topLevel(panel)) return Number(text);
  const names = hasInks ? ` (${INKS.join(', ')})` : '';
  throw new InputError(
    `--level must be a whole number from 0 to ${topLevel(panel)}${names} for ${scheme}, not ${text}`,
  );
}

function layerOf(name: string | undefined, { layers }: Panel): number {
  const colours = layers.map(({ colour }) => colour);
  const layer = name === undefined ? 0 : colours.indexOf(name.toLowerCase());
  if (layer < 0) throw new InputError(`This panel has no layer ${name!}. It has ${colours.join(', ')}.`);
  return layer;
}

/** False once the reader has gone. */
const write = (text: string): Promise<boolean> =>
  new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));

async function printCsv(samples: Iterable<Sample>, hasRed: boolean): Promise<void> {
  let text = `time_ms,volts,code,modelled_light${hasRed ? ',modelled_redness' : ''}\n`;
  for (const { ms, volts, code, light, redness } of samples) {
    text += `${Number(ms.toFixed(6))},${volts},${code},${light.toFixed(5)}${hasRed ? `,${redness.toFixed(5)}` : ''}\n`;
    if (text.length < 65_536) continue;
    if (!(await write(text))) return;
    text = '';
  }
  await write(text);
}

async function trace(name: string, options: Options): Promise<void> {
  if (options.level === undefined) throw new InputError('Give --level for the level to follow, or --export.');
  if (options.out !== undefined) throw new InputError('--out goes only with --export. The CSV is printed.');
  const { panel, files } = loadPanelProfile(name, options.temperature);
  if (panel.factory)
    throw new InputError("This panel's controller plays its maker's waveforms, which are not known here.");
  const level = levelOf(options.level, panel);
  const span = { layer: layerOf(options.layer, panel), forMs: options.for };
  const longestMs = Math.floor(MOST_ROWS * subframeMs(panel));
  if (span.forMs !== undefined && span.forMs > longestMs)
    throw new InputError(`--for may be at most ${formatDuration(longestMs)} on this panel, which is 4 million rows`);
  if (options.svg !== undefined) writeWholeFiles([{ path: options.svg, data: waveformSvg(panel, level, span) }], files);
  if (options.svg !== STANDARD_OUTPUT)
    await printCsv(traceLevel(panel, level, span), panel.scheme === 'epd-three-colour');
}

export function define(command: Command): void {
  command
    .description("print one pixel's volts and modelled light against time as CSV, or export an e-paper waveform")
    .argument('<panel>', 'a panel profile, or the name of a bundled one')
    .option('--level <n>', 'the drive level, after the LUT; on three-colour e-paper also black, white or red')
    .option('--layer <colour>', 'the layer whose light is modelled (default: the first)')
    .option(
      '--for <duration>',
      'follow the pixel from rest, with resets (default: one cycle or update)',
      durationArgument,
    )
    .option('--temperature <degrees>', "degrees Celsius, which pick an e-paper panel's waveform table", celsius)
    .option('--svg <file>', 'also plot it')
    .addOption(
      new Option('--export <format>', "write an epd-grey panel's whole waveform for an open controller")
        .choices(WAVEFORM_FORMATS)
        .conflicts(['level', 'layer', 'for', 'svg']),
    )
    .option('--out <path>', "the export's file or folder (default: standard output for epdiy, this folder for iwf)")
    .action(async (name: string, options: Options) => {
      if (options.export) exportWaveform(name, options.export, options);
      else await trace(name, options);
    });
}
