// Puts the items of a list or of a set of keys together again, with all that stood between them.
import { commentsIn, type Span, type Spans } from './spans.js';

/** `index` is an item's place in the old text. `below` is lines that follow its last. */
export type Item =
  | { readonly index: number; readonly text: string; readonly below?: readonly string[] }
  | { readonly index: number; readonly isRemoved: true }
  | { readonly added: readonly string[] };

/** Items on lines of their own. One that is removed leaves its comments, and those above it. */
export function joinLines(source: Spans, spans: readonly Span[], items: readonly Item[], indent: string): string {
  const { text } = source;
  const lines = items.flatMap((item) => {
    if ('added' in item) return item.added;
    const [start, end] = spans[item.index]!;
    const above = item.index === 0 ? indent : text.slice(source.lineEnd(spans[item.index - 1]![1]) + 1, start);
    if ('text' in item) return [above + item.text + text.slice(end, source.lineEnd(end)), ...(item.below ?? [])];
    const comments = commentsIn(text.slice(start, source.lineEnd(end)));
    return [...above.split('\n').slice(0, -1), ...comments.map((comment) => indent + comment)];
  });
  const joined = lines.join('\n');
  return joined.startsWith(indent) ? joined.slice(indent.length) : joined;
}

/** The indent of items in braces that have a line each. */
export function indentInBraces(source: Spans, spans: readonly Span[]): string | undefined {
  const before = spans.length === 0 ? undefined : source.before(spans.at(-1)![0]);
  return before?.trim() === '' ? before : undefined;
}

/** Items in braces or brackets. Each keeps what followed it, which is where its comment is. */
export function joinInBraces(
  source: Spans,
  [open, close]: Span,
  spans: readonly Span[],
  items: readonly Item[],
): string {
  const { text } = source;
  const indent = indentInBraces(source, spans);
  const space = indent === undefined ? ' ' : `\n${indent}`;
  const staying = items.flatMap((item) =>
    'added' in item ? { index: -1, text: item.added.join('\n') } : 'text' in item ? item : [],
  );
  const after = (index: number): string => text.slice(spans[index]![1], spans[index + 1]?.[0] ?? close);
  const last = spans.length - 1;
  let ending = after(last);
  const lost = items.flatMap((item) => ('isRemoved' in item ? text.slice(...spans[item.index]!) : []));
  const unused = new Set(spans.slice(0, -1).keys());
  const parts = staying.map(({ index, text: own }, place) => {
    if (place === staying.length - 1) return own;
    if (unused.delete(index)) return own + after(index);
    const comment = (index === last && /^\s*?,?([ \t]+#.*)/.exec(ending)?.[1]) || '';
    ending = ending.replace(comment, '');
    return `${own},${comment}${comment && indent === undefined ? newLine() : space}`;
  });
  function newLine(): string {
    return `\n${indent ?? ' '.repeat(source.before(spans[0]![0]).length)}`;
  }
  const comments = [...lost, ...[...unused].map(after)].flatMap(commentsIn).join(newLine());
  if (comments !== '') ending = ` ${comments}${ending.startsWith('\n') ? '' : newLine()}${ending.replace(/^ *,/, '')}`;
  return text.slice(open, spans[0]![0]) + parts.join('') + ending;
}
