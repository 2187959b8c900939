import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadPanel, loadWall } from '../../src/index.js';
import { jsonSchemas } from '../../src/profile/json-schemas.js';
import { bundledNames } from '../../src/profile/locate.js';
import { repo, scratch } from '../support/files.js';

const HEAD = 'version: 1\npanel: ewd-cmy\n';
const GRID = `${HEAD}grid: { columns: 2, rows: 1 }\n`;
const WITH_PANEL = 'panel: ./p.yaml\ngrid: { columns: 1, rows: 1 }\n';
const TINY = 'extends: ewd-cmy\nsize: { width: 2, height: 1 }\n';
const MAPPED = { 'wall.yaml': `${WITH_PANEL}patch: { layout: map, map: m.csv }`, 'p.yaml': TINY };

const load = (files) => ({ ...loadWall(scratch(files)('wall.yaml')), files: undefined });

function mistakes(files) {
  try {
    load(typeof files === 'string' ? { 'wall.yaml': files } : files);
  } catch (error) {
    expect(error.name).toBe('ProfileError');
    return error.message.replace(/\S*ewd-\w+\//g, '').split('\n');
  }
  return [];
}

describe('what must load', () => {
  test('the version 1 examples', () => {
    const wall = (name) => loadWall(repo(`test/data/${name}-wall.yaml`));
    expect(wall('reference')).toMatchObject({
      width: 48,
      height: 16,
      fps: 60,
      holdMs: 10_000,
      onExit: 'blank',
      universes: [1, 2, 3, 4, 5, 6],
    });
    expect(wall('qlcplus-panel').universes).toHaveLength(6);
    expect(wall('shaped')).toMatchObject({
      width: 18,
      universes: [1, 3],
      outputs: [{ addresses: [0, 1] }, { addresses: [7], target: { format: 'levels' } }],
    });
    expect(loadPanel(repo('test/data/small-epd-panel.yaml'))).toMatchObject({
      name: 'E-paper tile',
      scheme: 'epd-grey',
      width: 8,
      restMs: 1000,
      dcBudget: 60,
    });
  });

  test('the JSON Schemas are fresh, accept the bundled and example profiles, and refuse a wrong one', () => {
    const examples = { wall: ['reference-wall', 'shaped-wall'], panel: ['plain-panel', 'small-epd-panel'] };
    for (const kind of ['wall', 'panel']) {
      const text = readFileSync(repo(`profiles/schemas/${kind}.schema.json`), 'utf8');
      expect(text, 'run "npm run generate"').toBe(jsonSchemas()[`${kind}.schema.json`]);
      const isValid = new Ajv({ strict: false }).compile(JSON.parse(text));
      const files = [
        ...bundledNames(kind).map((name) => `profiles/${kind}s/${name}`),
        ...examples[kind].map((name) => `test/data/${name}`),
      ];
      for (const file of files) expect(isValid(parse(readFileSync(repo(`${file}.yaml`), 'utf8'))), file).toBe(true);
      expect(isValid({ panel: 'ewd-cmy', patch: { mode: 'hsv' } })).toBe(false);
    }
  });

  const clean = `${GRID}name: Café – “foyer”\npatch:\n  mode: rgb\n  sacn: false\nhold: 5s\n`;
  test.each([
    ['a BOM', `\ufeff${clean}`],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['CR', clean.replaceAll('\n', '\r')],
    ['UTF-16LE', iconv.encode(clean, 'utf16le', { addBOM: true })],
    ['UTF-16BE', iconv.encode(clean, 'utf16be', { addBOM: true })],
    ['UTF-16 with no mark', iconv.encode(clean, 'utf16le')],
    ['Windows-1252', iconv.encode(clean, 'win1252')],
    ['capitals', clean.replace('rgb', 'RGB').replace('ewd-cmy', 'EWD-CMY').replace('5s', '5 S')],
    ['"off" and quoted numbers', clean.replace('false', 'off').replace('columns: 2', 'columns: "2"')],
    ['no-break spaces', clean.replaceAll('\n  ', '\n\u00a0\u00a0')],
    ['an empty section', `${clean}outputs:\n`],
    ['JSON with tabs', JSON.stringify(parse(clean), undefined, '\t')],
  ])('a profile with %s reads as the clean one', (_, saved) => {
    expect(load({ 'wall.yaml': saved })).toEqual(load({ 'wall.yaml': clean }));
  });

  test.each([
    [
      'semicolons, a title and empty rows',
      'Pixel map;;;\r\n;;;\r\nX;Y;Universe;Channel\r\n0;0;2;10\r\n;;;\r\n1;0;1;1\r\n',
    ],
    ['other columns first, and decimals', 'note,channel,universe,y,x\n"a, b",10.0,2,0,0\n,1,1,0,1'],
    [
      'UTF-16 and tabs',
      iconv.encode('x\ty\tuniverse\tchannel\n0\t0\t2\t10\n1\t0\t1\t1\n', 'utf16le', { addBOM: true }),
    ],
    ['a sep line and quotes', 'sep=;\n"x";"y";"universe";"channel"\n"0";"0";"2";" 10 "\n"1";"0";"1";"1"\n'],
  ])('a map with %s reads as the clean one', (_, saved) => {
    expect([...load({ ...MAPPED, 'm.csv': saved }).slotOf]).toEqual([521, 0]);
  });

  test('extends merges sets of keys, and false turns a reset off', () => {
    const { panel } = load({
      'wall.yaml': WITH_PANEL,
      'p.yaml': 'extends: sub/q.yaml\nvolts: { drive: 20 }',
      'sub/q.yaml': 'extends: ewd-cmy\nreset: false',
    });
    expect([panel.volts, panel.reset]).toEqual([{ drive: 20, limit: 28 }, undefined]);
  });
});

describe('mistakes', () => {
  const modules = (...rows) => `${HEAD}modules:\n${rows.map((row) => `  - { ${row} }\n`).join('')}`;
  const panel = (text) => ({ 'wall.yaml': WITH_PANEL, 'p.yaml': `extends: ewd-cmy\n${text}` });
  const map = (rows) => ({ ...MAPPED, 'm.csv': `x,y,universe,channel\n${rows}` });

  test.each([
    [`${GRID}patch: { colourOder: grb }`, /^wall.yaml:4:10: unknown key "colourOder". Did you mean "colourOrder"\?/],
    [`${GRID}patch: { mode: rbg16 }`, /^wall.yaml:4:16: .*did you mean rgb16/],
    [`${GRID}hold: 10`, /^wall.yaml:4:7: hold is 10, but must be a duration from 2s to 65s/],
    [`${GRID}version: 1`, /^wall.yaml:4:1: the key "version" is given twice/],
    [`${GRID}patch: [`, /^wall.yaml:4:\d+: not valid YAML/],
    [GRID.replace('1', '2'), /^wall.yaml:1:10: version is 2/],
    [GRID.replace('cmy', 'cmyk'), /^wall.yaml:2:8: .*Did you mean ewd-cmy/],
    [HEAD, /^wall.yaml:1:1: a wall needs grid/],
    ['', /^wall.yaml:1:1: panel is missing/],
    ['just words', /^wall.yaml:1:1: a profile .*must be a set of keys/],
    [modules('address: 0, x: 0, y: 0', 'address: 1, x: 7, y: 7'), /^wall.yaml:5:5: module 1 at 7,7 overlaps module 0/],
    [modules('address: 0, x: 0, y: 0', 'address: 0, x: 8, y: 0'), /^wall.yaml:5:16: address 0 is used twice/],
    [
      modules('address: 0, x: 0, y: 0', 'address: 1, x: 8, y: 0, universe: 1, channel: 192'),
      /^wall.yaml:5:5: the channels of module 1 overlap those of module 0/,
    ],
    [modules('address: 0, x: 0, y: 0, channel: 322'), /^wall.yaml:4:40: .*Start at 321 or lower/],
    [modules('address: 0, x: 0, y: 0, panel: epd-grey-16'), /^wall.yaml:4:38: .*A wall has one scheme/],
    [modules('address: 0, x: 3000, y: 3000'), /^wall.yaml:4:3: .*limit is 4,000,000 pixels/],
    [`${HEAD}grid: { columns: 16384, rows: 16384 }`, /^wall.yaml:3:7: .*limit is 16,384/],
    [`${HEAD}grid: { columns: 3, rows: 1 }\npatch: { sacn: 63999 }`, /^wall.yaml:4:16: .*would be sACN 64000/],
    [GRID.replace('ewd-cmy', 'ewd-grey-127'), /^wall.yaml:2:8: .*Use "layout: raster"/],
    [`${GRID}patch: { snake: true }`, /^wall.yaml:4:10: patch.snake works only with "layout: raster"/],
    [`${GRID}outputs: [{ to: "tpc://a:1" }]`, /^wall.yaml:4:17: .*A target is a path/],
    [`${GRID}outputs: [{ to: a.ewd, modules: 0-2 }]`, /^wall.yaml:4:33: the wall has no module with address 2/],
    [`${GRID}outputs: [{ to: wall.yaml }]`, /^wall.yaml:4:17: .*will not be overwritten/],
    [panel('volts: { drive: 30 }'), /^p.yaml:2:17: volts.drive is 30 V, over the limit of 28 V/],
    [panel('layers: [{ colour: black, lut: [0, 1, 2] }]'), /^p.yaml:2:32: this LUT has 3 entries; it needs 64 or 256/],
    [panel('reset: { every: 10ms }'), /^p.yaml:2:17: reset.every is less than one tick/],
    [{ 'wall.yaml': WITH_PANEL, 'p.yaml': 'extends: ./p.yaml' }, /^p.yaml:1:10: .*extending itself/],
    [map('0,0,1,1\n1,0,1,3'), /^m.csv:3:7: .*overlap those on line 2/],
    [map('0,0,1,1\n1,0,1,511'), /^m.csv:3:7: channel is "511", but must be a whole number from 1 to 510/],
    [map('0,0,1,1'), /^m.csv:1:1: 1 pixel has no row, from pixel 1,0/],
    [map('0,0,1,1\n1,0,1,4,5'), /m.csv:3:1: this row has more numbers than the header has columns/],
    [MAPPED, /^wall.yaml:3:28: .*no such file/],
  ])('case %#', (files, message) => {
    expect(mistakes(files)).toEqual([expect.stringMatching(message)]);
  });

  test('come all at once, across files and kinds', () => {
    const wall = `${modules('address: 0, x: 0, y: 0', 'address: 0, x: 4, y: 0, panel: p.yaml')}fps: 0\nnmae: x\n`;
    const places = mistakes({ 'wall.yaml': wall, 'p.yaml': 'extends: ewd-cmy\nvolts: { drive: 99 }' }).map(
      (line) => line.split(': ')[0],
    );
    expect(places.sort()).toEqual(['p.yaml:2:17', 'wall.yaml:5:16', 'wall.yaml:5:5', 'wall.yaml:6:6', 'wall.yaml:7:1']);
  });

  test('a wrong patch does not hide those in modules and outputs', () => {
    const modules = 'modules: [{ address: 0, x: 0, y: 0 }, { address: 0, x: 1, y: 0 }]';
    expect(mistakes(`${HEAD}${modules}\npatch: { mode: rbg }\noutputs: [{ to: 'foo://x' }]`)).toEqual(
      [/:4:16: patch.mode/, /:3:50: address 0 is used twice/, /:3:39: .* overlaps/, /:5:17: the target/].map((each) =>
        expect.stringMatching(each),
      ),
    );
  });

  test.each([
    ['a second document', `${GRID}---\nfps: 30\n`, /^wall.yaml:4:1: a second YAML document/],
    ['an unknown key with nothing under it', `${GRID}ouputs:\n`, /^wall.yaml:4:1: unknown key "ouputs"/],
    ['a panel given as a wall', TINY, /^wall.yaml:1:1: this looks like a panel profile/],
    [
      'a wrong key beside ddp',
      `${GRID}patch: { artnet: off, sacn: off }\ninput: { ddp: true, merge: x }`,
      /input.merge/,
    ],
    [
      'a limit under inherited volts',
      { 'wall.yaml': WITH_PANEL, 'p.yaml': 'extends: ewd-cmy\nvolts: { limit: 20 }' },
      /^p.yaml:2:8: volts.drive is 26 V.*inherited from ewd-cmy/,
    ],
    ['millions of line ends', GRID + '\r'.repeat(2e6), /at most 1,000,000 lines/],
  ])('%s is one mistake', (_, files, message) => {
    expect(mistakes(files)).toEqual([expect.stringMatching(message)]);
  });

  test.each(['007', '1.10', 'true'])('the name %s is none, and stays as written', (name) => {
    expect(load({ 'wall.yaml': `---\n${GRID}name: ${name}\n---\n` }).name).toBe(name);
  });

  test('input past a limit is refused unparsed', () => {
    expect(() => load({ 'wall.yaml': Buffer.alloc(17 << 20, '#') })).toThrow(/larger than the limit of 16 MB/);
    expect(mistakes(`${HEAD}modules:\n${'- {address: 0, x: 0, y: 0}\n'.repeat(300_000)}`)).toEqual([
      expect.stringMatching(/^wall.yaml:16388:4: .*16,384 modules/),
    ]);
    const bomb = Array.from({ length: 30 }, (_, n) => `a${n}: &a${n} [${n ? `*a${n - 1}, `.repeat(9) : 'x'}]`).join(
      '\n',
    );
    expect(mistakes(bomb)).toEqual([expect.stringMatching(/alias/i)]);
    expect(mistakes('['.repeat(50_000)).length).toBeGreaterThan(0);
  });
});
