import { InputError } from '../common/errors.js';
import type { Panel } from '../model/panel.js';
import { epdGrey } from '../drive/epd-grey.js';
import { NEGATIVE, POSITIVE } from '../drive/scheme.js';
import { PanelFiles } from '../profile/panel-file.js';
import { loadPanel } from '../profile/panel.js';

export const WAVEFORM_FORMATS = ['epdiy', 'iwf'] as const;
export type WaveformFormat = (typeof WAVEFORM_FORMATS)[number];

const GREYS = Array.from({ length: 16 }, (_, grey) => grey);
/** Both formats wait on 0, darken on 1 and lighten on 2. */
const THEIR_CODES: Readonly<Record<number, number>> = { 0: 0, [NEGATIVE]: 1, [POSITIVE]: 2 };
/** The mode that clears and then draws 16 greys. */
const GC16 = { number: 2, name: 'GC16' };
/** Both formats need a range, and a controller uses the nearest that it has. */
const ONLY_RANGE = { from: 0, to: 50 };
/** What Glider's assembler reads. */
const IWF_MOST = { frames: 500, ranges: 32 };

/** The waveform for one range of whole degrees Celsius, in the controllers' codes: `[new grey][frame]`. */
export interface WaveformRange {
  readonly from: number;
  readonly to: number;
  readonly codes: readonly (readonly number[])[];
}

/** Files for one folder. The first is the one that a reader is given. */
export type WaveformFiles = readonly { readonly name: string; readonly text: string }[];

const codesOf = (panel: Panel): number[][] =>
  GREYS.map((grey) => Array.from(epdGrey.waveform(panel, grey), (code) => THEIR_CODES[code]!));

/** Every table of a panel profile, from cold to warm; or with a temperature, that one alone. */
export function waveformRanges(nameOrPath: string, temperature?: number): WaveformRange[] {
  const panel = loadPanel(nameOrPath, temperature);
  if (panel.scheme !== 'epd-grey')
    throw new InputError(`--export writes the waveform of an epd-grey panel, and this panel is ${panel.scheme}.`);
  const tables = new PanelFiles([]).read(nameOrPath, '.')?.settings.waveform?.tables ?? [];
  if (temperature !== undefined || tables.length === 0) return [{ ...ONLY_RANGE, codes: codesOf(panel) }];
  return tables
    .toSorted((a, b) => a.from - b.from)
    .map(({ from, to, table }) => ({
      from: Math.round(from),
      to: Math.round(to),
      codes: codesOf({ ...panel, grey: { ...panel.grey!, table } }),
    }));
}

/** Our waveforms clear first, so every old grey has the same codes. */
function epdiyFiles(ranges: readonly WaveformRange[], stem: string): WaveformFiles {
  const phasesOf = ({ codes }: WaveformRange): number[][][] =>
    codes[0]!.map((_, frame) => codes.map((row) => GREYS.map(() => row[frame]!)));
  const waveform = {
    temperature_ranges: { range_bounds: ranges.map(({ from, to }) => ({ from, to })) },
    modes: [{ mode: GC16.number, ranges: ranges.map((range, index) => ({ index, phases: phasesOf(range) })) }],
  };
  return [{ name: `${stem}.json`, text: `${JSON.stringify(waveform)}\n` }];
}

function iwfFiles(ranges: readonly WaveformRange[], stem: string): WaveformFiles {
  const frames = ranges[0]!.codes[0]!.length;
  if (frames > IWF_MOST.frames || ranges.length > IWF_MOST.ranges)
    throw new InputError(
      `An .iwf waveform may have ${IWF_MOST.frames} frames and ${IWF_MOST.ranges} ranges of temperature. ` +
        `This one has ${frames} and ${ranges.length}.`,
    );
  // The assembler keeps each temperature in an unsigned byte, where -15 would be 241.
  const frozen = ranges.find(({ from }) => from < 0);
  if (frozen)
    throw new InputError(
      `An .iwf waveform cannot hold a temperature under 0 C, and a range of this one starts at ${frozen.from} C. ` +
        'Start that range at 0, or export one table with --temperature.',
    );
  const prefix = stem.replace(/[^\w-]/g, '_').slice(0, 60);
  const lines = [
    ...['[WAVEFORM]', 'VERSION = 1.0', `PREFIX = ${prefix}`, 'MODES = 1', `TEMPS = ${ranges.length}`],
    ...ranges.map(({ from }, index) => `T${index}RANGE = ${from}`),
    ...['', '[MODE0]', `NAME = ${GC16.name}`],
    ...ranges.map((_, index) => `T${index}FC = ${frames}`),
  ];
  const tables = ranges.map(({ codes }, index) => ({
    name: `${prefix}_M0_T${index}.csv`,
    text: codes.map((row, grey) => `0:15,${grey},${row.join(',')}\n`).join(''),
  }));
  return [{ name: `${stem}.iwf`, text: `${lines.join('\n')}\n` }, ...tables];
}

export const WAVEFORM_WRITERS = {
  epdiy: { ending: '.json', files: epdiyFiles },
  iwf: { ending: '.iwf', files: iwfFiles },
} as const;
