import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../src/common/errors.js';
import { readXml } from '../../src/consoles/import/read-xml.js';
import { parseXml as parseWithDom } from './readers.js';

const read = (text) => readXml('show.xml', Buffer.from(text));
const KEYS = ['a', 'Name', 'x-y'];

const words = fc
  .array(fc.constantFrom('x', 'é', '1 2', '/', '=', '>', '&amp;', '&lt;', '&quot;', '&#233;', '&#x1F3AD;', '&amp;lt;'))
  .map((parts) => parts.join(''));
const attributes = fc
  .tuple(fc.subarray(KEYS), words, fc.constantFrom('"', "'"), fc.constantFrom('', ' ', '\n'))
  .map(([keys, value, quote, gap]) => keys.map((key) => ` ${key}${gap}=${gap}${quote}${value}${quote}${gap}`).join(''));
const { document } = fc.letrec((tie) => ({
  document: fc
    .tuple(fc.constantFrom('a', 'ab', 'q:a', 'Größe'), attributes, fc.array(tie('content'), { maxLength: 4 }))
    .map(([name, keys, inside]) => {
      const start = `<${name} xmlns:q="q"${keys}`;
      return inside.length === 0 ? `${start}/>` : `${start}>${inside.join('')}</${name} >`;
    }),
  content: fc.oneof(
    { maxDepth: 4 },
    words,
    fc.constantFrom('<!-- <a> -->', '<![CDATA[<b>&amp;]]>', '<?note <c/> ?>', '\n '),
    tie('document'),
  ),
}));

const ours = (element) => ({
  name: element.name,
  text: element.text(),
  values: KEYS.map((key) => element.attribute(key)),
  children: element.children().map(ours),
});

function theirs(element) {
  const nodes = (...types) => [...element.childNodes].filter(({ nodeType }) => types.includes(nodeType));
  const texts = nodes(element.TEXT_NODE, element.CDATA_SECTION_NODE).map(({ data }) => data);
  return {
    name: element.localName,
    text: texts.join('').trim(),
    values: KEYS.map((key) => element.getAttribute(key)?.trim()),
    children: nodes(element.ELEMENT_NODE).map(theirs),
  };
}

test('a document reads as it does in xmldom', () => {
  fc.assert(
    fc.property(document, (body) => {
      const text = `<?xml version="1.0"?>\n<!DOCTYPE a>\n<!-- top -->${body}\n`;
      expect(ours(read(text))).toEqual(theirs(parseWithDom(text)));
    }),
    { numRuns: 300 },
  );
});

test('a document that is cut off anywhere is refused, and a damaged one is read or refused', () => {
  fc.assert(
    fc.property(document, fc.nat(), fc.constantFrom(...'<>/"&!?', ''), (text, place, stray) => {
      const at = place % text.length;
      expect(() => read(text.slice(0, at))).toThrow(InputError);
      try {
        ours(read(text.slice(0, at) + stray + text.slice(at + 1)));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { numRuns: 500 },
  );
});

test.each([
  ['nested tags', () => '<a>'.repeat(500_000) + '</a>'.repeat(500_000), 'limit of 200 tags inside one another'],
  ['attributes in a tag', () => `<a${' b="c"'.repeat(500_000)}/>`, 'limit of 20,000 attributes in one tag'],
  ['attributes', () => `<a>${`<b${' c=""'.repeat(100)}/>`.repeat(26_000)}</a>`, 'limit of 2,500,000 attributes'],
  ['escapes', () => `<a>${'&amp;'.repeat(600_000)}</a>`, 'limit of 500,000 escapes'],
])('too many %s are refused', (_, text, message) => {
  expect(() => read(text())).toThrow(message);
});

test.each([
  ['<a>\n <b></a>', 'show.xml:2:5: the XML is damaged or cut off: this tag should close <b>'],
  ['<a b=c/>', 'value in quotes'],
  ['<a/><b/>', '<b> stands after the end'],
  ['<a><!-- </a>', 'has no end'],
])('%j is refused with its cause', (text, message) => {
  expect(() => read(text)).toThrow(message);
});
