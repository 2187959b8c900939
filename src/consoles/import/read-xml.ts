import { InputError } from '../../common/errors.js';
import { MEGABYTE, readInputFile } from '../../files/read.js';
import { decodeText } from '../../files/text.js';
import { afterNonElement, errorAt, indexXml, nameAt, startTagAt, type XmlIndex } from './xml-index.js';

export const MAX_XML_BYTES = 32 * MEGABYTE;

const ESCAPES = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));

/** An ampersand that starts no escape of XML's stays as it was typed. */
function unescaped(text: string): string {
  if (!text.includes('&')) return text;
  return text.replace(/&(?:([a-z]{2,4})|#(\d{1,8}|x[\da-fA-F]{1,8}));/g, (typed, name?: string, number?: string) => {
    if (name !== undefined) return ESCAPES.get(name) ?? typed;
    const code = Number(`0${number!}`);
    return code > 0 && code <= 0x10ffff ? String.fromCodePoint(code) : typed;
  });
}

const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

/** An element of a user's file. Names are matched with or without a namespace, and mistakes are given their place. */
export class XmlElement {
  readonly #index: XmlIndex;
  readonly #number: number;

  constructor(index: XmlIndex, number: number) {
    this.#index = index;
    this.#number = number;
  }

  get name(): string {
    return withoutPrefix(nameAt(this.#index.text, this.#start));
  }

  get #start(): number {
    return this.#index.starts[this.#number]!;
  }

  children(): XmlElement[] {
    return this.#find(undefined, Infinity);
  }

  all(name: string): XmlElement[] {
    return this.#find(name, Infinity);
  }

  first(name: string): XmlElement | undefined {
    return this.#find(name, 1)[0];
  }

  #find(name: string | undefined, most: number): XmlElement[] {
    const { text, starts, nexts } = this.#index;
    const found: XmlElement[] = [];
    for (let child = this.#number + 1; child < nexts[this.#number]! && found.length < most; child = nexts[child]!) {
      if (name === undefined || withoutPrefix(nameAt(text, starts[child]!)) === name)
        found.push(new XmlElement(this.#index, child));
    }
    return found;
  }

  /** Its own text, or that of its first child called `child`; trimmed, and empty if there is none. */
  text(child?: string): string {
    if (child !== undefined) return this.first(child)?.text() ?? '';
    const { text, starts, ends, nexts } = this.#index;
    let own = '';
    let inner = this.#number + 1;
    for (let at = startTagAt(text, this.#start).end; at < ends[this.#number]!;) {
      const tag = text.indexOf('<', at);
      own += unescaped(text.slice(at, tag));
      if (text[tag + 1] === '/') break;
      if (tag === starts[inner]) [at, inner] = [ends[inner]!, nexts[inner]!];
      else at = afterNonElement(text, tag);
      if (text.startsWith('<![CDATA[', tag)) own += text.slice(tag + '<![CDATA['.length, at - ']]>'.length);
    }
    return own.trim();
  }

  attribute(name: string): string | undefined {
    const index = this.#index;
    if (index.lastRead?.element !== this.#number)
      index.lastRead = { element: this.#number, attributes: startTagAt(index.text, this.#start).attributes };
    const value = index.lastRead.attributes.get(name);
    return value === undefined ? undefined : unescaped(value.trim().replace(/[\t\n]+/g, ' ')).trim();
  }

  /** A whole number from the attribute `@Name`, the child `Name`, or with no argument, its own text. */
  whole(source?: string, most = 2 ** 32 - 1): number {
    const text = source?.startsWith('@') ? (this.attribute(source.slice(1)) ?? '') : this.text(source);
    if (/^\d{1,10}$/.test(text) && Number(text) <= most) return Number(text);
    const what = source === undefined ? `this ${this.name}` : `the ${source.replace('@', '')} of this ${this.name}`;
    const range = most < 2 ** 32 - 1 ? ` from 0 to ${most}` : '';
    throw this.error(
      `${what} is ${text === '' ? 'missing' : `"${text.slice(0, 40)}"`}, but must be a whole number${range}`,
    );
  }

  error(message: string): InputError {
    return errorAt(this.#index, this.#start, message);
  }
}

/** The root element of XML that errors call `file`. Nothing that it names is fetched or expanded. */
export function readXml(file: string, bytes: Uint8Array = readInputFile(file, MAX_XML_BYTES)): XmlElement {
  if (bytes.length > MAX_XML_BYTES)
    throw new InputError(`${file}: the file is larger than the limit of ${MAX_XML_BYTES / MEGABYTE} MB`);
  const text = decodeText(bytes);
  if (!/^\s*</.test(text))
    throw new InputError(`${file}: ${/\S/.test(text) ? 'not an XML file' : 'the file is empty'}`);
  if (text.includes('<!ENTITY'))
    throw new InputError(`${file}: it declares XML entities, which are not expanded. Remove them.`);
  return new XmlElement(indexXml(file, text), 0);
}
