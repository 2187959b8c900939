import { DOMParser, ParseError, type Element, type Node } from '@xmldom/xmldom';
import { InputError } from '../../common/errors.js';
import { MEGABYTE, readInputFile } from '../../files/read.js';
import { decodeText } from '../../files/text.js';

export const MAX_XML_BYTES = 32 * MEGABYTE;
/** These bound the time of parsing, which tiny tags or nested namespaces would stretch in a file of legal size. */
const COUNT_LIMITS = [
  { mark: '<', most: 1_200_000, what: 'tags' },
  { mark: 'xmlns', most: 100, what: 'namespaces' },
];

function hasMoreThan(text: string, mark: string, most: number): boolean {
  let count = 0;
  for (let at = text.indexOf(mark); at >= 0 && count <= most; at = text.indexOf(mark, at + 1)) count++;
  return count > most;
}

/** An element of a user's file. Names are matched with or without a namespace, and mistakes are given their place. */
export class XmlElement {
  readonly #file: string;
  readonly #element: Element;

  constructor(file: string, element: Element) {
    this.#file = file;
    this.#element = element;
  }

  get name(): string {
    return this.#element.localName ?? '';
  }

  all(name: string): XmlElement[] {
    const found: XmlElement[] = [];
    for (let node = this.#element.firstChild; node; node = node.nextSibling) {
      if (node.nodeType === node.ELEMENT_NODE && node.localName === name)
        found.push(new XmlElement(this.#file, node as Element));
    }
    return found;
  }

  first(name: string): XmlElement | undefined {
    return this.all(name)[0];
  }

  /** Its own text, or that of its first child called `child`; trimmed, and empty if there is none. */
  text(child?: string): string {
    if (child !== undefined) return this.first(child)?.text() ?? '';
    let text = '';
    for (let node = this.#element.firstChild; node; node = node.nextSibling) {
      if (node.nodeType === node.TEXT_NODE || node.nodeType === node.CDATA_SECTION_NODE) text += node.nodeValue ?? '';
    }
    return text.trim();
  }

  attribute(name: string): string | undefined {
    return this.#element.getAttribute(name)?.trim();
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
    return new InputError(`${place(this.#file, this.#element)}: ${message}`);
  }
}

function place(file: string, { lineNumber, columnNumber }: Pick<Node, 'lineNumber' | 'columnNumber'> = {}): string {
  return `${file}:${Math.max(1, lineNumber ?? 1)}:${Math.max(1, columnNumber ?? 1)}`;
}

/** The root element of an XML file. Nothing that the file names is fetched or expanded. */
export function readXml(file: string, bytes: Uint8Array = readInputFile(file, MAX_XML_BYTES)): XmlElement {
  const decoded = decodeText(bytes);
  if (!/^\s*</.test(decoded))
    throw new InputError(`${file}: ${/\S/.test(decoded) ? 'not an XML file, as QLC+ saves' : 'the file is empty'}`);
  if (decoded.includes('<!ENTITY'))
    throw new InputError(
      `${file}: it declares XML entities, which QLC+ never writes and which are not expanded. Remove them.`,
    );
  for (const { mark, most, what } of COUNT_LIMITS) {
    if (hasMoreThan(decoded, mark, most))
      throw new InputError(`${file}: the file has more than the limit of ${most.toLocaleString('en')} ${what}`);
  }
  // The text is decoded already, and a blank line above the declaration would otherwise be an error.
  const text = decoded.replace(/^(\s*)<\?xml\s[^>]*\?>/, '$1');

  let cause = '';
  const parser = new DOMParser({
    onError(level, message) {
      if (level === 'warning') return;
      cause ||= message;
      throw new Error(message);
    },
  });
  try {
    return new XmlElement(file, parser.parseFromString(text, 'text/xml').documentElement!);
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    const where = place(file, error.locator as Node | undefined);
    throw new InputError(`${where}: the XML is damaged or cut off: ${(cause || error.message).slice(0, 200)}`);
  }
}
