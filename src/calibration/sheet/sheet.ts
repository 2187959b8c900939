import { InputError } from '../../common/errors.js';
import { csvRows, headerCandidates, type CsvRow, type HeaderCandidate } from '../../files/csv-rows.js';
import { parseDecimal } from '../../files/table.js';
import { headingsOf, tagsOf, type Heading } from './headings.js';
import { isBench, layoutOf, repeatedHeading, stepColumns, type Layout } from './layout.js';

/** A table of readings, with its header understood. */
export interface Sheet extends Layout {
  readonly separator: string;
  readonly headings: readonly Heading[];
  /** The nearest row above the header that holds anything. */
  readonly title: CsvRow | undefined;
  readonly rows: readonly CsvRow[];
}

export interface SheetOptions {
  readonly isGrey: boolean;
  readonly column?: string;
}

const MAX_ROWS = 200_000;
const MAX_CELLS = 2_000_000;
const MAX_HEADINGS = 1024;

export const quoted = (cell: string): string => JSON.stringify(cell.length > 40 ? `${cell.slice(0, 40)}...` : cell);
export const filled = ({ cells }: CsvRow): string[] => cells.map((cell) => cell.trim()).filter(Boolean);

function rowsFrom(path: string, text: string, { start, separator, line }: HeaderCandidate): CsvRow[] {
  const rows: CsvRow[] = [];
  let cells = 0;
  for (const row of csvRows(path, text.slice(start), separator, line)) {
    if (rows.push(row) > MAX_ROWS || (cells += row.cells.length) > MAX_CELLS)
      throw new InputError(`${path}:${row.line}:1: the file passes the limit of 200,000 rows or 2,000,000 cells`);
  }
  return rows;
}

/** Tables that stand side by side have their layer or module in a row above the headings, often in merged cells. */
function withGroupHeadings(cells: readonly string[], above: CsvRow | undefined): readonly string[] {
  const names = above?.cells.map((cell) => Object.values(tagsOf(cell)).some(Boolean) && cell) ?? [];
  if (names.filter(Boolean).length < 2) return cells;
  let current = '';
  return cells.map((cell, position) => `${(current = names[position] || current)} ${cell}`);
}

const isBenchName = (cell: string): boolean => headingsOf([cell]).some(isBench);

/** Levels along the header, and a row for each layer. */
function isSideways({ cells }: CsvRow): boolean {
  const [corner = '', ...rest] = cells.map((cell) => cell.trim());
  const levels = rest.filter(Boolean).map((cell) => parseDecimal(cell.replace(/^level ?/i, '')));
  return (
    (/^$|^(layer|level|colou?r|frame)/i.test(corner) || isBenchName(corner)) &&
    levels.length >= 5 &&
    !levels.includes(undefined)
  );
}

function transposed(rows: readonly CsvRow[]): CsvRow[] {
  const [header, ...others] = rows.slice(0, MAX_HEADINGS) as [CsvRow, ...CsvRow[]];
  const corner = /^frame/i.test(header.cells[0]!)
    ? 'frame'
    : isBenchName(header.cells[0]!)
      ? header.cells[0]!
      : 'level';
  return header.cells.slice(0, MAX_HEADINGS).map((level, position) => ({
    line: header.line,
    cells: [
      position === 0 ? corner : level.replace(/level ?/i, ''),
      ...others.map(({ cells }) => cells[position] ?? ''),
    ],
  }));
}

function noLight(path: string, { line }: CsvRow, headings: readonly Heading[], column: string | undefined): InputError {
  const seen = headings
    .filter(({ text }) => text !== '')
    .slice(0, 20)
    .map(({ text }) => quoted(text))
    .join(', ');
  const cause = column === undefined ? 'no column is known to hold the light' : `no column is named ${quoted(column)}`;
  return new InputError(`${path}:${line}:1: ${cause}. The columns are ${seen}. Choose one with --column NAME.`);
}

/** Finds the header, and what each column holds. Throws an InputError that says what was seen if there is none. */
export function openSheet(path: string, text: string, { isGrey, column }: SheetOptions): Sheet {
  const earlier = new Map<string, CsvRow>();
  let refusal: InputError | undefined;
  let widest: CsvRow | undefined;
  for (const candidate of headerCandidates(text)) {
    const { separator, line } = candidate;
    const title = earlier.get(separator);
    if (filled(candidate).length > 0) earlier.set(separator, candidate);
    if (filled(candidate).length < 2 || candidate.cells[0]!.startsWith('#')) continue;
    if (!widest || filled(candidate).length > filled(widest).length) widest = candidate;
    const sideways = isSideways(candidate) && !refusal ? transposed(rowsFrom(path, text, candidate)) : undefined;
    const cells = sideways?.[0]!.cells ?? withGroupHeadings(candidate.cells.slice(0, MAX_HEADINGS), title);
    const headings = headingsOf(cells, column);
    const layout = layoutOf(headings, isGrey);
    if (!layout) {
      if (stepColumns(headings, isGrey).some(({ role }) => role !== 'bare'))
        refusal ??= noLight(path, candidate, headings, column);
      continue;
    }
    const repeated = repeatedHeading(headings, layout);
    if (repeated)
      throw new InputError(`${path}:${line}:1: two columns are named ${repeated.name || repeated.text}. Remove one.`);
    return { ...layout, separator, headings, title, rows: (sideways ?? rowsFrom(path, text, candidate)).slice(1) };
  }
  const seen = widest ? `. Row ${widest.line} has ${filled(widest).slice(0, 8).map(quoted).join(', ')}.` : '';
  const wanted = isGrey ? 'frame and lightness' : 'layer, level and luminance, or voltage and reflectance';
  throw refusal ?? new InputError(`${path}:1:1: no header row names the columns ${wanted}${seen}`);
}
