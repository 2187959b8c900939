import { createRequire } from 'node:module';
import type * as csv from 'csv-parse/sync';
import { InputError } from '../common/errors.js';
import { decodeText } from './text.js';

export interface TableRow<Column extends string> {
  readonly line: number;
  /** Trimmed text. Empty for a cell or an optional column that is absent. */
  readonly cells: Readonly<Record<Column, string>>;
  /** Where a cell starts on its line, from 1. */
  columnOf(name: Column): number;
}

export interface Table<Column extends string> {
  readonly separator: string;
  readonly columns: ReadonlySet<Column>;
  readonly rows: Iterable<TableRow<Column>>;
}

const SEPARATORS = [',', ';', '\t', '|'];
const LINES_ABOVE_HEADER = 50;

/** `"Luminance (cd/m2)"` is the column `luminance`. */
const columnName = (cell: string): string =>
  cell
    .replace(/[([].*$/, '')
    .replace(/["']/g, '')
    .trim()
    .toLowerCase();

function findHeader(
  text: string,
  required: readonly string[],
): { line: number; start: number; separator: string } | undefined {
  let start = 0;
  for (const [index, line] of text.split('\n', LINES_ABOVE_HEADER).entries()) {
    for (const separator of SEPARATORS) {
      const names = line.slice(0, 4096).split(separator).map(columnName);
      if (required.every((name) => names.includes(name))) return { line: index + 1, start, separator };
    }
    start += line.length + 1;
  }
  return undefined;
}

/** CSV as spreadsheets save it: any encoding and separator, titles above the header, empty rows, columns in any order. */
export function readTable<Column extends string>(
  path: string,
  bytes: Uint8Array,
  required: readonly Column[],
  optional: readonly Column[] = [],
): Table<Column> {
  const text = decodeText(bytes);
  const header = findHeader(text, required);
  if (!header) throw new InputError(`${path}:1:1: no header row names the columns ${required.join(', ')}`);

  const { parse, CsvError } = createRequire(import.meta.url)('csv-parse/sync') as typeof csv;
  let records: string[][];
  try {
    const options = { delimiter: header.separator, relax_column_count: true, relax_quotes: true };
    records = parse(text.slice(header.start), options);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new InputError(`${path}:${header.line + Number(error.lines ?? 1) - 1}:1: not valid CSV: ${error.message}`);
  }

  const names = records[0]!.map(columnName);
  const wanted = [...required, ...optional];
  const repeated = wanted.find((name) => names.indexOf(name) !== names.lastIndexOf(name));
  if (repeated) throw new InputError(`${path}:${header.line}:1: two columns are named ${repeated}. Remove one.`);
  const positions = wanted.map((name) => names.indexOf(name));

  function* rows(firstLine: number): Generator<TableRow<Column>> {
    let nextLine = firstLine;
    for (const record of records) {
      const line = nextLine++;
      for (const cell of record) if (cell.includes('\n')) nextLine += cell.split('\n').length - 1;
      const cells = {} as Record<Column, string>;
      for (const [index, name] of wanted.entries()) cells[name] = record[positions[index]!]?.trim() ?? '';
      const isEmpty = wanted.every((name) => cells[name] === '');
      const isHeader = required.every((name) => cells[name].length >= name.length && columnName(cells[name]) === name);
      if (isEmpty || isHeader || record[0]!.startsWith('#')) continue;
      if (header?.separator === ',' && /^\d+$/.test(record[names.length]?.trim() ?? '')) {
        const cure = 'Write decimals with a point, or separate the columns with semicolons.';
        throw new InputError(`${path}:${line}:1: this row has more numbers than the header has columns. ${cure}`);
      }
      const columnOf = (name: Column): number =>
        record.slice(0, Math.max(0, names.indexOf(name))).reduce((sum, cell) => sum + cell.length + 1, 1);
      yield { line, cells, columnOf };
    }
  }

  return {
    separator: header.separator,
    columns: new Set(wanted.filter((name) => names.includes(name))),
    rows: { [Symbol.iterator]: () => rows(header.line) },
  };
}

/** A number with a decimal point or a decimal comma; undefined for anything else. */
export function parseDecimal(cell: string): number | undefined {
  const text = cell.replace(/^'/, '').replace('\u2212', '-').replace(',', '.');
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
}
