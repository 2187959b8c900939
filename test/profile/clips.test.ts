import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { parseWall } from '../../src/index.js';
import { clipFileWarnings } from '../../src/profile/clip-file-warnings.js';
import { COLOURS } from '../support/clips.js';
import { repo, scratch } from '../support/files.js';

const isWall = new Ajv({ strict: false }).compile(JSON.parse(readFileSync(repo('profiles/schemas/wall.schema.json'))));
const textOf = (clips) => `panel: ewd-cmy\ngrid: 6x2\nclips:\n  ${clips.replaceAll('\n', '\n  ')}\n`;
function reader() {
  const path = scratch({ ...COLOURS, 'ads/a.png': COLOURS['red.png'], 'cut.png': COLOURS['red.png'].subarray(0, 40) });
  return (clips) => parseWall(textOf(clips), path('wall.yaml'));
}

test.each([
  ['a: red.png', 'a: { file: red.png }'],
  ['007: red.png\n1.10: red.png', '"007": red.png\n"1.10": red.png'],
  ['a:\n  text: Table #4 is free', 'a: { text: "Table #4 is free" }'],
  ['a:\n  text: Table # by the door', 'a: { text: Table }'],
  ['a: { text: Hi, scroll: 20 px/s }', 'a: { text: Hi, scroll: 20 }'],
  ['a: { folder: ads, for: 1m30s, fade: 2 secs }', 'a: { folder: ads, for: 90s, fade: 2s }'],
  ['a: ads', 'a: { folder: ads }'],
  ['a: ads\\a.png', 'a: { file: ads/a.png }'],
  ['a: UDP://127.0.0.1:9100', 'a: { feed: "udp://127.0.0.1:9100" }'],
  ['a: { Text: Hi, Color: Red, Number: 3 }', 'a: { text: Hi, colour: ff0000, number: 3 }'],
  [
    'a: { playlist: [red.png], for: 2 seconds, fit: cover }',
    'a: { playlist: [{ file: red.png, for: 2s, fit: cover }] }',
  ],
  ['a: red.png\nb: { text: Hi, over: a }', 'a: red.png\nb: { text: Hi, over: { clip: a } }'],
  ['red.png: red.png', 'red.png: { file: red.png }'],
])('%j is read as its long form, and the JSON Schema takes both', (short, long) => {
  const read = reader();
  expect(read(short).clips).toEqual(read(long).clips);
  expect([short, long].map((clips) => isWall(parse(textOf(clips))))).toEqual([true, true]);
});

test.each([
  ['a: { text: 007 }', { text: '007' }],
  ['a: { text: 1.50 }', { text: '1.50' }],
  ['a: { text: True }', { text: 'True' }],
  ['a: { text: Open late, 1,000 seats, scroll: 5 }', { text: 'Open late, 1,000 seats', scroll: 5 }],
  ['a: { text: Hi, colour: 000080 }', { colour: '000080' }],
  ['a: { text: Hi, colour: 255,128,0 }', { colour: 'ff8000' }],
  ['a:\n  text: Hi\n  colour: #ff8000', { colour: 'ff8000' }],
  ['a: { clock: HH:mm }', { text: 'HH:mm' }],
  ['a: [red.png, blue.png]', { kind: 'playlist', items: [{}, {}] }],
])('%j, which YAML itself takes otherwise, is read as it is meant', (clips, clip) => {
  expect(reader()(clips).clips).toMatchObject([clip]);
});

test("a clip may have any name, even one of the profile's own keys or a number", () => {
  const names = ['2027', 'Idle', 'grid', 'name', 'Master', 'constructor', 'Größe'];
  const wall = reader()(`${names.map((name) => `${name}: red.png`).join('\n')}\nlist: { playlist: [2027, Idle] }`);
  expect(wall.clips.map(({ name }) => name)).toEqual([...names, 'list']);
  expect(wall.clips.at(-1).items.map(({ content }) => content.clip)).toEqual(['2027', 'Idle']);
});

const chain = Array.from({ length: 900 }, (_, at) => `c${at}: { playlist: [c${at + 1}, c${at + 1}] }`).join('\n');

test.each([
  ['a: { file: red.png, number: 1 }\nb: { file: red.png, number: 1 }', /:5:31: the clip "a" already has the number 1/],
  ['a: { file: red.png, number: 0 }', /clips\.a\.number is 0, but must be a whole number from 1 to 255/],
  ['off: red.png', /cannot be named "off"/],
  ['a: { number: 1 }', /needs one of file, text/],
  ['a: { file: red.png, text: Hi }', /has both "file" and "text"/],
  ['a: { file: red.png, scroll: 5 }', /"scroll" does nothing here/],
  ['a: { flie: red.png }', /Did you mean "file"/],
  ['a: { text: Hi, height: 12 }', /multiple of 8/],
  ['logo: red.png\nb: { playlist: [lgoo] }', /no clip named "lgoo"\. Did you mean "logo"/],
  ['a: { playlist: [{ file: red.png, for: 8 }] }', /playlist\[0\]\.for is 8, but must be a duration/],
  ['a: { playlist: [b] }\nb: { text: Hi, over: a }', /"a" plays itself: a > b > a/],
  [`${chain}\nc900: red.png`, /at most 8 deep/],
  ...[
    'file:///a.mp4',
    'concat:a.ts|b.ts',
    'subfile,,start,0,end,0,:a',
    'lavfi:movie=a.mp4',
    'a.mp4',
    '/dev/v4l/../../a',
  ].map((feed) => [`a: { feed: "${feed}" }`, /a feed must be a capture device/]),
  ['a: { feed: "https://example.org/a?ca_file=a.pem" }', /cannot name a file/],
])('mistake %# is refused with its place and cause', (clips, message) => {
  expect(() => reader()(clips)).toThrow(message);
});

test('a bad file stops no wall, and check warns of it', () => {
  const wall = reader()('good: red.png\na: gone.png\nb: { playlist: [cut.png, { folder: none }] }');
  expect(clipFileWarnings(wall)).toEqual(
    [/"a".*gone\.png.*no such file/, /"b".*cut\.png.*cut off/, /"b".*none.*no such file/].map((message) =>
      expect.stringMatching(message),
    ),
  );
});
