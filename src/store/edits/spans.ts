// Where the parts of a parsed profile stand in its text. Its short forms were expanded, but kept their places.
import {
  isCollection,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  type Node,
  type Pair,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';

export type Span = readonly [start: number, end: number];

/** `short` is one piece of text that stands for several keys, and `single` one output with no list around it. */
type Form = 'value' | 'short' | 'single' | 'braces' | 'lines';

export const commentsIn = (text: string): string[] =>
  text.includes('#') ? [...new Lexer().lex(text)].filter((word) => word.startsWith('#')) : [];

export class Spans {
  constructor(readonly text: string) {}

  formOf(node: unknown): Form {
    if (!isCollection(node)) return 'value';
    const [first] = node.items;
    if (isSeq(node) && isNode(first) && first.range === node.range) return 'single';
    if (!node.flow) return 'lines';
    return isMap(node) && this.text[node.range![0]] !== '{' ? 'short' : 'braces';
  }

  /** What is written on lines of its own ends with its last line, and so with that line's comment. */
  of(node: Node): Span {
    const form = this.formOf(node);
    if (form === 'single') return this.of((node as YAMLSeq<Node>).items[0]!);
    if (form === 'lines') {
      const items = this.ofItems(node as YAMLMap | YAMLSeq);
      return [items[0]![0], this.lineEnd(items.at(-1)![1])];
    }
    const [start, end] = node.range!;
    const written = this.text.slice(start, end).trimEnd();
    if (!isScalar(node) || typeof node.value !== 'string') return [start, start + written.length];
    // An unquoted colour was parsed as a comment, and `0-3,8` inside braces as two entries.
    const pieces = written === '' || node.value.startsWith(`${written},`) ? node.value.split(',') : [written];
    const from = this.text.indexOf(pieces[0]!, start);
    return [from, pieces.reduce((at, piece) => this.text.indexOf(piece, at) + piece.length, from)];
  }

  /** Each key with its value, or each entry with its dash. */
  ofItems(node: YAMLMap | YAMLSeq): Span[] {
    if (isMap(node)) return node.items.map((pair) => this.ofPair(pair));
    if (node.flow) return node.items.map((item) => this.of(item as Node));
    const dashes = /^[ \u00a0]*-/gm;
    let start = node.range![0];
    return node.items.map((item) => {
      const span = [start, this.isEmpty(item) ? start + 1 : this.of(item as Node)[1]] as const;
      dashes.lastIndex = span[1];
      dashes.exec(this.text);
      start = dashes.lastIndex - 1;
      return span;
    });
  }

  ofPair({ key, value }: Pair): Span {
    const [start, keyEnd] = (key as Node).range!;
    if (value === null) return [start, keyEnd];
    return [start, this.isEmpty(value) ? this.text.indexOf(':', keyEnd) + 1 : this.of(value as Node)[1]];
  }

  /** True for what follows a bare key or dash. */
  isEmpty(node: unknown): boolean {
    return !isNode(node) || (isScalar(node) && node.value === null && node.range![0] === node.range![1]);
  }

  lineEnd(at: number): number {
    const end = this.text.indexOf('\n', at);
    return end < 0 ? this.text.length : end;
  }

  /** What stands before a place, on its line. */
  before(at: number): string {
    return at === 0 ? '' : this.text.slice(this.text.lastIndexOf('\n', at - 1) + 1, at);
  }
}
