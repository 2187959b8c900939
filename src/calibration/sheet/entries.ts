import type { CsvRow } from '../../files/csv-rows.js';
import { tagsOf, type Heading } from './headings.js';
import type { Series } from './layout.js';
import { cellOf, parseLight, parseStep } from './numbers.js';
import { filled, type Sheet } from './sheet.js';

/** One cell of light, with the layer and module that its row, column or title gives it. */
export interface Entry {
  readonly row: CsvRow;
  readonly series: Series;
  readonly layer: string;
  readonly module: string;
}

export interface Entries {
  readonly entries: Entry[];
  /** The lines that have a level and no reading, and those under the table that have a number and no level. */
  readonly blankLines: number[];
  readonly footerLines: number[];
}

const BLANK = /^[-–—]*$/;
const SUMMARY = /^\s*(grand )?(totals?|sum|mean|average|min|max)\b/i;

/** True if the light is missing, or exactly one of X and Z is: a colour needs all three values. */
function isBlank(row: CsvRow, { light, colour }: Series): boolean {
  const others = colour?.form === 'XYZ' ? colour.columns.filter((column) => BLANK.test(cellOf(row, column))) : [];
  return BLANK.test(cellOf(row, light)) || others.length === 1;
}

/** True if a column names each block only in its first row, as merged cells are saved. */
function namesBlocks(rows: readonly CsvRow[], heading: Heading | undefined): boolean {
  const names = rows.map((row) => cellOf(row, heading)).filter(Boolean);
  return names.every((name, at) => name !== names[at - 1]);
}

/** Sorts a sheet's rows into readings and the rest: titles of blocks, repeated headers, units and notes. */
export function entriesOf(sheet: Sheet): Entries {
  const hasStep = (row: CsvRow, { steps }: Series): boolean =>
    !SUMMARY.test(cellOf(row, sheet.layer)) && steps.some((step) => parseStep(cellOf(row, step), step) !== undefined);
  const rows = sheet.rows.filter(({ cells }) => !/^#(?![A-Z/0]+[!?]?$)/.test(cells[0]!));
  const numbered = new Set(rows.filter((row) => sheet.series.some((series) => hasStep(row, series))));
  const lastNumbered = rows.findLastIndex((row) => numbered.has(row));
  const carries = { layer: namesBlocks([...numbered], sheet.layer), module: namesBlocks([...numbered], sheet.module) };
  const block = { layer: '', module: '' };
  const takeTitle = (row: CsvRow): boolean => {
    const { layer, module } = tagsOf(filled(row).join(' '));
    if (layer) block.layer = layer;
    if (module) block.module = module;
    return (layer ?? module) !== undefined;
  };
  const isTitle = (row: CsvRow): boolean => !numbered.has(row) && filled(row).length <= 2;
  // A title over the only table describes it, and names no block.
  const laterTitles = rows.slice(0, lastNumbered).filter(isTitle);
  const hasBlocks = (key: 'layer' | 'module'): boolean =>
    !sheet[key] && laterTitles.some((row) => tagsOf(filled(row).join(' '))[key]);
  const byTitle = { layer: hasBlocks('layer'), module: hasBlocks('module') };
  if (sheet.title) takeTitle(sheet.title);
  const above = { layer: '', module: '' };

  const found: Entries = { entries: [], blankLines: [], footerLines: [] };
  for (const [index, row] of rows.entries()) {
    if (isTitle(row)) takeTitle(row);
    const nameOf = (key: 'layer' | 'module', { light }: Series): string => {
      const own = cellOf(row, sheet[key]);
      if (own !== '' && numbered.has(row)) above[key] = own;
      return light[key] ?? (own || (byTitle[key] ? block[key] : carries[key] ? above[key] : ''));
    };
    for (const series of sheet.series) {
      const entry = { row, series, layer: nameOf('layer', series), module: nameOf('module', series) };
      const light = cellOf(row, series.light);
      if (hasStep(row, series)) {
        if (isBlank(row, series)) found.blankLines.push(row.line);
        else found.entries.push(entry);
      } else if (parseLight(light) !== undefined) {
        const isFooter = index > lastNumbered && lastNumbered >= 0;
        if (isFooter) found.footerLines.push(row.line);
        else found.entries.push(entry);
      }
    }
  }
  return found;
}
