import {
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseAllDocuments,
  visit,
  type Document,
  type Node,
} from 'yaml';
import { causeOf, InputError } from '../common/errors.js';
import { MEGABYTE, readInputFile } from '../files/read.js';
import { counted, printable } from '../common/text.js';
import { decodeText } from '../files/text.js';
import { MAX_MODULES } from '../model/wall.js';

export const MAX_PROFILE_BYTES = 16 * MEGABYTE;
/** Well over what the largest wall needs. Parsing takes seconds for each million, so more is refused unparsed. */
const MAX_VALUES = 1_000_000;
const COUNT_LIMITS = [
  [/\n/g, MAX_VALUES, 'line'],
  [/#.*|\baddress["']?\s*:/g, MAX_MODULES, 'module'],
  [/#.*|[,:[{]|- /g, MAX_VALUES, 'value'],
] as const;
const MAX_PROBLEMS_SHOWN = 50;

export type KeyPath = readonly PropertyKey[];

export interface Problem {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly message: string;
}

/** Every mistake in a profile and the files that it names. */
export class ProfileError extends InputError {
  override name = 'ProfileError';
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    const shown = problems
      .slice(0, MAX_PROBLEMS_SHOWN)
      .map(({ file, line, column, message }) => printable(`${file}:${line}:${column}: ${message}`));
    const more = problems.length - MAX_PROBLEMS_SHOWN;
    super([...new Set(shown), ...(more > 0 ? [`...and ${more} more.`] : [])].join('\n'));
    this.problems = problems;
  }
}

function matchPast(text: string, pattern: RegExp, limit: number): number | undefined {
  let count = 0;
  for (const match of text.matchAll(pattern)) if (!match[0].startsWith('#') && ++count > limit) return match.index;
  return undefined;
}

/** A YAML or JSON file that remembers where each value stands, and reports into a shared list of problems. */
export class ProfileSource {
  readonly file: string;
  /** Undefined if the file could not be parsed. */
  readonly data: unknown;
  readonly #problems: Problem[];
  readonly #lines = new LineCounter();
  #document: Document | undefined;

  constructor(file: string, problems: Problem[], text = decodeText(readInputFile(file, MAX_PROFILE_BYTES))) {
    this.file = file;
    this.#problems = problems;
    const before = problems.length;
    try {
      const data = this.#parse(text);
      if (problems.length === before) this.data = data ?? {};
    } catch (error) {
      this.#reportAt(0, `cannot be read as YAML or JSON: ${causeOf(error)}`);
    }
  }

  has(path: KeyPath): boolean {
    return this.#find(path).depth === path.length;
  }

  /** Reports at the value of `path`, or at its key, or as near to them as the file goes. */
  report(path: KeyPath, message: string, at: 'value' | 'key' = 'value'): void {
    const { key, value } = this.#find(path);
    const isEmpty = isScalar(value) && value.value === null;
    this.#reportAt((at === 'key' || isEmpty ? (key ?? value) : (value ?? key))?.range?.[0] ?? 0, message);
  }

  #parse(text: string): unknown {
    for (const [pattern, limit, noun] of COUNT_LIMITS) {
      const extra = matchPast(text, pattern, limit);
      if (extra === undefined) continue;
      const lines = text.slice(0, extra).split('\n');
      this.#problems.push({
        file: this.file,
        line: lines.length,
        column: lines.at(-1)!.length + 1,
        message: `a profile may hold at most ${counted(limit, noun)}`,
      });
      return undefined;
    }
    // Word processors and web pages leave no-break spaces where indentation was typed.
    const clean = text.replace(/(?:^ *|[:,-])\u00a0+/gm, (spaces) => spaces.replaceAll('\u00a0', ' '));
    const [document, ...others] = parseAllDocuments(clean, {
      lineCounter: this.#lines,
      prettyErrors: false,
      uniqueKeys: false,
      merge: true,
      logLevel: 'silent',
    });
    if (!document) return undefined;
    this.#document = document;
    const second = others.find(({ contents }) => !isScalar(contents) || contents.value !== null);
    if (second)
      this.#reportAt(
        second.range[0],
        'a second YAML document starts here, and a profile is one. Remove the "---" or "...".',
      );
    for (const error of document.errors) this.#reportAt(error.pos[0], `not valid YAML or JSON: ${error.message}`);
    if (document.errors.length > 0) return undefined;
    // The parser's own test for this takes time with the square of a map's size.
    visit(document, {
      Map: (_, map) => {
        const seen = new Set<unknown>();
        for (const { key, value } of map.items) {
          if (!isScalar(key)) continue;
          // A name such as 007 or 1.10 is text, not a number.
          if (key.value === 'name' && isScalar(value) && value.value !== null) value.value = value.source;
          if (seen.has(key.value))
            this.#reportAt(key.range?.[0] ?? 0, `the key "${String(key.value)}" is given twice. Remove one.`);
          seen.add(key.value);
        }
      },
    });
    return document.toJS({ maxAliasCount: 4 * MAX_MODULES });
  }

  #find(path: KeyPath): { key?: Node; value?: Node; depth: number } {
    const found: { key?: Node; value?: Node; depth: number } = {
      value: this.#document?.contents ?? undefined,
      depth: 0,
    };
    for (const step of path) {
      const parent = isAlias(found.value) ? found.value.resolve(this.#document!) : found.value;
      const pair = isMap(parent)
        ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === step)
        : undefined;
      const value: unknown = isSeq(parent) ? parent.items[Number(step)] : pair?.value;
      if (!pair && !isNode(value)) break;
      found.key = isNode(pair?.key) ? pair.key : undefined;
      found.value = isNode(value) ? value : undefined;
      found.depth++;
    }
    return found;
  }

  #reportAt(offset: number, message: string): void {
    const { line, col } = this.#lines.linePos(offset);
    this.#problems.push({ file: this.file, line: Math.max(line, 1), column: Math.max(col, 1), message });
  }
}

export type Report = (path: KeyPath, message: string, at?: 'value' | 'key') => void;
