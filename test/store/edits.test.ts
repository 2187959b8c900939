import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { encodeLike } from '../../src/files/encode-like.js';
import { decodeText } from '../../src/files/text.js';
import { parseWall } from '../../src/profile/wall.js';
import { relabelText } from '../../src/store/addresses.js';
import { amendText } from '../../src/store/edits/amend.js';
import { keysOf } from '../../src/store/edits/edit-profile.js';
import { editableWall } from './editable.js';

const BY_HAND = `---
# The foyer
Name:      'Foyer'      # as on the door
panel:     ewd-cmy      # second batch
grid:      6 x 2

patch:
    Color-Order:  GRB     # as the desk has it
    art_net:      0:0:0
    master:       7.10
input: {merge: ltp,onLoss: blank}
idle:
    picture:      logo.png
    after:        30s
    background:   #ff8000 orange
outputs:
- tcp://10.0.0.1:7001   # left
- {to: "tcp://10.0.0.2:7001", modules: 0-3,8, firstAddress: 1}
- to: tcp://10.0.0.3:7001
  modules: 9   # spare
# The end
`;

const edited = (text, path, value) =>
  amendText(text, [{ path: path.split('.').map((s) => (/^\d/.test(s) ? +s : s)), value }]);

test.each([
  ['name', "Anna's", "'Foyer'", "'Anna''s'"],
  ['patch.artnet', 1, '0:0:0', '1'],
  ['patch.Art-Net', 1, '0:0:0', '1'],
  ['patch.colourOrder', 'rgb', 'GRB', 'rgb'],
  ['patch.sacn', false, '7.10\n', '7.10\n    sacn: false\n'],
  ['patch.master.channel', 20, '7.10', '7.20'],
  ['patch.colourOrder', undefined, 'Color-Order:  GRB     #', '#'],
  ['grid.rows', 3, '6 x 2', '6 x 3'],
  ['grid.order', 'columns', '6 x 2', '{ columns: 6, rows: 2, order: columns }'],
  ['grid', '4x4', '6 x 2', '4x4'],
  ['input.merge', undefined, 'merge: ltp,', ''],
  ['input.onLoss', undefined, ',onLoss: blank', ''],
  ['input.ddp', true, 'blank}', 'blank, ddp: true}'],
  ['idle.picture', undefined, '    picture:      logo.png\n', ''],
  ['idle.background', 'black', '#ff8000', 'black'],
  ['outputs.0.to', 'tcp://10.0.0.9:7001', '10.0.0.1:', '10.0.0.9:'],
  ['outputs.0.modules', 4, 'tcp://10.0.0.1:7001', '{ to: tcp://10.0.0.1:7001, modules: 4 }'],
  ['outputs.1.modules', '0-4', '0-3,8', '0-4'],
  ['outputs.1.firstAddress', undefined, ', firstAddress: 1', ''],
  ['outputs.1', undefined, /- \{to.*\n/, ''],
  ['outputs.2.firstAddress', 0, '# spare\n', '# spare\n  firstAddress: 0\n'],
  ['outputs.3', { to: 'yes', modules: 1 }, '# spare\n', '# spare\n- to: "yes"\n  modules: 1\n'],
  ['hold', '5s', '# spare\n', '# spare\nhold: 5s\n'],
  ['fps', undefined, '', ''],
])('%s: %j changes only its own characters', (path, value, from, to) => {
  const text = path === 'idle.background' ? BY_HAND.replace(' orange', '') : BY_HAND;
  expect(edited(text, path, value)).toBe(text.replace(from, to));
});

test.each([
  ['a bare key', 'patch: # later\nfps: 30', 'patch.sacn', 2, 'patch: # later\n  sacn: 2\nfps: 30'],
  ['an empty list', 'outputs: []\n', 'outputs.0', { to: 'a' }, 'outputs:\n  - { to: a }\n'],
  ['one output', 'outputs: a # one\n', 'outputs.0.to', 'b', 'outputs: b # one\n'],
  ['a second output', 'outputs: a # one\n', 'outputs.1.to', 'b', 'outputs: # one\n  - { to: a }\n  - { to: b }\n'],
  ['a short picture', 'idle: a.png # logo\n', 'idle.picture', 'b.gif', 'idle: b.gif # logo\n'],
  ['the last key of a section', 'fps: 9\nidle: a.png\n', 'idle.picture', undefined, 'fps: 9\n'],
  ['JSON with tabs', '{\n\t"fps": 30\n}', 'name', 'A', '{\n\t"fps": 30,\n\t"name": "A"\n}'],
  [
    'braces with comments',
    'a: {\n  x: 1, # one\n  y: 2 # two\n  }',
    'a.z',
    3,
    'a: {\n  x: 1, # one\n  y: 2, # two\n  z: 3\n  }',
  ],
  ['an anchor', 'a: &n { x: 1 }\nb: *n\nc: *n', 'b.x', 2, 'a: &n { x: 1 }\nb: { x: 2 }\nc: *n'],
  ['what an alias repeats', 'a: &n { x: 1 }\nb: *n', 'a.x', 2, 'a: &n { x: 2 }\nb: { x: 1 }'],
  ['an anchor that goes', 'a: &n { x: 1 }\nb: *n', 'a', undefined, 'b: { x: 1 }'],
  ['a merged key', 'a: &n { x: 1 }\nb: { <<: *n }', 'b.x', 2, 'a: &n { x: 1 }\nb: { <<: *n, x: 2 }'],
  ['a folded name', 'name: >\n  A\n  B\nfps: 9\n', 'name', 'C', 'name: C\nfps: 9\n'],
  ['a list in another order', 'a:\n  - x # 1\n  - z # 2\n', 'a', ['z', 'x'], 'a:\n  - z # 2\n  - x # 1\n'],
])('%s', (_, text, path, value, expected) => {
  expect(edited(text, path, value)).toBe(expected);
});

test("a desk's label changes one line of a list, and puts a list where a grid stood", () => {
  const listed =
    'panel:  ewd-cmy\nmodules:\n    - {Address: 0,  x: 0, y: 0}   # top\n    - {Address: 1,  x: 8, y: 0}\n';
  const label = (text) => relabelText({ file: 'wall.yaml', text }, new Map([[0, 'Door']]));
  expect(label(listed)).toBe(listed.replace('y: 0}', 'y: 0, label: Door}'));
  expect(label('grid: 1x1 # small\npanel:  ewd-cmy\n')).toBe(
    '# small\nmodules:\n  - { address: 0, x: 0, y: 0, label: Door }\npanel:  ewd-cmy\n',
  );
});

test('any value, set or removed anywhere in any style, is read back by a plain parser, and no comment is lost', () => {
  const key = fc.constantFrom('k1', 'k2', 'k3', 'a b');
  const text = fc.oneof(
    fc.constantFrom('', 'no', '007', 'a: b', '- x', 'a, b', "it's", 'two\nlines', 'é'),
    fc.string().map((s) => s.replaceAll('#', '')),
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(text, fc.integer(), fc.boolean(), fc.constant(null)),
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(key, tie('value'), { noNullPrototype: true }),
    ),
  }));
  const profile = fc.dictionary(key, value, { minKeys: 1, noNullPrototype: true });
  const styles = [
    (keys) => JSON.stringify(keys),
    (keys) => JSON.stringify(keys, null, 4),
    (keys) => stringify(keys),
    (keys) => stringify(keys, { indent: 4, indentSeq: false, nullStr: '' }),
    (keys) =>
      stringify(keys, {
        collectionStyle: 'flow',
        lineWidth: 20,
        minContentWidth: 0,
        defaultStringType: 'QUOTE_DOUBLE',
        doubleQuotedAsJSON: true,
      }),
    (keys) =>
      stringify(keys, {
        blockQuote: false,
        lineWidth: 0,
        doubleQuotedAsJSON: true,
        defaultStringType: 'QUOTE_DOUBLE',
      }).replace(/\n/g, (_, at) => ` # ${at};\n`),
  ];
  fc.assert(
    fc.property(profile, profile, fc.nat(styles.length - 1), (old, wanted, style) => {
      const before = styles[style](old);
      const after = amendText(
        before,
        Object.keys({ ...old, ...wanted }).map((name) => ({ path: [name], value: wanted[name] })),
      );
      expect(style < 2 ? JSON.parse(after) : parse(after)).toEqual(wanted);
      for (const comment of before.match(/# \d+;/g) ?? []) expect(after).toContain(comment);
    }),
    { numRuns: 400 },
  );
});

test.each([
  ['UTF-8 with a mark', (text) => Buffer.from(`\uFEFF${text}`)],
  ['Windows line ends', (text) => Buffer.from(text.replaceAll('\n', '\r\n'))],
  ['mixed line ends', (text) => Buffer.from(text.replace(/(door|batch)\n/g, '$1\r\n'))],
  ['old Mac line ends', (text) => Buffer.from(text.replaceAll('\n', '\r'))],
  ['UTF-16', (text) => iconv.encode(text.replaceAll('\n', '\r\n'), 'utf16le', { addBOM: true })],
  ['UTF-16 the other way round', (text) => iconv.encode(text, 'utf16be', { addBOM: true })],
  ['Windows-1252 from DOS', (text) => iconv.encode(`${text}\x1a`, 'windows-1252')],
])('a file in %s stays so', (_, encode) => {
  const text = BY_HAND.replace('The foyer', 'Café – €');
  const saved = encode(text);
  const after = encodeLike(saved, edited(decodeText(saved), 'name', 'Bühne'));
  expect(after.toString('latin1')).toBe(encode(text.replace("'Foyer'", "'Bühne'")).toString('latin1'));
  expect(keysOf(decodeText(encodeLike(saved, edited(decodeText(saved), 'name', 'Сцена')))).name).toBe('Сцена');
});

test('keys are set over HTTP, with the tag and the guards of any save', async () => {
  const { put, etag, saved, host } = await editableWall();
  const [before, tag] = [saved(), await etag()];
  const edit = (edits, headers) => put('/api/profile/keys', JSON.stringify({ edits }), headers);
  const reply = await edit([{ path: ['patch', 'artnet'], value: 1 }, { path: ['name'] }], { 'If-Match': tag });
  const after = `${before.replace('name: Foyer ', '')}patch:\n  artnet: 1\n`;
  expect([reply.status, reply.headers.etag, saved(), host.wall.patch.artnet]).toEqual([200, await etag(), after, 1]);
  for (const [edits, status, cause, headers] of [
    [[{ path: ['fps'], value: 30 }], 412, /has changed/, { 'If-Match': tag }],
    [[{ path: ['fps'], value: 'fast' }], 422, /fps/],
    [[{ path: ['outputs', 0, 'to'], value: './show.ewds' }], 422, /cannot add a file/],
    [[{ path: ['panel'], value: '../panel.json' }], 422, /outside the wall's folder/],
    [[{ path: ['outputs', 3, 'to'], value: 'x' }], 422, /from 0 to 0/],
    [[{ path: ['panel', 'x'], value: 1 }], 422, /has no keys/],
    [[{ path: ['__proto__', 'x'], value: 1 }], 422, /no key may/],
    [[{ path: [], value: 1 }], 400, /Send/],
    [[{ path: ['fps'], valu: 1 }], 400, /Send/],
    [undefined, 400, /Send/],
  ]) {
    const refusal = await edit(edits, headers);
    expect([refusal.status, refusal.json().error]).toEqual([status, expect.stringMatching(cause)]);
  }
  expect(saved()).toBe(after);
});

test.each([
  [
    'on lines of their own',
    'clips:\n  a: a.png # first\n  # For the interval\n  2:\n    text: Two\n  c: c.png\nfps: 30\n',
    'clips:\n  a: a.png # first\n  c: c.png\n  # For the interval\n  2:\n    text: Two\nfps: 30\n',
  ],
  ['in braces', 'Clips: { a: a.png, 2: b.png, c: c.png }\n', 'Clips: { a: a.png, c: c.png, 2: b.png }\n'],
  [
    'where one is an alias of another',
    'clips:\n  a: a.png\n  2: &same { text: A }\n  c: *same\n',
    'clips:\n  a: a.png\n  c: { text: A }\n  2: &same { text: A }\n',
  ],
])('a clip moves among clips %s, and the wall lists them as the text does', (_, text, moved) => {
  for (const edit of [
    { path: ['clips', 'c'], to: 1 },
    { path: ['clips', '2'], to: 2 },
  ])
    expect(amendText(text, [edit])).toBe(moved);
  const { clips } = parseWall(`panel: ewd-cmy\ngrid: 1x1\n${moved}`, 'wall.yaml');
  expect(clips.map(({ name }) => name)).toEqual(['a', 'c', '2']);
  for (const edit of [
    { path: ['clips', 'c'], to: 3 },
    { path: ['clips', 'd'], to: 0 },
  ])
    expect(() => amendText(text, [edit])).toThrow(/another index among the clips/);
});
