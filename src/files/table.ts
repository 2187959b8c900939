import { InputError } from '../common/errors.js';
import { columnOfCell, csvRows, DECIMAL_COMMA_CURE, headerCandidates, type HeaderCandidate } from './csv-rows.js';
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

/** Rows that hold only notes. Empty ones cost nothing, and are not counted. */
const MAX_NOTES = 200_000;

/** `"Luminance (cd/m2)"` is the column `luminance`. */
const columnName = (cell: string): string => cell.split(/[([]/, 1)[0]!.replace(/["']/g, '').trim().toLowerCase();

function findHeader(path: string, text: string, required: readonly string[]): HeaderCandidate {
  for (const candidate of headerCandidates(text)) {
    const names = candidate.cells.map(columnName);
    if (required.every((name) => names.includes(name))) return candidate;
  }
  throw new InputError(`${path}:1:1: no header row names the columns ${required.join(', ')}`);
}

/** CSV as spreadsheets save it: any encoding and separator, titles above the header, empty rows, columns in any order. */
export function readTable<Column extends string>(
  path: string,
  bytes: Uint8Array,
  required: readonly Column[],
  optional: readonly Column[] = [],
): Table<Column> {
  const text = decodeText(bytes);
  const header = findHeader(path, text, required);
  const { separator } = header;
  const records = (): ReturnType<typeof csvRows> => csvRows(path, text.slice(header.start), separator, header.line);
  const names = records().next().value!.cells.map(columnName);
  const wanted = [...required, ...optional];
  const repeated = wanted.find((name) => names.indexOf(name) !== names.lastIndexOf(name));
  if (repeated) throw new InputError(`${path}:${header.line}:1: two columns are named ${repeated}. Remove one.`);
  const positions = wanted.map((name) => names.indexOf(name));

  function* rows(): Generator<TableRow<Column>> {
    let notes = 0;
    for (const record of records()) {
      const { line } = record;
      const cells = {} as Record<Column, string>;
      for (const [index, name] of wanted.entries()) cells[name] = record.cells[positions[index]!]?.trim() ?? '';
      const isEmpty = wanted.every((name) => cells[name] === '');
      const isHeader = required.every((name) => cells[name].length >= name.length && columnName(cells[name]) === name);
      if (isEmpty || isHeader || record.cells[0]!.startsWith('#')) {
        if (++notes <= MAX_NOTES) continue;
        throw new InputError(
          `${path}:${line}:1: the file has more than the limit of 200,000 rows that hold only notes`,
        );
      }
      if (separator === ',' && /^\d+$/.test(record.cells[names.length]?.trim() ?? '')) {
        const cause = 'this row has more numbers than the header has columns';
        throw new InputError(`${path}:${line}:1: ${cause}. ${DECIMAL_COMMA_CURE}`);
      }
      yield { line, cells, columnOf: (name) => columnOfCell(record, names.indexOf(name)) };
    }
  }

  const columns = new Set(wanted.filter((name) => names.includes(name)));
  return { separator, columns, rows: { [Symbol.iterator]: rows } };
}

/** A number with a decimal point or a decimal comma; undefined for anything else. */
export function parseDecimal(cell: string): number | undefined {
  const text = cell.replace(/^'/, '').replace('\u2212', '-').replace(',', '.');
  const isNumber = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(text) && Number.isFinite(Number(text));
  return isNumber ? Number(text) : undefined;
}
