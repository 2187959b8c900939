// A DOM takes over a kilobyte for each element, and a large wall has hundreds of thousands. So a file is checked in
// one pass that notes only where each element stands; names, attributes and text are read when they are asked for.
import { InputError } from '../../common/errors.js';

const MAX_TAGS = 1_200_000;
const MAX_DEPTH = 200;
const MAX_ATTRIBUTES = 2_500_000;
const MAX_ATTRIBUTES_A_TAG = 20_000;
const MAX_ESCAPES = 500_000;

const NAME = /[A-Za-z_:\u0080-\uffff][\w:.\u0080-\uffff-]*/y;
const ATTRIBUTE = /[ \t\n]*([^ \t\n<>/="']+)[ \t\n]*=[ \t\n]*("[^"<]*"|'[^'<]*')/y;
const TAG_END = /[ \t\n]*\/?>/y;
const DOCTYPE = /<!DOCTYPE[^<>[]*(?:\[[^\]]*\]\s*)?>/iy;
const NON_ELEMENTS = [
  ['<!--', '-->'],
  ['<![CDATA[', ']]>'],
  ['<?', '?>'],
] as const;

/** Elements are numbered in the order of their start tags, so the root is 0. Places count characters in `text`. */
export interface XmlIndex {
  readonly file: string;
  readonly text: string;
  /** For each element, the place of its `<`, and the place after its last `>`. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** For each element, the number of the first one that is not inside it. */
  readonly nexts: Int32Array;
  /** Readers ask one element for several attributes in a row. Keeping every element's would cost too much memory. */
  lastRead?: { readonly element: number; readonly attributes: ReadonlyMap<string, string> };
}

/** The place after a match that starts exactly at `at`, or -1. */
function after(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

/** Counts to one more than `most`, and no further. */
function countOf(text: string, mark: string, most: number): number {
  let count = 0;
  for (let at = text.indexOf(mark); at >= 0 && count <= most; at = text.indexOf(mark, at + 1)) count++;
  return count;
}

export function errorAt({ file, text }: Pick<XmlIndex, 'file' | 'text'>, at: number, message: string): InputError {
  const before = text.slice(0, at);
  return new InputError(`${file}:${countOf(before, '\n', Infinity) + 1}:${at - before.lastIndexOf('\n')}: ${message}`);
}

/** The name of the tag whose `<` is at `at`, with its prefix. */
export const nameAt = (text: string, at: number): string => text.slice(at + 1, after(NAME, text, at + 1));

/** The attributes of the start tag at `at`, as they are written, and the place after the tag. */
export function startTagAt(text: string, at: number): { attributes: Map<string, string>; end: number } {
  const attributes = new Map<string, string>();
  let end = (ATTRIBUTE.lastIndex = after(NAME, text, at + 1));
  for (let match; (match = ATTRIBUTE.exec(text)); end = ATTRIBUTE.lastIndex)
    attributes.set(match[1]!, match[2]!.slice(1, -1));
  return { attributes, end: after(TAG_END, text, end) };
}

/** The place after the comment, CDATA, instruction or DOCTYPE at `at`, or -1. */
export function afterNonElement(text: string, at: number): number {
  const marks = NON_ELEMENTS.find(([open]) => text.startsWith(open, at));
  if (!marks) return after(DOCTYPE, text, at);
  const close = text.indexOf(marks[1], at + marks[0].length);
  return close < 0 ? -1 : close + marks[1].length;
}

/** Checks that tags are whole, paired and within the limits. */
export function indexXml(file: string, text: string): XmlIndex {
  const tooMany = (most: number, what: string): InputError =>
    new InputError(`${file}: the file has more than the limit of ${most.toLocaleString('en')} ${what}`);
  const damaged = (at: number, cause: string): InputError =>
    errorAt({ file, text }, at, `the XML is damaged or cut off: ${cause}`);
  const shown = (at: number): string => `<${nameAt(text, at).slice(0, 60)}>`;

  const tags = countOf(text, '<', MAX_TAGS);
  if (tags > MAX_TAGS) throw tooMany(MAX_TAGS, 'tags');
  if (countOf(text, '&', MAX_ESCAPES) > MAX_ESCAPES) throw tooMany(MAX_ESCAPES, 'escapes such as &amp;');
  const [starts, ends, nexts] = [new Int32Array(tags), new Int32Array(tags), new Int32Array(tags)];
  const open: number[] = [];
  let [count, attributes] = [0, 0];

  const close = (end: number): number => {
    const element = open.pop()!;
    nexts[element] = count;
    return (ends[element] = end);
  };
  const readEndTag = (at: number): number => {
    if (open.length === 0) throw damaged(at, 'this tag closes nothing');
    const start = starts[open.at(-1)!]!;
    const name = nameAt(text, start);
    const end = text.startsWith(name, at + 2) ? after(TAG_END, text, at + 2 + name.length) : -1;
    if (end < 0) throw damaged(at, `this tag should close ${shown(start)}`);
    return close(end);
  };
  const readStartTag = (at: number): number => {
    let end = after(NAME, text, at + 1);
    if (end < 0) throw damaged(at, 'this "<" starts no tag');
    if (count > 0 && open.length === 0) throw damaged(at, `${shown(at)} stands after the end of the document`);
    for (let own = 1, next; (next = after(ATTRIBUTE, text, end)) >= 0; end = next) {
      if (own++ > MAX_ATTRIBUTES_A_TAG) throw tooMany(MAX_ATTRIBUTES_A_TAG, 'attributes in one tag');
      if (++attributes > MAX_ATTRIBUTES) throw tooMany(MAX_ATTRIBUTES, 'attributes');
    }
    const tagEnd = after(TAG_END, text, end);
    if (tagEnd < 0) throw damaged(end, `${shown(at)} needs a ">" here, or an attribute with its value in quotes`);
    starts[count] = at;
    if (open.push(count++) > MAX_DEPTH) throw tooMany(MAX_DEPTH, 'tags inside one another');
    return text[tagEnd - 2] === '/' ? close(tagEnd) : tagEnd;
  };
  const readNonElement = (at: number): number => {
    const end = afterNonElement(text, at);
    if (end < 0) throw damaged(at, 'this comment or declaration has no end');
    return end;
  };

  for (let at = text.indexOf('<'); at >= 0;) {
    const mark = text[at + 1];
    const read = mark === '/' ? readEndTag : mark === '!' || mark === '?' ? readNonElement : readStartTag;
    at = text.indexOf('<', read(at));
  }
  if (open.length > 0) throw damaged(text.length, `${shown(starts[open.at(-1)!]!)} is never closed`);
  if (count === 0) throw damaged(text.length, 'it has no tags');
  return { file, text, starts, ends, nexts };
}
