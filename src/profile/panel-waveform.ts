import { formatDuration } from '../common/duration.js';
import { tableAt, type GreyTable, type GreyWaveform, type ThreeColourWaveform } from '../model/panel.js';
import type { PanelSettings } from './panel-schema.js';
import { keyName } from './shape.js';
import type { KeyPath, Report } from './source.js';

type Waveform = NonNullable<PanelSettings['waveform']>;

export interface Climate {
  /** Degrees Celsius; absent when the wall does not say. */
  readonly temperature?: number;
  /** Reports at the wall's `temperature` key. Absent when a panel is read by itself. */
  readonly report?: (message: string) => void;
}

const ROOM_TEMPERATURE = 25;
const ACTIVATION_HZ = 50;
const GREY_KEYS = ['method', 'clear', 'frames', 'table', 'tables'];

function checkKeys(waveform: Waveform, isGrey: boolean, report: Report): void {
  for (const key of Object.keys(waveform)) {
    if (key === 'method' || GREY_KEYS.includes(key) === isGrey) continue;
    report(['waveform', key], `waveform.${key} is only for ${isGrey ? 'epd-three-colour' : 'epd-grey'}`, 'key');
  }
}

function checkTable(table: GreyTable, frames: number, path: KeyPath, report: Report): void {
  if (table.length !== 16)
    report(path, `${keyName(path)} has ${table.length} rows; it needs 16, one for each grey from black to white`);
  for (const [level, row] of table.entries()) {
    if (row.length === frames) continue;
    report(
      [...path, level],
      `row ${level} of the table has ${row.length} frames; each needs ${frames}, as waveform.frames says`,
    );
  }
}

export function greyWaveform(waveform: Waveform, climate: Climate, report: Report): GreyWaveform | undefined {
  const { method = 'white-first', clear = 40, frames = 18, tables = [] } = waveform;
  checkKeys(waveform, true, report);
  if (method !== 'white-first' && method !== 'black-first') {
    report(['waveform', 'method'], 'waveform.method must be white-first or black-first for epd-grey');
    return undefined;
  }
  if (waveform.table && tables.length === 0) checkTable(waveform.table, frames, ['waveform', 'table'], report);
  for (const [index, { from, to, table }] of tables.entries()) {
    const path = ['waveform', 'tables', index];
    checkTable(table, frames, [...path, 'table'], report);
    if (to <= from) report([...path, 'to'], `this range ends at ${to}, which is not above its start, ${from}`);
    const other = tables.slice(0, index).find((earlier) => from < earlier.to && earlier.from < to);
    if (other) report(path, `this range overlaps the one from ${other.from} to ${other.to}`);
  }
  if (tables.length === 0) {
    if (!waveform.table)
      report(['waveform'], 'an epd-grey panel needs waveform.table. Add one, or use "extends: epd-grey-16".');
    return waveform.table && { method, clear, table: waveform.table };
  }

  const temperature = climate.temperature ?? ROOM_TEMPERATURE;
  const table =
    tableAt(tables, temperature) ??
    (climate.report || climate.temperature !== undefined ? undefined : tables[0]!.table);
  if (table) return { method, clear, table, tables };
  const covered = tables.map(({ from, to }) => `${from} to ${to}`).join(', ');
  const assumed = climate.temperature === undefined ? ', which is assumed when temperature is not set' : '';
  const message = `no waveform table covers a temperature of ${temperature} C${assumed}. The panel has tables for ${covered}.`;
  if (climate.report) climate.report(message);
  else report(['waveform', 'tables'], message);
  return undefined;
}

/** Stages are rounded to whole frames, and one that rounds to none would silently be left out. */
function checkStages(
  stages: Readonly<Record<string, number | undefined>>,
  path: KeyPath,
  rate: number,
  report: Report,
): void {
  for (const [key, ms] of Object.entries(stages)) {
    if (!ms || Math.round((ms * rate) / 1000) > 0) continue;
    report(
      [...path, key],
      `${keyName([...path, key])} is ${formatDuration(ms)}, less than a frame at a rate of ${rate}`,
    );
  }
}

/** The defaults are the timings of Zhang et al. 2022. */
export function threeColourWaveform(waveform: Waveform, rate: number, report: Report): ThreeColourWaveform | undefined {
  const { method = 'fast', activationHz = ACTIVATION_HZ, traditional = {} } = waveform;
  checkKeys(waveform, false, report);
  if (method !== 'fast' && method !== 'traditional') {
    report(['waveform', 'method'], 'waveform.method must be fast or traditional for epd-three-colour');
    return undefined;
  }
  if (method === 'fast' && !Number.isInteger(rate / (2 * activationHz))) {
    report(
      activationHz === ACTIVATION_HZ ? ['rate'] : ['waveform', 'activationHz'],
      `a ${activationHz} Hz activation needs a rate that is a multiple of ${2 * activationHz}, not ${rate}`,
    );
  }
  const { black, white, activation, reference, red } = waveform;
  checkStages({ black, white, activation, reference, red }, ['waveform'], rate, report);
  checkStages({ ...traditional, cycles: undefined }, ['waveform', 'traditional'], rate, report);
  return {
    method,
    blackMs: waveform.black ?? 500,
    whiteMs: waveform.white ?? 500,
    activationMs: waveform.activation ?? 660,
    activationHz,
    referenceMs: waveform.reference ?? 50,
    redMs: waveform.red ?? 2260,
    traditional: {
      eraseMs: traditional.erase ?? 500,
      eraseRedMs: traditional.eraseRed ?? 800,
      periodMs: traditional.period ?? 340,
      cycles: traditional.cycles ?? 4,
      redMs: traditional.red ?? 3000,
    },
  };
}
