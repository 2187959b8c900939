import { InputError } from '../common/errors.js';
import { counted, nearest } from '../common/text.js';
import { columnOfCell } from '../files/csv-rows.js';
import { kindOf, unusableFile } from '../files/kind.js';
import { parseDecimal } from '../files/table.js';
import { decodeText } from '../files/text.js';
import { topLevel, type GreyTable, type Panel } from '../model/panel.js';
import { luminanceOfLightness } from '../simulation/optics/light.js';
import { onTheWayDown } from './bench/sweeps.js';
import { xyzOfChromaticity, xyzOfLab } from './colour.js';
import { impossibleRows, slippedRows } from './impossible.js';
import type { Reading } from './reading.js';
import { entriesOf, type Entry } from './sheet/entries.js';
import { STACK, type Heading } from './sheet/headings.js';
import { isBench } from './sheet/layout.js';
import { cellOf, LightReader, parseLight, parseStep, spilledRow } from './sheet/numbers.js';
import { openSheet, quoted } from './sheet/sheet.js';
import { supplyReader } from './sheet/supply.js';

export interface ReadingOptions {
  /** The heading of the column of light, if it is not one that is known. */
  readonly column?: string;
  /** Is told of rows that were left out. */
  readonly warn?: (message: string) => void;
}

export const MAX_READINGS_BYTES = 16 * 1024 * 1024;
export const MAX_FRAMES = 1000;
/** Of the files that `measure` writes. */
export const READINGS_VERSION = 1;
const MOST_MISTAKES = 20;

/** Throws one error for all of `mistakes`, if there are any. */
export function refuse(mistakes: readonly string[]): void {
  if (mistakes.length === 0) return;
  const more = mistakes.length > MOST_MISTAKES ? ['There are more mistakes after these.'] : [];
  throw new InputError([...mistakes.slice(0, MOST_MISTAKES), ...more].join('\n'));
}

/** The positions of the layers that a name stands for, or what is wrong with it. */
function layersOf(cell: string, colours: readonly string[], firstName: string): number[] | string {
  const name = cell.toLowerCase();
  if (colours.length === 1) {
    const isSame = name === '' || name.replace('gray', 'grey') === firstName.replace('gray', 'grey');
    if (isSame && (name === colours[0] || !STACK.includes(name))) return [0];
    return `unknown layer ${quoted(cell)}: this panel has one layer, ${colours[0]!}`;
  }
  const layer = colours.findIndex((colour) => [colour, colour[0], `${colour} layer`].includes(name));
  if (layer >= 0) return [layer];
  if (name === 'all') return [...colours.keys()];
  if (name === '') return `the layer is missing: write one of ${colours.join(', ')} in every row`;
  const near = nearest(name, colours);
  return `unknown layer ${quoted(cell)}: this panel has ${colours.join(', ')}${near ? ` (did you mean ${near}?)` : ''}`;
}

/**
 * On `epd-grey`, lightness falls with frames and rises with drive levels, so the readings show which `level` holds.
 * Drive levels, as `send` steps through them, become the frames that the panel's table gives them.
 */
function byFrames(readings: Reading[], table: GreyTable): Reading[] {
  const sorted = readings.toSorted((a, b) => a.level - b.level);
  const [lowest, highest] = [sorted.at(0), sorted.at(-1)];
  if (!lowest || highest?.level !== table.length - 1 || highest.luminance <= lowest.luminance) return readings;
  return readings.map((reading) => ({ ...reading, level: table[reading.level]!.filter(Boolean).length }));
}

type Report = (column: Heading | undefined, cause: string) => void;

function lightOf(
  { row, series }: Entry,
  reader: LightReader,
  isGrey: boolean,
  report: Report,
): Pick<Reading, 'luminance' | 'xyz'> {
  const number = (column: Heading, least: number): number => {
    const value = reader.read(cellOf(row, column));
    if (typeof value === 'number' && value >= least) return value;
    const rule = `${column.name || 'the reading'} must be a number${least === 0 ? ', 0 or more' : ''}`;
    report(column, typeof value === 'string' ? value : `${rule}, not ${quoted(cellOf(row, column))}`);
    return NaN;
  };
  const { light, colour } = series;
  const value = number(light, 0);
  const isLightness = light.role === 'lightness' || (isGrey && light.name === 'luminance');
  if (isLightness && value > 110) report(light, `${value} is too large for CIE L*, which is 100 at white`);
  const luminance = isLightness ? luminanceOfLightness(value) : value;
  if (!colour) return { luminance };
  if (colour.form === 'Yxy') {
    const [x = NaN, y = NaN] = colour.columns.map((column) => parseLight(cellOf(row, column)));
    // Other numbers under x and y are places, and a meter gives no chromaticity where it is too dark.
    return x > 0 && x < 1 && y > 0 && y < 1 ? { luminance, xyz: xyzOfChromaticity(luminance, x, y) } : { luminance };
  }
  if (colour.columns.every((column) => cellOf(row, column) === '')) return { luminance };
  const [first, second] = [number(colour.columns[0], -Infinity), number(colour.columns[1], -Infinity)];
  if (colour.form === 'Lab') return { luminance, xyz: xyzOfLab([value, first, second]) };
  return { luminance, xyz: [Math.max(0, first), luminance, Math.max(0, second)] };
}

function namedRows(lines: readonly number[]): string {
  const rows = [...new Set(lines)];
  return `row ${rows.slice(0, 10).join(', ')}${rows.length > 10 ? ' and more' : ''}`;
}

function warnOfRows(path: string, lines: readonly number[], what: string, warn: ReadingOptions['warn']): void {
  if (lines.length > 0)
    warn?.(`${path}: skipped ${counted(new Set(lines).size, 'row')} ${what} (${namedRows(lines)}).`);
}

/** Reads a table of measurements as a meter or a spreadsheet saves it. Throws an InputError that names each bad row. */
export function parseReadings(path: string, bytes: Uint8Array, panel: Panel, options: ReadingOptions = {}): Reading[] {
  const kind = kindOf(bytes);
  if (kind.name && !kind.isText && bytes.length > 0) throw unusableFile(path, kind, 'a table of readings in CSV');
  const text = decodeText(bytes);
  if (Number(/^"?# ewd-bridge readings version (\d+)/.exec(text)?.[1]) > READINGS_VERSION)
    throw new InputError(`${path}:1:1: a newer ewd-bridge wrote these readings. Update this one to read them.`);
  const isGrey = panel.scheme === 'epd-grey';
  const sheet = openSheet(path, text, { isGrey, column: options.column });
  const { entries, blankLines, footerLines } = entriesOf(sheet);
  const colours = panel.layers.map((layer) => layer.colour);
  const namesLayer = ({ layer, series }: Entry): boolean => layer !== '' || series.steps.length > 1;
  const supplyOf = isBench(sheet.series[0]!.steps[0]!) ? supplyReader(sheet, entries, panel.volts.drive) : undefined;
  const isForAll = colours.length > 1 && !entries.some(namesLayer);
  if (isForAll && !supplyOf && !sheet.layer && entries.length > 0)
    throw new InputError(`${path}:1:1: no column is named layer, and this panel has ${colours.join(', ')}`);
  const spilled = spilledRow(
    sheet,
    entries.map(({ row }) => row),
  );
  if (spilled) throw new InputError(`${path}:${spilled[0].line}:1: ${spilled[1]}`);

  const isByFrame = isGrey && sheet.series[0]!.steps[0]!.role === 'frame';
  const stepOf = ({ row, series }: Entry): number =>
    Math.abs(parseStep(cellOf(row, series.steps[0]), series.steps[0]!) ?? 0);
  const reader = new LightReader(
    entries
      .map((entry) => ({ entry, step: isByFrame ? -stepOf(entry) : stepOf(entry) }))
      .sort((a, b) => a.step - b.step)
      .flatMap(({ entry: { row, series } }) =>
        [series.light, ...(series.colour?.form === 'XYZ' ? series.colour.columns : [])].map((column) =>
          cellOf(row, column),
        ),
      ),
  );
  const [readings, mistakes]: [Reading[], string[]] = [[], []];
  const firstName = entries.find(({ layer }) => layer !== '')?.layer.toLowerCase() ?? '';
  const isByModule = entries[0]?.module !== '';

  for (const entry of entries) {
    if (mistakes.length > MOST_MISTAKES) break;
    const { row, series } = entry;
    const { line } = row;
    const report: Report = (column, cause) =>
      void mistakes.push(`${path}:${line}:${columnOfCell(row, column?.position ?? 0)}: ${cause}`);
    const whole = (cell: string, column: Heading | undefined, name: string, most: number): number => {
      const value = parseDecimal(cell) ?? NaN;
      if (!(Number.isInteger(value) && value >= 0 && value <= most))
        report(column, `${name} must be a whole number from 0 to ${most}, not ${quoted(cell)}`);
      return value;
    };
    const isStack = series.steps.length > 1;
    const name = isStack ? 'cyan' : isForAll && supplyOf ? 'all' : entry.layer;
    const layers = isStack && colours.length > 1 ? [0] : layersOf(name, colours, firstName);
    if (typeof layers === 'string') report(sheet.layer, layers);
    const module = entry.module === '' ? undefined : whole(entry.module, sheet.module, 'module', 65_535);
    if (isByModule !== (module !== undefined))
      report(
        sheet.module,
        `the module is missing from ${isByModule ? 'this row' : 'the first row'}: give it in all or none`,
      );
    const supply = supplyOf?.(entry);
    if (typeof supply === 'string') report(series.steps[0], supply);
    const steps = series.steps.map((step) =>
      supply ? 0 : whole(cellOf(row, step), step, isByFrame ? 'frame' : 'level', isGrey ? MAX_FRAMES : topLevel(panel)),
    );
    const light = lightOf(entry, reader, isGrey, report);
    if (typeof layers === 'string' || typeof supply === 'string') continue;
    const level = steps[0]!;
    const levels = isStack ? steps : layers.length > 1 && !supply ? layers.map(() => level) : undefined;
    for (const layer of layers)
      readings.push({ line, module, layer, level, ...light, ...(levels && { levels }), ...(supply && { supply }) });
  }
  refuse(mistakes);
  refuse(impossibleRows(readings, topLevel(panel)).map(([line, cause]) => `${path}:${line}:1: ${cause}`));
  const slips = supplyOf ? [] : slippedRows(readings);
  if (slips.length > 0)
    options.warn?.(`${path}: check ${namedRows(slips)}, far from the other readings at the same levels.`);
  const colourless = readings.find(({ xyz }) => !xyz);
  if (colourless && colours.length > 1 && readings.some(({ xyz }) => xyz))
    options.warn?.(
      `${path}:${colourless.line}: this reading has no colour, so only luminance is used from any of them.`,
    );
  warnOfRows(path, blankLines, 'with a blank reading', options.warn);
  warnOfRows(path, footerLines, 'under the table with a number that is no reading', options.warn);
  const falling = supplyOf ? onTheWayDown(readings) : new Set<Reading>();
  warnOfRows(
    path,
    [...falling].map(({ line }) => line),
    'on the way back down, since oil closes later than it opens',
    options.warn,
  );
  if (falling.size > 0) return readings.filter((reading) => !falling.has(reading));
  return panel.grey && !isByFrame ? byFrames(readings, panel.grey.table) : readings;
}
