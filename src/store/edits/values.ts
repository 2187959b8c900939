// How a value that a save adds is written, in YAML or JSON.
import { parse } from 'yaml';

export type Keys = Record<string, unknown>;

export const isKeys = (value: unknown): value is Keys =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const isFilled = (value: unknown): value is Keys | unknown[] =>
  typeof value === 'object' && value !== null && Object.keys(value).length > 0;

const PLAIN_TEXT = /^[\p{L}\p{N}_./][\p{L}\p{N}_ ./:@+?=&()'-]*$/u;
/** Other programs read some words as true or false, and YAML 1.1 reads more forms as numbers and dates. */
const LOOKS_LIKE_MORE = /^(yes|no|on|off|[\d_.:]+|\d{4}-\d\d?-\d\d?.*)$|: |[: ]$/i;
/** Control characters, and those that an editor shows as a space, a line break or nothing. */
const UNSEEN = /[\u007f-\u00a0\u2028\u2029\ufeff\ufffe\uffff]/g;

const doubleQuoted = (text: string): string =>
  JSON.stringify(text).replace(UNSEEN, (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Writes values in the manner of one profile. */
export class ValueWriter {
  readonly #isJson: boolean;
  readonly #step: string;
  readonly #listStep: string;

  constructor(text: string) {
    this.#isJson = /^\s*\{\s*"/.test(text);
    this.#step = /^( +)[^\s#]/m.exec(text)?.[1] ?? '  ';
    this.#listStep = /^- /m.test(text) ? '' : this.#step;
  }

  /** On one line. `quote` is the first character of the value that it replaces. */
  inline(value: unknown, quote?: string): string {
    if (typeof value === 'string') return this.#text(value, quote);
    if (Array.isArray(value)) return `[${value.map((each) => this.inline(each)).join(', ')}]`;
    if (!isKeys(value)) return JSON.stringify(value);
    const pairs = Object.entries(value).map(([key, each]) => `${this.#text(key)}: ${this.inline(each)}`);
    return pairs.length === 0 ? '{}' : `{ ${pairs.join(', ')} }`;
  }

  /** Inside braces. Where keys have a line each, at `indent`, so have the entries of a list. */
  pairInBraces(key: string, value: unknown, indent: string | undefined): string {
    if (indent === undefined || !Array.isArray(value) || !value.some(isKeys))
      return `${this.#text(key)}: ${this.inline(value)}`;
    const entries = value.map((each) => `\n${indent}${this.#step}${this.inline(each)}`);
    return `${this.#text(key)}: [${entries.join(',')}\n${indent}]`;
  }

  pairLines(key: string, value: unknown, indent: string): string[] {
    const start = `${indent}${this.#text(key)}:`;
    return isFilled(value) ? [start, ...this.linesUnderKey(value, indent)] : [`${start} ${this.inline(value)}`];
  }

  linesUnderKey(value: Keys | unknown[], indent: string): string[] {
    if (Array.isArray(value)) return value.flatMap((each) => this.entryLines(each, indent + this.#listStep, false));
    return Object.entries(value).flatMap(([key, each]) => this.pairLines(key, each, indent + this.#step));
  }

  entryLines(value: unknown, indent: string, hasLinePerKey: boolean): string[] {
    if (!hasLinePerKey || !isKeys(value) || !isFilled(value)) return [`${indent}- ${this.inline(value)}`];
    const lines = Object.entries(value).flatMap(([key, each]) => this.pairLines(key, each, `${indent}  `));
    return lines.with(0, `${indent}- ${lines[0]!.trimStart()}`);
  }

  #text(text: string, quote?: string): string {
    const quoted = doubleQuoted(text);
    if (this.#isJson || quote === '"') return quoted;
    if (quote === "'" && quoted === `"${text}"`) return `'${text.replaceAll("'", "''")}'`;
    return PLAIN_TEXT.test(text) && !LOOKS_LIKE_MORE.test(text) && parse(text) === text ? text : quoted;
  }
}
