import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { EXPORT_FORMATS, exportWall } from '../../src/consoles/formats.js';
import { rdmDevices } from '../../src/input/node/rdm-devices.js';
import { boardAddresses } from '../../src/model/wall.js';
import { dmxPositions } from '../../src/output/targets/dmx-layout.js';
import { parseWall } from '../../src/profile/wall.js';
import { wallToDrive } from '../../src/runtime/options.js';
import { readdressText } from '../../src/store/addresses.js';
import { scratch } from '../support/files.js';
import { cli } from '../support/processes.js';

/** A row of five, with these addresses empty. */
const row = (empty, keys = '', mark = 'empty: true') =>
  `name: Row\npanel: ewd-cmy\n${keys}\nmodules:\n${[0, 1, 2, 3, 4]
    .map((at) => `  - { address: ${at}, x: ${at * 8}, y: 0${empty.includes(at) ? `, ${mark}` : ''} }\n`)
    .join('')}`;
const startsOf = ({ modules }) => modules.map(({ address, universe, channel }) => `${address}: ${universe}/${channel}`);

test.each(['modules', 'raster', 'stream'])('in the %s layout, empty places change no export', (layout) => {
  const exported = (empty) =>
    EXPORT_FORMATS.map((format) => {
      try {
        return exportWall(parseWall(row(empty, `patch: { layout: ${layout} }`)), format).files.map(({ data }) =>
          Buffer.from(data).toString('base64'),
        );
      } catch (error) {
        return error.message;
      }
    });
  const whole = exported([]);
  expect(whole.filter(Array.isArray).length).toBeGreaterThanOrEqual(2);
  expect(exported([1, 4])).toEqual(whole);
});

test.each(['empty: true', 'Empty: yes', 'empty: "on"'])('%s keeps the size, the universes and the channels', (mark) => {
  const wall = parseWall(row([1, 4], '', mark));
  expect([wall.width, wall.universes, startsOf(wall)]).toEqual([40, [1, 2, 3], ['0: 1/1', '2: 2/1', '3: 2/193']]);
});

test('an output counts an empty place, and sends it nothing', () => {
  const outputs = 'outputs:\n  - { to: "tcp://127.0.0.1:7001", modules: 1-4, firstAddress: 0 }';
  const wall = parseWall(row([1, 4], outputs));
  expect([wall.outputs[0].addresses, boardAddresses(wall.outputs[0])]).toEqual([
    [2, 3],
    [1, 2],
  ]);
  const [line] = wallToDrive(wall, { outputs: ['artnet://127.0.0.1?universe=100'] }).outputs;
  expect(dmxPositions(line)).toEqual([0, 2, 3]);
});

test.each(['tcp://127.0.0.1:7002', 'artnet://127.0.0.1?universe=100', 'serial:/dev/ttyUSB0?baud=921600'])(
  '%s has only empty places, and is not opened',
  (to) => {
    const text = row([4], `outputs: [{ to: "${to}", modules: 4 }, { to: "tcp://127.0.0.1:7001", modules: 0-3 }]`);
    expect(wallToDrive(parseWall(text), {}).outputs.map(({ target }) => target.port)).toEqual([7001]);
    if (!to.startsWith('serial')) return;
    const file = scratch({ 'wall.yaml': text })('wall.yaml');
    expect(cli(['check', file]).stdout).toContain(`${to} has only empty places`);
    expect(JSON.parse(cli(['check', file, '--json', '--parts']).stdout).outputs[0].modules).toEqual([]);
  },
);

test('--modules may name an empty place, but not only those', () => {
  const wall = parseWall(row([1, 4]));
  const part = wallToDrive(wall, { modules: '3-4' });
  expect([part.width, startsOf(part)]).toEqual([40, ['3: 2/193']]);
  expect(() => wallToDrive(wall, { modules: '4' })).toThrow(/only empty places/);
});

test('RDM finds nothing in an empty place, and a move of the module before it leaves its channels alone', () => {
  const text = row([1]);
  expect(rdmDevices(parseWall(text)).map(({ address }) => address)).toEqual([0, 2, 3, 4]);
  const moved = parseWall(
    readdressText({ file: 'wall.yaml', text: row([1], 'patch: { channel: 11 }') }, new Map([[0, 1]])),
  );
  expect([startsOf(moved)[0], startsOf(moved.empty)]).toEqual(['0: 1/1', ['1: 1/203']]);
});

test.each([
  [row([0, 1, 2, 3, 4]), /every place is empty/],
  [row([], 'patch: { laterChannel: 322 }'), /from 322 it runs past 512. Start at 321/],
  [row([4], '', 'empty: true, universe: 1, channel: 1'), /overlap/],
  [row([4], 'patch: { layout: stream }', 'universe: 1, channel: 5'), /overlap/],
  [row([], 'patch: { layout: raster, modulesPerUniverse: 1 }'), /only with "layout: modules"/],
])('mistake %# is named', (text, cause) => expect(() => parseWall(text)).toThrow(cause));

test('check lists an empty place with its channels', () => {
  const path = scratch();
  writeFileSync(path('wall.yaml'), row([4]));
  expect(cli(['check', path('wall.yaml')]).stdout).toMatch(
    /40x8 pixels, 4 modules.*1 empty place[^]*4 +32,0 +3 +1-192 .*empty/,
  );
});
