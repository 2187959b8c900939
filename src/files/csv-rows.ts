import { InputError } from '../common/errors.js';

export interface CsvRow {
  readonly line: number;
  /** As written, without their quotes. */
  readonly cells: readonly string[];
}

export const SEPARATORS = [',', ';', '\t', '|'];
/** As wide as a spreadsheet can be. */
const MAX_COLUMNS = 16_384;

/** Where a cell starts on its line, from 1. */
export function columnOfCell({ cells }: CsvRow, position: number): number {
  return cells.slice(0, Math.max(0, position)).reduce((sum, cell) => sum + cell.length + 1, 1);
}

/** The place of the quote that closes the one at `opening`, or -1. */
function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

/**
 * The rows that hold anything, one at a time. csv-parse is not used here because it builds an Error for each row of
 * another length, and spreadsheets save such rows by the hundred thousand.
 */
export function* csvRows(path: string, text: string, separator: string, firstLine = 1): Generator<CsvRow, void> {
  let [at, line] = [0, firstLine];
  const invalid = (cause: string): InputError => new InputError(`${path}:${line}:1: not valid CSV: ${cause}`);
  const plainEnd = (from: number): number => {
    while (from < text.length && text[from] !== separator && text[from] !== '\n') from++;
    return from;
  };
  const readCell = (): string => {
    let [opening, quoted] = [at, ''];
    while (text[opening] === ' ') opening++;
    if (text[opening] === '"') {
      const closing = closingQuote(text, opening);
      if (closing < 0) throw invalid('a quote is opened here and never closed');
      for (let inside = opening; inside < closing; inside++) if (text[inside] === '\n') line++;
      quoted = text.slice(opening + 1, closing).replaceAll('""', '"');
      at = closing + 1;
    }
    return quoted + text.slice(at, (at = plainEnd(at)));
  };
  const isBlankAt = (place: number): boolean =>
    text[place] === separator || text[place] === ' ' || (text[place] === '"' && text[place + 1] === '"');

  for (; at < text.length; at++, line++) {
    let filled = at;
    while (isBlankAt(filled)) filled += text[filled] === '"' ? 2 : 1;
    if (filled === text.length || text[filled] === '\n') {
      at = filled;
      continue;
    }
    const row = { line, cells: [readCell()] };
    while (text[at] === separator) {
      at++;
      if (row.cells.push(readCell()) > MAX_COLUMNS) throw invalid('the row has more than the limit of 16,384 columns');
    }
    if (row.cells.some((cell) => cell.trim() !== '')) yield row;
  }
}

const LINES_ABOVE_HEADER = 50;
const LONGEST_HEADER = 16_384;

export interface HeaderCandidate extends CsvRow {
  readonly separator: string;
  /** Where its line starts in the text. */
  readonly start: number;
}

/** Each line that could be the header, under each separator. A title need not be valid CSV, so each line stands alone. */
export function* headerCandidates(text: string): Generator<HeaderCandidate, void> {
  let start = 0;
  for (const [index, line] of text.split('\n', LINES_ABOVE_HEADER).entries()) {
    for (const separator of SEPARATORS) {
      let cells = line.slice(0, LONGEST_HEADER).split(separator);
      try {
        cells = [...(csvRows('', line.slice(0, LONGEST_HEADER), separator).next().value?.cells ?? [])];
      } catch {
        // A quote that goes on to the next line: the plain split will do.
      }
      yield { line: index + 1, start, separator, cells };
    }
    start += line.length + 1;
  }
}

export const DECIMAL_COMMA_CURE = 'Write decimals with a point, or separate the columns with semicolons.';
