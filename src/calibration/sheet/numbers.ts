import { DECIMAL_COMMA_CURE, type CsvRow } from '../../files/csv-rows.js';
import { parseDecimal } from '../../files/table.js';
import type { Heading } from './headings.js';
import { isBench } from './layout.js';
import { quoted, type Sheet } from './sheet.js';

export const cellOf = (row: CsvRow, heading: Heading | undefined): string =>
  (heading && row.cells[heading.position]?.normalize('NFKC').trim()) ?? '';

const withoutUnit = (cell: string): string => cell.slice(0, 64).replace(/\s*(cd\/m(\^?2|²)|lux|lx|nits?|%)$/i, '');

/** A level, or volts or a duty with or without its unit. */
export const parseStep = (cell: string, heading: Heading): number | undefined =>
  parseDecimal(isBench(heading) ? cell.slice(0, 64).replace(heading.role === 'duty' ? /\s*%$/ : /\s*m?V$/i, '') : cell);

/** In `1,278` the mark may separate thousands or decimals, depending on the locale. */
const AMBIGUOUS = /^[1-9]\d{0,2}([.,])\d{3}$/;
const GROUPED = /^[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/;

/** The mark between thousands, where the number leaves no doubt of it. */
const groupingOf = (text: string): string | undefined => (AMBIGUOUS.test(text) ? undefined : GROUPED.exec(text)?.[1]);

/** A reading, perhaps with its unit and with its thousands marked. A mark that could be either is a decimal mark. */
export function parseLight(cell: string): number | undefined {
  const text = withoutUnit(cell);
  const grouping = groupingOf(text);
  return parseDecimal(grouping ? text.replaceAll(grouping, '') : text);
}

/** Reads the light cells of one file, since only the others can tell what the mark in `1,278` means. */
export class LightReader {
  readonly #decimalMarks = new Set<string>();
  readonly #groupingMarks = new Set<string>();
  /** True if whole numbers rise towards a thousand, and marked ones then start again from 1. */
  readonly #startsAgain: boolean;

  /** The cells go from the darkest step to the lightest. */
  constructor(cells: readonly string[]) {
    let [largestWhole, wholes, startsAgain] = [0, 0, false];
    for (const text of cells.map(withoutUnit)) {
      const [grouping, mark] = [groupingOf(text), /([.,])[^.,]*$/.exec(text)?.[1]];
      if (grouping) this.#groupingMarks.add(grouping);
      if (AMBIGUOUS.test(text)) startsAgain ||= largestWhole > 2 * parseDecimal(text)!;
      else if (mark && mark !== grouping && parseLight(text) !== undefined) this.#decimalMarks.add(mark);
      else if (/^\d{1,3}$/.test(text)) [largestWhole, wholes] = [Math.max(largestWhole, Number(text)), wholes + 1];
    }
    // One whole number among the rest is more likely a slip, unless it is the black.
    this.#startsAgain = startsAgain && (wholes > 1 || /^\d+$/.test(cells[0]!));
    const [points = 0, commas = 0] = ['.', ','].map((mark) => cells.filter((cell) => cell.includes(mark)).length);
    if (this.#decimalMarks.size === 0 && points > 0 && commas > 0) this.#decimalMarks.add(points < commas ? ',' : '.');
  }

  /** The value, or what is wrong with it. */
  read(cell: string): number | string | undefined {
    const mark = AMBIGUOUS.exec(withoutUnit(cell))?.[1];
    if (mark === undefined || this.#decimalMarks.has(mark)) return parseLight(cell);
    if (this.#groupingMarks.has(mark)) return parseLight(cell.replace(mark, ''));
    const [other] = this.#decimalMarks;
    if (other === undefined && !this.#startsAgain) return parseLight(cell);
    const why = other === undefined ? 'other rows are whole numbers' : `other rows use "${other}"`;
    return `${quoted(cell)} may have a thousands separator, since ${why}. Save the numbers without one.`;
  }
}

const HOLDS_NUMBERS = /[([]|temp|time|volt|second|humid|cct|index|sample|repeat|run|count|number|^(no|n|id|t|v)$/i;
const AFTER_COMMA = /^(\d+|\d{3}\.\d+)$/;

/**
 * In a comma-separated file, `2,40` is two cells. Finds the first row where a reading seems to have spilled into the next column,
 * or past the last, and says why.
 */
export function spilledRow(sheet: Sheet, rows: readonly CsvRow[]): [row: CsvRow, cause: string] | undefined {
  if (sheet.separator !== ',') return undefined;
  const { headings, series } = sheet;
  const long = rows.find(({ cells }) => AFTER_COMMA.test(cells[headings.length]?.trim() ?? ''));
  if (long) return [long, `this row has more numbers than the header has columns. ${DECIMAL_COMMA_CURE}`];
  const lights = series.flatMap(({ light, colour }) => [light, ...(colour?.columns ?? [])]);
  for (const light of lights) {
    const next = headings[light.position + 1];
    if (next?.role !== 'other') continue;
    const spilled = rows.find((row) => /^\d+$/.test(cellOf(row, light)) && AFTER_COMMA.test(cellOf(row, next)));
    const isOwnColumn =
      rows.every((row) => parseDecimal(cellOf(row, next)) !== undefined) &&
      (HOLDS_NUMBERS.test(next.text) || rows.some((row) => /[.,]/.test(cellOf(row, light))));
    if (!spilled || isOwnColumn) continue;
    const joined = quoted(`${cellOf(spilled, light)},${cellOf(spilled, next)}`);
    const cause = `${joined} may be one number with a decimal comma or a thousands separator, split over two columns`;
    return [spilled, `${cause}. ${DECIMAL_COMMA_CURE}`];
  }
  return undefined;
}
