import type { Entry } from './entries.js';
import type { Heading } from './headings.js';
import { cellOf, parseStep } from './numbers.js';
import { quoted, type Sheet } from './sheet.js';

/** What a bench supply gave a layer. */
export interface Supply {
  /** RMS, which is what the oil follows. */
  readonly volts: number;
  /** As the row has it, for messages. */
  readonly text: string;
}

const MOST_VOLTS = 1000;

/** Gives each entry's supply, or what is wrong with it. A duty is of `drive` volts, unless its row gives others. */
export function supplyReader(
  sheet: Sheet,
  entries: readonly Entry[],
  drive: number,
): (entry: Entry) => Supply | string {
  const voltsColumn = sheet.headings.find(({ role }) => role === 'volts');
  const voltsIn = (cell: string, column: Heading): number =>
    // The oil opens alike under either polarity.
    Math.abs(parseStep(cell, column) ?? NaN) / (/mv/i.test(/v$/i.test(cell) ? cell : column.text) ? 1000 : 1);
  const arePercent = entries.some(({ row, series: { steps } }) => {
    const cell = cellOf(row, steps[0]);
    return cell.endsWith('%') || parseStep(cell, steps[0]!)! > 1;
  });

  return ({ row, series }) => {
    const step = series.steps[0]!;
    const column = step.role === 'volts' ? step : voltsColumn;
    const volts = column ? voltsIn(cellOf(row, column), column) : drive;
    if (!(volts <= MOST_VOLTS))
      return `the voltage must be a number up to ${MOST_VOLTS} V, not ${quoted(cellOf(row, column))}`;
    if (step.role === 'volts') return { volts, text: `${volts} V` };
    const percent = (parseStep(cellOf(row, step), step) ?? NaN) * (arePercent ? 1 : 100);
    if (!(percent >= 0 && percent <= 100)) return `the duty must be from 0% to 100%, not ${quoted(cellOf(row, step))}`;
    return { volts: volts * Math.sqrt(percent / 100), text: `${Number(percent.toPrecision(6))}% duty` };
  };
}
