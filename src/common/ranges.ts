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

/** The numbers of `0-3,8`, rising and each once; undefined unless there are ranges that end by `most`. */
export function parseNumbers(text: string, most: number): number[] | undefined {
  const ranges = parseRanges(text);
  if (!ranges || ranges.some(({ last }) => last > most)) return undefined;
  return [...Array(Math.max(...ranges.map(({ last }) => last)) + 1).keys()].filter((value) => inRanges(ranges, value));
}

export function inRanges(ranges: readonly NumberRange[], value: number): boolean {
  return ranges.some(({ first, last }) => value >= first && value <= last);
}

/** The runs of consecutive numbers in a rising list. */
export function toRanges(rising: readonly number[]): NumberRange[] {
  const runs: { first: number; last: number }[] = [];
  for (const value of rising) {
    const run = runs.at(-1);
    if (run?.last === value - 1) run.last = value;
    else runs.push({ first: value, last: value });
  }
  return runs;
}

/** Writes numbers as `0-3, 8`, ending with `...` after `most` runs. */
export function formatRanges(numbers: Iterable<number>, most = 8): string {
  const runs = toRanges([...new Set(numbers)].sort((a, b) => a - b));
  const shown = runs.slice(0, most).map(({ first, last }) => (first === last ? `${first}` : `${first}-${last}`));
  return [...shown, ...(runs.length > most ? ['...'] : [])].join(', ');
}

/** `module 3`, `modules 8-11`. */
export function namedModules(addresses: readonly number[]): string {
  return `module${addresses.length === 1 ? '' : 's'} ${formatRanges(addresses)}`;
}
