import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { encodePng } from '../../src/files/pictures/png.js';
import { loadPanel, parseWall } from '../../src/index.js';
import { parseProfileYaml } from '../../src/profile/parse-yaml.js';
import { repo, scratch } from '../support/files.js';
import { cli } from '../support/processes.js';
import { paint } from '../support/walls.js';

const validator = (kind) =>
  new Ajv({ strict: false }).compile(JSON.parse(readFileSync(repo(`profiles/schemas/${kind}.schema.json`), 'utf8')));
const [isWall, isPanel] = [validator('wall'), validator('panel')];

const wallText = (keys) =>
  `panel: ewd-cmy\n${/^(grid|modules):/i.test(keys) ? '' : 'grid: { columns: 6, rows: 2 }\n'}${keys}\n`;
const wallReader = () => {
  const path = scratch({ 'logo.png': encodePng(paint(2, 2)) })('wall.yaml');
  return (keys) => parseWall(wallText(keys), path);
};
const module = (keys) => `modules: [{ address: 0, x: 0, y: 0, ${keys} }]`;
const TARGET = 'tcp://127.0.0.1:7001';

describe('the forms that people write', () => {
  test.each([
    ['grid: 6x2', 'grid: { columns: 6, rows: 2 }'],
    ['grid: 3 × 4', 'grid: { columns: 3, rows: 4 }'],
    ['Grid: { Columns: 3, ROWS: 4 }', 'grid: { columns: 3, rows: 4 }'],
    [module('rotate: -90'), module('rotate: 270')],
    [module('rotate: -270°'), module('rotate: 90')],
    [module('rotate: 180deg'), module('rotate: 180')],
    [module('rotate: 360'), module('rotate: 0')],
    ['patch: { colorOrder: grb }', 'patch: { colourOrder: grb }'],
    ['patch: { color_order: grb, Art-Net: 4, sACN: true }', 'patch: { colourOrder: grb, artnet: 4 }'],
    ['patch: { artnet: 0:1:0 }', 'patch: { artnet: 16 }'],
    ['patch: { artnet: 2.15.03 }', 'patch: { artnet: 755 }'],
    ['patch: { artnet: 1:2 }', 'patch: { artnet: 18 }'],
    ['patch: { master: 7.10 }', 'patch: { master: { universe: 7, channel: 10 } }'],
    ['patch: { master: 7/1 }', 'patch: { master: { universe: 7, channel: 1 } }'],
    [`outputs:\n  - ${TARGET}`, `outputs: [{ to: "${TARGET}" }]`],
    [`outputs: ${TARGET}`, `outputs: [{ to: "${TARGET}" }]`],
    [`outputs: { to: ${TARGET}, modules: all }`, `outputs: [{ to: "${TARGET}" }]`],
    ['idle: logo.png', 'idle: { picture: logo.png }'],
    ['idle: { picture: logo.png, after: 0, fade: 2 seconds }', 'idle: { picture: logo.png, after: 0s, fade: 2s }'],
    ['fps: 44 Hz\non-exit: hold\ntemperature: -5°C', 'fps: 44\nonExit: hold\ntemperature: -5'],
  ])('%j is read, and the JSON Schema agrees', (written, plain) => {
    const read = wallReader();
    expect(read(written)).toEqual(read(plain));
    expect(isWall(parse(wallText(written)))).toBe(true);
  });

  const idle = (background) => `idle:\n  picture: logo.png\n  fit: contain\n  background: ${background}`;
  test.each([
    [`outputs: [{ to: a.ewd, modules: 0-3,8 }]`, `outputs: [{ to: a.ewd, modules: "0-3,8" }]`],
    [`outputs: [{ modules: 0, 2, 9-11, to: a.ewd }]`, `outputs: [{ to: a.ewd, modules: [0, 2, 9-11] }]`],
    ['input: { interfaces: eth0, 10.0.0.2, ddp: on }', 'input: { interfaces: [eth0, 10.0.0.2], ddp: on }'],
    ['idle: { picture: logo.png, fit: contain, background: 255,128,0 }', idle('ff8000')],
    [idle('#ff8000 # amber'), idle('ff8000')],
    [idle('000080'), idle('"#000080"')],
  ])('%j, which YAML itself takes otherwise, is read as it is meant', (written, plain) => {
    const read = wallReader();
    expect(read(written)).toEqual(read(plain));
  });

  test('a panel', () => {
    const written = 'extends: ewd-cmy\nsize: 4x2\nrate: 120Hz\nvolts: { drive: 24 V }\nlayers: [{ color: grey }]';
    const panel = loadPanel(scratch({ 'p.yaml': written })('p.yaml'));
    expect(panel).toMatchObject({ width: 4, height: 2, rate: 120, volts: { drive: 24 }, layers: [{ colour: 'grey' }] });
    expect([isPanel(parse(written)), isPanel({ layers: [{}] }), isPanel({ size: '4' })]).toEqual([true, false, false]);
  });

  test.each([
    ['grid: 6x', /:2:7: grid is "6x"/],
    [module('rotate: -45'), /rotate is -45, but must be 0, 90, 180 or 270/],
    ['patch: { artnet: 0:16:0 }', /:3:18: .*up to 127:15:15/],
    ['patch: { artnet: 1.2 }', /patch.artnet is 1.2/],
    ['patch: { colorOrder: hsv }', /:3:22: patch.colourOrder is "hsv"/],
    ['outputs: [{ modules: 0 }]', /outputs\[0\].to is missing/],
    ['outputs: [{ to: left,right.ewd }]', /unknown key "right.ewd".*needs quotes/],
    [module('channel: 2,5'), /channel is "2,5", but must be a whole number/],
  ])('%j is refused by both', (written, cause) => {
    expect(() => wallReader()(written)).toThrow(cause);
    expect(isWall(parse(wallText(written)))).toBe(false);
  });

  test('a mistake in a short form is reported where it stands, and two spellings of a key are one too many', () => {
    const read = wallReader();
    expect(() => read(`outputs:\n  - a.ewd\n  - tpc://a:1`)).toThrow(/:5:5: the target/);
    expect(() => read('patch: { colorOrder: grb, colourOrder: rgb }')).toThrow(/"colourOrder" is given twice/);
  });

  test('a document that is written out again keeps its meaning and its comments', () => {
    const written = `grid: 6x2 # by the bar\noutputs:\n  - ${TARGET} # left\n  - { to: a.ewd, modules: 0-3,8 }\n${idle('#ff8000')}`;
    const again = parseProfileYaml(written)[0].toString();
    const read = wallReader();
    expect(read(again)).toEqual(read(written));
    expect(again).toMatch(/# by the bar.*# left/s);
  });
});

describe('limits', () => {
  const many = (count, entry, between = '\n') => Array.from({ length: count }, (_, at) => entry(at)).join(between);
  test.each([
    ['unknown keys', many(200_000, (at) => `k${at}: 1`), /:3:1: unknown key "k0"\. .*limit of 1,000 unknown keys/],
    ['unknown keys in JSON', `patch: {${many(200_000, (at) => `"k${at}":1`, ',')}}`, /unknown key "k0"/],
    ['one misspelling', `modules:\n${many(2000, () => '- { rotat: 90 }')}`, /:3:5: .*Did you mean "rotate"/],
    ['keys with no value', `patch: {${many(200_000, (at) => `k${at}`, ',')}}`, /limit of 20,000 entries/],
    ['one key again and again', many(200_000, () => 'fps: 1'), /limit of 20,000 entries/],
    ['a long list', `outputs:\n${many(200_000, () => '- 1')}`, /limit of 20,000 entries/],
    ['many lists', `outputs:\n${many(60, () => `- [${'1,'.repeat(15_000)}]`)}`, /at most 50,000 values/],
    ['brackets', `name: ${'['.repeat(5000)}${']'.repeat(5000)}`, /:3:\d+: .*limit of 32 levels/],
    ['braces', `patch: ${'{ patch: '.repeat(5000)}`, /limit of 32 levels/],
    ['dashes', `outputs:\n${'- '.repeat(5000)}1`, /limit of 32 levels/],
    ['indents', many(5000, (at) => `${' '.repeat(at)}patch:`), /limit of 32 levels/],
  ])('%s are refused in one line', (_, keys, cause) => {
    expect(() => wallReader()(keys)).toThrow(new RegExp(`^.*${cause.source}.*$`));
  });
});

describe('a bare command beside a wall.yaml', () => {
  test('still takes the bundled wall, and says how to use the other', () => {
    const cwd = scratch()();
    const before = cli(['check'], { cwd });
    cli(['init'], { cwd });
    const after = cli(['check'], { cwd });
    expect([after.status, after.stdout, before.stderr]).toEqual([0, before.stdout, '']);
    expect(after.stderr).toMatch(/wall\.yaml is here.*ewd-bridge check wall\.yaml/);
    expect(cli(['check', 'ewd-48x16'], { cwd }).stderr).toBe('');
  });
});
