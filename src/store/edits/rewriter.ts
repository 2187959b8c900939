// Makes a profile's text say other values, and leaves every character that it can.
import { isDeepStrictEqual } from 'node:util';
import { isMap, isScalar, isSeq, type Node, type Pair, type YAMLMap, type YAMLSeq } from 'yaml';
import { indentInBraces, joinInBraces, joinLines, type Item } from './items.js';
import { commentsIn, Spans, type Span } from './spans.js';
import { isFilled, isKeys, ValueWriter, type Keys } from './values.js';

/** For an entry of a list, the index that it had. */
export type Origins = WeakMap<object, number>;

const keyOf = ({ key }: Pair): string => (isScalar(key) && typeof key.value !== 'symbol' ? String(key.value) : '<<');

/** For each wanted entry, the old one whose text and comments it takes. */
function matchEntries(old: readonly unknown[], wanted: readonly unknown[], origins: Origins): (number | undefined)[] {
  const free = new Set(old.keys());
  const take = (index: number | undefined): number | undefined =>
    index !== undefined && free.delete(index) ? index : undefined;
  const known = wanted.map((entry) => take(isKeys(entry) ? origins.get(entry) : undefined));
  const byValue = new Map<string, number[]>();
  for (const index of free) {
    const value = JSON.stringify(old[index]);
    byValue.set(value, [...(byValue.get(value) ?? []), index]);
  }
  const equal = known.map((index, at) => index ?? take(byValue.get(JSON.stringify(wanted[at]))?.shift()));
  if (known.some((index) => index !== undefined)) return equal;
  const rest = [...free];
  return equal.map((index) => index ?? rest.shift());
}

export class Rewriter {
  readonly #text: string;
  readonly #spans: Spans;
  readonly #values: ValueWriter;
  readonly #origins: Origins;

  constructor(text: string, origins: Origins) {
    this.#text = text;
    this.#spans = new Spans(text);
    this.#values = new ValueWriter(text);
    this.#origins = origins;
  }

  /** The whole text. `old` is what `root` says now. */
  rewrite(root: YAMLMap, old: Keys, wanted: Keys): string {
    const [start, end] = this.#spans.of(root);
    const footer = this.#text.slice(end).trimEnd();
    // A new wall ends with a note on the key that it does not have yet.
    const isAnnounced = (key: string): boolean =>
      !root.flow && !(key in old) && footer.includes(`# ${key}:`) && !/^(---|\.\.\.)/m.test(footer);
    const keys = Object.entries(wanted);
    const inPlace = Object.fromEntries(keys.filter(([key]) => !isAnnounced(key)));
    const indent = this.#spans.before(start);
    const atEnd = keys.flatMap(([key, value]) => (isAnnounced(key) ? this.#values.pairLines(key, value, indent) : []));
    const body = this.#edited(root, old, inPlace) ?? this.#values.inline(inPlace);
    return this.#text.slice(0, start) + [body + footer, ...atEnd].join('\n') + this.#text.slice(end + footer.length);
  }

  /** The whole text, with one key of a set at another index. Undefined if the set has no such key or index. */
  withKeyMoved(node: YAMLMap, key: string, to: number): string | undefined {
    const from = node.items.map(keyOf).indexOf(key);
    if (from < 0 || to >= node.items.length) return undefined;
    const spans = this.#spans.ofItems(node);
    const items = spans.map((span, index): Item => ({ index, text: this.#text.slice(...span) }));
    items.splice(to, 0, ...items.splice(from, 1));
    const [start, end] = this.#spans.of(node);
    return (
      this.#text.slice(0, start) + this.#joined(node, spans, items, this.#indentOf(node, spans)) + this.#text.slice(end)
    );
  }

  /** A node's new text; undefined where nothing of the old can stay. */
  #edited(node: Node, old: unknown, wanted: unknown): string | undefined {
    if (isDeepStrictEqual(old, wanted)) return this.#text.slice(...this.#spans.of(node));
    const form = this.#spans.formOf(node);
    if (!isFilled(old) || !isFilled(wanted)) return undefined;
    if (isMap(node) && isKeys(old) && isKeys(wanted))
      return form === 'short' ? this.#shortForm(node, old, wanted) : this.#keys(node, old, wanted);
    if (!isSeq(node) || !Array.isArray(old) || !Array.isArray(wanted)) return undefined;
    if (form !== 'single') return this.#entries(node, old, wanted);
    return wanted.length === 1 ? this.#edited(node.items[0] as Node, old[0], wanted[0]) : undefined;
  }

  #shortForm(node: YAMLMap, old: Keys, wanted: Keys): string | undefined {
    const values = Object.keys(old).map((key) => wanted[key]);
    if (values.length !== Object.keys(wanted).length) return undefined;
    const written = this.#text.slice(...this.#spans.of(node));
    if (values.length === 1)
      return typeof values[0] === 'string' ? this.#values.inline(values[0], written[0]) : undefined;
    const areWhole = values.every((value) => Number.isInteger(value) && (value as number) >= 0);
    return areWhole ? written.replace(/\d+/g, () => String(values.shift())) : undefined;
  }

  #keys(node: YAMLMap, old: Keys, wanted: Keys): string | undefined {
    const own = new Set(node.items.map(keyOf));
    // A key that comes by `<<` from elsewhere can be overridden, but not removed.
    if (Object.keys(old).some((key) => !own.has(key) && !Object.hasOwn(wanted, key))) return undefined;
    const spans = this.#spans.ofItems(node);
    const indent = this.#indentOf(node, spans);
    const items = node.items.map((pair, index): Item => {
      const key = keyOf(pair);
      if (key !== '<<' && !Object.hasOwn(wanted, key)) return { index, isRemoved: true };
      if (key === '<<') return { index, text: this.#text.slice(...spans[index]!) };
      const headEnd =
        pair.value === null ? spans[index]![1] : this.#text.indexOf(':', (pair.key as Node).range![1]) + 1;
      const head = this.#text.slice(spans[index]![0], headEnd) + (pair.value === null ? ':' : '');
      return {
        index,
        ...this.#item(spans[index]!, head, pair.value, old[key], wanted[key], node.flow ? undefined : indent),
      };
    });
    const added = Object.entries(wanted)
      .filter(([key, value]) => !own.has(key) && !isDeepStrictEqual(old[key], value))
      .map(([key, value]) => ({
        added: node.flow
          ? [this.#values.pairInBraces(key, value, indent)]
          : this.#values.pairLines(key, value, indent!),
      }));
    // A list of modules goes where the grid stood.
    const place = ('grid' in wanted ? 0 : node.items.map(keyOf).indexOf('grid') + 1) || items.length;
    return this.#joined(node, spans, items.toSpliced(place, 0, ...added), indent);
  }

  #entries(node: YAMLSeq, old: readonly unknown[], wanted: readonly unknown[]): string {
    const spans = this.#spans.ofItems(node);
    const indent = this.#indentOf(node, spans);
    const matches = matchEntries(old, wanted, this.#origins);
    const staying = new Set(matches);
    const removedFrom = (first: number): Item[] => {
      const items: Item[] = [];
      for (let index = first; index < old.length && !staying.has(index); index++)
        items.push({ index, isRemoved: true });
      return items;
    };
    const hasLinePerKey = this.#spans.formOf(node.items.at(-1)) === 'lines';
    const items = matches.flatMap((index, at): Item[] => {
      if (index === undefined)
        return [
          {
            added: node.flow
              ? [this.#values.inline(wanted[at])]
              : this.#values.entryLines(wanted[at], indent!, hasLinePerKey),
          },
        ];
      const head = node.flow ? '' : '-';
      const item = this.#item(
        spans[index]!,
        head,
        node.items[index],
        old[index],
        wanted[at],
        node.flow ? undefined : indent,
      );
      return [{ index, ...item }, ...removedFrom(index + 1)];
    });
    return this.#joined(node, spans, [...removedFrom(0), ...items], indent);
  }

  /** A value with its `head`, which is its key or its dash. There is no `indent` inside braces. */
  #item(
    [start, end]: Span,
    head: string,
    node: unknown,
    old: unknown,
    wanted: unknown,
    indent: string | undefined,
  ): { text: string; below?: string[] } {
    if (isDeepStrictEqual(old, wanted)) return { text: this.#text.slice(start, end) };
    const span = this.#spans.isEmpty(node) ? undefined : this.#spans.of(node as Node);
    const edited = span && this.#edited(node as Node, old, wanted);
    if (edited !== undefined) return { text: this.#text.slice(start, span![0]) + edited };
    const form = this.#spans.formOf(node);
    const fitsInPlace = span !== undefined && form !== 'lines' && form !== 'single';
    const needsLines = !fitsInPlace || (form === 'braces' && !isFilled(old));
    const comments = commentsIn(this.#text.slice(start, end)).map((comment) => `${indent ?? ''}${comment}`);
    if (indent !== undefined && head !== '-' && isFilled(wanted) && needsLines)
      return { text: head, below: [...comments, ...this.#values.linesUnderKey(wanted, indent)] };
    if (!fitsInPlace) return { text: `${head} ${this.#values.inline(wanted)}`, below: comments };
    return { text: this.#text.slice(start, span[0]) + this.#values.inline(wanted, this.#text[span[0]]) };
  }

  #indentOf(node: YAMLMap | YAMLSeq, spans: readonly Span[]): string | undefined {
    return node.flow ? indentInBraces(this.#spans, spans) : ' '.repeat(this.#spans.before(spans[0]![0]).length);
  }

  #joined(node: YAMLMap | YAMLSeq, spans: readonly Span[], items: readonly Item[], indent: string | undefined): string {
    if (node.flow) return joinInBraces(this.#spans, this.#spans.of(node), spans, items);
    return joinLines(this.#spans, spans, items, indent!);
  }
}
