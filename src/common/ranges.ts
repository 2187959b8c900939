export interface NumberRange {
  readonly first: number;
  readonly last: number;
}

/** Reads `0-5`, `7` or `0-3,8`; undefined for anything else. */
export function parseRanges(text: string): NumberRange[] | undefined {
  const ranges: NumberRange[] = [];
  for (const part of text.split(',')) {
    const match = /^\s*(\d{1,9})\s*(?:[-\u2013]\s*(\d{1,9})\s*)?$/.exec(part);
    if (!match) return undefined;
    const range = { first: Number(match[1]), last: Number(match[2] ?? match[1]) };
    if (range.last < range.first) return undefined;
    ranges.push(range);
  }
  return ranges;
}

export function inRanges(ranges: readonly NumberRange[], value: number): boolean {
  return ranges.some(({ first, last }) => value >= first && value <= last);
}

/** Writes numbers as `0-3, 8`, ending with `...` after `most` runs. */
export function formatRanges(numbers: Iterable<number>, most = 8): string {
  const runs: [number, number][] = [];
  for (const value of [...new Set(numbers)].sort((a, b) => a - b)) {
    const run = runs.at(-1);
    if (run?.[1] === value - 1) run[1] = value;
    else runs.push([value, value]);
  }
  const shown = runs.slice(0, most).map(([first, last]) => (first === last ? `${first}` : `${first}-${last}`));
  return [...shown, ...(runs.length > most ? ['...'] : [])].join(', ');
}

/** `module 3`, `modules 8-11`. */
export function namedModules(addresses: readonly number[]): string {
  return `module${addresses.length === 1 ? '' : 's'} ${formatRanges(addresses)}`;
}
