import { InputError } from '../common/errors.js';
import { parseDecimal, readTable, type Table } from '../files/table.js';
import { nearest } from '../common/text.js';
import { topLevel, type GreyTable, type Panel } from '../model/panel.js';
import { luminanceOfLightness } from '../simulation/optics/light.js';

/** One measurement. */
export interface Reading {
  /** Its row in the file. */
  readonly line: number;
  /** The module's address; absent when the readings are for the panel in general. */
  readonly module?: number;
  /** A position in the panel's layers. */
  readonly layer: number;
  /** The drive level, or on `epd-grey`, the frames of darkening from white. */
  readonly level: number;
  /** In any one unit. */
  readonly luminance: number;
}

export const MAX_READINGS_BYTES = 16 * 1024 * 1024;
export const MAX_FRAMES = 1000;
const MOST_MISTAKES = 20;

type Column = 'layer' | 'module' | 'level' | 'frame' | 'frames' | 'luminance' | 'lightness';

/** Throws one error for all of `mistakes`, if there are any. */
export function refuse(mistakes: readonly string[]): void {
  if (mistakes.length === 0) return;
  const more = mistakes.length > MOST_MISTAKES ? ['There are more mistakes after these.'] : [];
  throw new InputError([...mistakes.slice(0, MOST_MISTAKES), ...more].join('\n'));
}

function openTable(
  path: string,
  bytes: Uint8Array,
  panel: Panel,
): { table: Table<Column>; step: Column; light: Column } {
  const isGrey = panel.scheme === 'epd-grey';
  const steps: Column[] = isGrey ? ['frame', 'frames', 'level'] : ['level'];
  const lights: Column[] = isGrey ? ['lightness', 'luminance'] : ['luminance', 'lightness'];
  for (const step of steps) {
    for (const light of lights) {
      try {
        return { table: readTable<Column>(path, bytes, [step, light], ['layer', 'module']), step, light };
      } catch (error) {
        if (!(error instanceof InputError && error.message.includes(':1:1: no header row'))) throw error;
      }
    }
  }
  const wanted = isGrey ? 'frame and lightness' : 'layer, level and luminance';
  throw new InputError(`${path}:1:1: no header row names the columns ${wanted}`);
}

const STACK = ['cyan', 'magenta', 'yellow'];
const quoted = (cell: string): string => JSON.stringify(cell.length > 40 ? `${cell.slice(0, 40)}...` : cell);

/** The positions of the layers that a name stands for, or what is wrong with it. */
function layersOf(cell: string, colours: readonly string[], firstName: string): number[] | string {
  const name = cell.toLowerCase();
  if (colours.length === 1) {
    const isSame = name === '' || name.replace('gray', 'grey') === firstName.replace('gray', 'grey');
    if (isSame && (name === colours[0] || !STACK.includes(name))) return [0];
    return `unknown layer ${quoted(cell)}: this panel has one layer, ${colours[0]!}`;
  }
  const layer = colours.findIndex((colour) => name === colour || name === colour[0]);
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

/** Reads a table of measurements as a spreadsheet saves it. Throws an InputError that names each bad row. */
export function parseReadings(path: string, bytes: Uint8Array, panel: Panel): Reading[] {
  const { table, step, light } = openTable(path, bytes, panel);
  const colours = panel.layers.map((layer) => layer.colour);
  if (colours.length > 1 && !table.columns.has('layer'))
    throw new InputError(`${path}:1:1: no column is named layer, and this panel has ${colours.join(', ')}`);
  const isLightness = light === 'lightness' || panel.scheme === 'epd-grey';
  const lastStep = panel.scheme === 'epd-grey' ? MAX_FRAMES : topLevel(panel.scheme);
  const [readings, mistakes]: [Reading[], string[]] = [[], []];
  let [firstName, decimalMark] = ['', ''];
  let isByModule: boolean | undefined;

  for (const row of table.rows) {
    if (mistakes.length > MOST_MISTAKES) break;
    const { line, cells } = row;
    const report = (column: Column, cause: string): void =>
      void mistakes.push(`${path}:${line}:${row.columnOf(column)}: ${cause}`);
    const whole = (column: Column, most: number): number => {
      const value = parseDecimal(cells[column]) ?? NaN;
      if (!(Number.isInteger(value) && value >= 0 && value <= most))
        report(column, `${column} must be a whole number from 0 to ${most}, not ${quoted(cells[column])}`);
      return value;
    };
    firstName ||= cells.layer.toLowerCase();
    const layers = layersOf(cells.layer, colours, firstName);
    if (typeof layers === 'string') report('layer', layers);
    const module = cells.module === '' ? undefined : whole('module', 65_535);
    if ((isByModule ??= module !== undefined) !== (module !== undefined))
      report(
        'module',
        `the module is missing from ${isByModule ? 'this row' : 'the first row'}: give it in all or none`,
      );
    const level = whole(step, lastStep);

    const value = parseDecimal(cells[light]) ?? NaN;
    const mark = /[.,]/.exec(cells[light])?.[0];
    if (!(value >= 0)) report(light, `${light} must be a number, 0 or more, not ${quoted(cells[light])}`);
    else if (isLightness && value > 110) report(light, `${value} is too large for CIE L*, which is 100 at white`);
    else if (mark && mark !== (decimalMark ||= mark) && /^[1-9]\d{0,2}[.,]\d{3}$/.test(cells[light]))
      report(light, `${quoted(cells[light])} may have a thousands separator, since other rows use "${decimalMark}"`);
    const luminance = isLightness ? luminanceOfLightness(value) : value;
    if (typeof layers !== 'string')
      for (const layer of layers) readings.push({ line, module, layer, level, luminance });
  }
  refuse(mistakes);
  return panel.grey && step === 'level' ? byFrames(readings, panel.grey.table) : readings;
}
