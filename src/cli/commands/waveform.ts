import { InvalidArgumentError, type Command } from 'commander';
import { formatDuration } from '../../common/duration.js';
import { InputError } from '../../common/errors.js';
import { writeWholeFiles } from '../../files/write.js';
import { topLevel, type Panel } from '../../model/panel.js';
import { subframeMs, traceLevel, type Sample } from '../../simulation/optics/trace.js';
import { waveformSvg } from '../../simulation/optics/waveform-plot.js';
import { loadPanelProfile } from '../../profile/panel.js';
import { durationArgument } from '../arguments.js';

interface Options {
  readonly level: string;
  readonly layer?: string;
  readonly for?: number;
  readonly temperature?: number;
  readonly svg?: string;
}

const MOST_ROWS = 4_000_000;
const INKS = ['black', 'white', 'red'];

function celsius(text: string): number {
  if (!/^[-+]?\d+(\.\d+)?$/.test(text)) throw new InvalidArgumentError('Write degrees Celsius as a number, such as 5.');
  return Number(text);
}

function levelOf(text: string, { scheme }: Panel): number {
  const hasInks = scheme === 'epd-three-colour';
  if (hasInks && INKS.includes(text.toLowerCase())) return INKS.indexOf(text.toLowerCase());
  if (/^\d+$/.test(text) && Number(text) <= topLevel(scheme)) return Number(text);
  const names = hasInks ? ` (${INKS.join(', ')})` : '';
  throw new InputError(
    `--level must be a whole number from 0 to ${topLevel(scheme)}${names} for ${scheme}, not ${text}`,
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

export function define(command: Command): void {
  command
    .description("Print one pixel's volts and modelled light against time, as CSV.")
    .argument('<PANEL>', "a panel profile's path, or a bundled name")
    .requiredOption('--level <N>', 'the drive level, after the LUT; on three-colour e-paper also black, white or red')
    .option('--layer <COLOUR>', 'the layer whose light is modelled (default: the first)')
    .option(
      '--for <DURATION>',
      'follow the pixel from rest, with resets (default: one cycle or update)',
      durationArgument,
    )
    .option('--temperature <C>', "picks an e-paper panel's waveform table", celsius)
    .option('--svg <FILE>', 'also plot it')
    .action(async (name: string, options: Options) => {
      const { panel, files } = loadPanelProfile(name, options.temperature);
      const level = levelOf(options.level, panel);
      const trace = { layer: layerOf(options.layer, panel), forMs: options.for };
      const longestMs = Math.floor(MOST_ROWS * subframeMs(panel));
      if (trace.forMs !== undefined && trace.forMs > longestMs)
        throw new InputError(
          `--for may be at most ${formatDuration(longestMs)} on this panel, which is 4 million rows`,
        );
      if (options.svg !== undefined)
        writeWholeFiles([{ path: options.svg, data: waveformSvg(panel, level, trace) }], files);
      await printCsv(traceLevel(panel, level, trace), panel.scheme === 'epd-three-colour');
    });
}
