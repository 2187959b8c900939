import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, visit, type Document, type Node } from 'yaml';
import { causeOf, InputError } from '../common/errors.js';
import { kindOf, unusableFile } from '../files/kind.js';
import { MEGABYTE, readInputFile } from '../files/read.js';
import { printable } from '../common/text.js';
import { decodeText } from '../files/text.js';
import { MAX_MODULES } from '../model/wall.js';
import { parseProfileYaml, PastLimit, TOO_DEEP } from './parse-yaml.js';

export const MAX_PROFILE_BYTES = 16 * MEGABYTE;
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

function readProfileText(file: string): string {
  const bytes = readInputFile(file, MAX_PROFILE_BYTES);
  const kind = kindOf(bytes);
  if (kind.name !== undefined && !kind.isText && bytes.length > 0)
    throw unusableFile(file, kind, 'a YAML or JSON profile');
  return decodeText(bytes);
}

/** A YAML or JSON file that remembers where each value stands, and reports into a shared list of problems. */
export class ProfileSource {
  readonly file: string;
  /** Undefined if the file could not be parsed. */
  readonly data: unknown;
  readonly #problems: Problem[];
  readonly #lines = new LineCounter();
  #document: Document | undefined;

  constructor(file: string, problems: Problem[], text = readProfileText(file)) {
    this.file = file;
    this.#problems = problems;
    const before = problems.length;
    try {
      const data = this.#parse(text);
      if (problems.length === before) this.data = data ?? {};
    } catch (error) {
      if (error instanceof PastLimit) this.#reportAt(error.offset, error.message);
      // Aliases can nest deeply enough to overflow the stack, though the text is shallow.
      else if (error instanceof RangeError) this.#reportAt(0, TOO_DEEP);
      else this.#reportAt(0, `cannot be read as YAML or JSON: ${causeOf(error)}`);
    }
  }

  has(path: KeyPath): boolean {
    return this.#find(path).depth === path.length;
  }

  /** Keys of the set at `path`, in the order of the text. An object has those that are whole numbers first. */
  inOrder(path: KeyPath, keys: readonly string[]): string[] {
    const { value } = this.#find(path);
    const places = new Map(isMap(value) ? value.items.map(({ key }, place) => [String(key), place]) : []);
    return keys.toSorted((a, b) => (places.get(a) ?? -1) - (places.get(b) ?? -1));
  }

  /** Reports at the value of `path`, or at its key, or as near to them as the file goes. */
  report(path: KeyPath, message: string, at: 'value' | 'key' = 'value'): void {
    const { key, value } = this.#find(path);
    const isEmpty = isScalar(value) && value.value === null;
    this.#reportAt((at === 'key' || isEmpty ? (key ?? value) : (value ?? key))?.range?.[0] ?? 0, message);
  }

  /** What `read` gives; undefined once the InputError that it throws is reported at `path`. */
  attempt<Value>(path: KeyPath, read: () => Value): Value | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.report(path, error.message);
      return undefined;
    }
  }

  #parse(text: string): unknown {
    const [document, second] = parseProfileYaml(text, this.#lines);
    if (!document) return undefined;
    this.#document = document;
    if (second)
      this.#reportAt(
        second.range[0],
        'a second YAML document starts here, and a profile is one. Remove the "---" or "...".',
      );
    // The parser blames other lines for these two, and in words that name neither.
    const slip = document.errors.length > 0 ? /^(?: *\t[ \t]*[\w-]|```)/m.exec(text) : null;
    if (slip) {
      const cure = slip[0].includes('\t') ? 'indent with spaces, not with tabs' : 'remove the lines of ```';
      this.#reportAt(slip.index, `not valid YAML or JSON: ${cure}`);
    } else
      for (const error of document.errors) this.#reportAt(error.pos[0], `not valid YAML or JSON: ${error.message}`);
    if (document.errors.length > 0) return undefined;
    // The parser's own check for repeated keys takes quadratic time.
    visit(document, {
      Map: (_, map) => {
        const seen = new Set<unknown>();
        for (const { key } of map.items) {
          if (!isScalar(key)) continue;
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
