import { Composer, CST, Lexer, Parser, type Document, type LineCounter } from 'yaml';
import { InputError } from '../common/errors.js';
import { counted, nearest } from '../common/text.js';
import { MAX_MODULES } from '../model/wall.js';
import { toManualForm } from './short-forms.js';
import { knownKeys, properKey } from './spelling.js';

/** Well over what the largest wall needs. Parsing takes seconds for each million, so more is refused unparsed. */
const MAX_VALUES = 1_000_000;
const COUNT_LIMITS = [
  [/\n/g, MAX_VALUES, 'line'],
  [/#.*|\baddress["']?\s*:/g, MAX_MODULES, 'module'],
  [/#.*|[,:[{]|- /g, MAX_VALUES, 'value'],
] as const;
const MAX_DEPTH = 32;
const MAX_ENTRIES = 20_000;
const MAX_UNKNOWN_KEYS = 1000;
/** Entries that have no key, in all lists together. */
const MAX_BARE_ENTRIES = 50_000;
const MAX_STRAY_TOKENS = 100;
const SEPARATORS = new Set([',', '-', '?', '---', '...']);

export const TOO_DEEP = `lists and keys are nested deeper than the limit of ${MAX_DEPTH} levels`;

/** A profile is past a limit, at `offset` in its text. */
export class PastLimit extends InputError {
  readonly offset: number;

  constructor(offset: number, message: string) {
    super(message);
    this.offset = offset;
  }
}

function checkCounts(text: string, lines?: LineCounter): void {
  for (const [pattern, limit, noun] of COUNT_LIMITS) {
    let count = 0;
    for (const { 0: found, index } of text.matchAll(pattern)) {
      if (found.startsWith('#') || ++count <= limit) continue;
      for (const end of text.slice(0, index).matchAll(/\n/g)) lines?.addNewLine(end.index + 1);
      throw new PastLimit(index, `a profile may hold at most ${counted(limit, noun)}`);
    }
  }
}

function tooManyUnknown(offset: number, key: string): PastLimit {
  const near = nearest(key, knownKeys());
  const cure = near === undefined ? '' : ` Did you mean "${near}"?`;
  const limit = counted(MAX_UNKNOWN_KEYS, 'unknown key');
  return new PastLimit(offset, `unknown key "${key.slice(0, 80)}".${cure} Reading stopped at the limit of ${limit}.`);
}

/** The parser is fed by hand, so that it can be stopped as soon as the text passes a limit. */
function* tokensOf(text: string, lines?: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lines?.addNewLine);
  const unknown: [offset: number, key: string][] = [];
  let [word, wordAt, hasKey, bareEntries, strayTokens] = ['', 0, false, 0, 0];
  for (const lexeme of new Lexer().lex(text)) {
    if (SEPARATORS.has(lexeme)) {
      if (!hasKey && ++bareEntries > MAX_BARE_ENTRIES)
        throw new PastLimit(wordAt, `the lists of a profile may hold at most ${counted(MAX_BARE_ENTRIES, 'value')}`);
      hasKey = false;
    }
    if (lexeme === ':') {
      hasKey = true;
      const key = word.replace(/^["']|["']$/g, '');
      if (key !== '<<' && !properKey(key) && unknown.push([wordAt, key]) > MAX_UNKNOWN_KEYS)
        throw tooManyUnknown(...unknown[0]!);
    } else if (lexeme.trim() !== '') [word, wordAt] = [lexeme, parser.offset];
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error' && ++strayTokens > MAX_STRAY_TOKENS) return;
    }
    const innermost = parser.stack.at(-1);
    // The stack also holds the document and the value that is being read.
    if (parser.stack.length > MAX_DEPTH + (CST.isCollection(innermost) ? 1 : 2)) throw new PastLimit(wordAt, TOO_DEEP);
    if (CST.isCollection(innermost) && innermost.items.length > MAX_ENTRIES)
      throw new PastLimit(
        wordAt,
        `this list or set of keys is longer than the limit of ${counted(MAX_ENTRIES, 'entry', 'entries')}`,
      );
  }
  yield* parser.end();
}

/**
 * The documents in a profile's text, each in the manual's form, with their syntax errors inside them. Whatever edits
 * a profile starts here, so that it reads what the bridge reads. Throws PastLimit.
 */
export function parseProfileYaml(text: string, lines?: LineCounter): Document.Parsed[] {
  lines?.addNewLine(0);
  checkCounts(text, lines);
  // Word processors and web pages leave no-break spaces where indentation was typed.
  const clean = text.replace(/(?:^ *|[:,-])\u00a0+/gm, (spaces) => spaces.replaceAll('\u00a0', ' '));
  const composer = new Composer({ uniqueKeys: false, merge: true, logLevel: 'silent' });
  const documents: Document.Parsed[] = [];
  for (const document of composer.compose(tokensOf(clean, lines), true, clean.length)) {
    toManualForm(document);
    // Empty documents may follow the profile. A second that is not empty is a mistake, so no more are needed.
    const isEmpty = document.contents === null || ('value' in document.contents && document.contents.value === null);
    if (documents.length > 0 && isEmpty) continue;
    if (documents.push(document) > 1) break;
  }
  return documents;
}
