import { Document, isScalar, isSeq, visit } from 'yaml';
import { InputError } from '../common/errors.js';
import { panelSchema } from '../profile/panel-schema.js';
import { compilePanel, type LoadedPanel } from '../profile/panel.js';
import type { BenchResult } from './bench/panel.js';
import type { PanelResult } from './result.js';
import { STACK } from './sheet/headings.js';

type Keys = Record<string, unknown>;

/** Degrees Celsius. */
export interface TemperatureRange {
  readonly from: number;
  readonly to: number;
}

const MAX_NAME = 200;

function withTable(written: Keys, table: readonly (readonly number[])[], range: TemperatureRange | undefined): Keys {
  const waveform: Keys = { ...written, frames: table[0]!.length };
  const tables = (written.tables ?? []) as { from: unknown; to: unknown }[];
  if (range) {
    delete waveform.table;
    const others = tables.filter(({ from, to }) => Number(from) !== range.from || Number(to) !== range.to);
    return { ...waveform, tables: [...others, { ...range, table }].sort((a, b) => Number(a.from) - Number(b.from)) };
  }
  if (tables.length === 0) return { ...waveform, table };
  const ranges = tables.map(({ from, to }) => `${String(from)}:${String(to)}`).join(', ');
  throw new InputError(`This panel has a table for each temperature range (${ranges}). Name one with --temperature.`);
}

/** A new table can break the panel's other keys, as by needing more than its `dcBudget`. */
function refuseIfUnusable(keys: Keys, name: string): void {
  const report = (_: unknown, message: string): never => {
    throw new InputError(`The calibrated panel could not be used: ${message}`);
  };
  compilePanel({ settings: { ...panelSchema.parse(keys), name }, written: keys, sources: [], report }, {});
}

/** The keys of a whole profile, which names no other file: the panel's own, with the calibration in place. */
export function calibratedKeys(
  { panel, written }: LoadedPanel,
  result: PanelResult,
  range?: TemperatureRange,
  bench?: BenchResult,
): Keys {
  const { luts, codes, table } = result.correction;
  const suffix = result.module === undefined ? '' : `, module ${result.module}`;
  const name = panel.name.slice(0, MAX_NAME - suffix.length) + suffix;
  const layers = panel.layers.map(({ colour }, layer) => (luts ? { colour, lut: luts[layer] } : { colour }));
  const keys: Keys = { ...written, name, layers };
  if (codes) keys.volts = { ...(written.volts as Keys), codes };
  if (bench) {
    const { dark, layers: oils } = bench.optics;
    const own = panel.layers.map(({ colour }, layer) => [colour, oils[layer]] as const);
    const others = Object.entries(written.optics ?? {}).filter(([key]) => !(key in oils[0]!) && !STACK.includes(key));
    keys.optics = { ...Object.fromEntries(others), dark, ...(own.length > 1 ? Object.fromEntries(own) : oils[0]) };
    keys.volts = { ...(keys.volts as Keys), drive: bench.drive };
    // It only places codes that are not given, and may lie above the new drive.
    delete (keys.volts as Keys).threshold;
    refuseIfUnusable(keys, name);
  }
  if (table) {
    keys.waveform = withTable(written.waveform as Keys, table, range);
    refuseIfUnusable(keys, name);
  }
  return keys;
}

/** A list of numbers in brackets, sixteen to a line. */
export function numberList(numbers: readonly number[], indent: string): string {
  if (numbers.length <= 32) return `[${numbers.join(', ')}]`;
  const lines = Array.from({ length: Math.ceil(numbers.length / 16) }, (_, line) =>
    numbers.slice(line * 16, line * 16 + 16).join(', '),
  );
  return `[${lines.join(`,\n${indent}`)}]`;
}

/** YAML with each list of numbers in brackets, under a comment of one or more lines. */
export function profileYaml(keys: Keys, comment: string): string {
  const document = new Document(keys, { aliasDuplicateObjects: false });
  document.commentBefore = comment.replace(/^/gm, ' ');
  visit(document, (_, node) => {
    if (isSeq(node)) node.flow = node.items.every((item) => isScalar(item));
  });
  // A list too long for a line would otherwise take a line for each number.
  const text = document.toString({ lineWidth: 0, flowCollectionPadding: false });
  return text.replace(/^( +)(lut|codes): \[([\d., ]+)\]$/gm, (_, indent: string, key: string, numbers: string) => {
    return `${indent}${key}:\n${indent}  ${numberList(numbers.split(',').map(Number), `${indent}   `)}`;
  });
}
