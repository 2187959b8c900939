import type { Notice } from '../common/notice.js';
import { printable } from '../common/text.js';
import { codePageWarnings } from '../files/text.js';

const safeLines = (text: string): string => `${text.split('\n').map(printable).join('\n')}\n`;

/** A message, on standard error. */
export function say(text: string): void {
  process.stderr.write(safeLines(text));
}

/** A notice as a line of `--log json`. */
export const jsonLine = (notice: Notice): string =>
  `${JSON.stringify({ time: new Date().toISOString(), ...notice })}\n`;

/** A warning, in the form that the command's `--log` asks for, if it has that flag. */
export function warn(notice: Notice, logFormat?: string): void {
  if (logFormat === 'json') process.stderr.write(jsonLine(notice));
  else say(`Warning: ${notice.message}`);
}

/** Warns of each of these text files that may have been read in the wrong code page. */
export function sayCodePages(paths: readonly string[]): void {
  for (const warning of codePageWarnings(paths)) say(`Warning: ${warning}`);
}

/** A result, on standard output. */
export function print(text: string): void {
  process.stdout.write(safeLines(text));
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, undefined, 2)}\n`);
}

/** Rows as lines with their columns lined up. */
export function aligned(rows: readonly (readonly (string | number)[])[]): string {
  const cells = rows.map((row) => row.map((cell) => printable(String(cell))));
  const widths = cells.reduce<number[]>(
    (most, row) => row.map((cell, column) => Math.max(cell.length, most[column] ?? 0)),
    [],
  );
  return cells
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
