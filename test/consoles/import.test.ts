import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { exportWall } from '../../src/consoles/formats.js';
import { COLOUR_ORDERS } from '../../src/model/wall.js';
import { scratch } from '../support/files.js';
import { cli } from '../support/processes.js';
import { makeWall } from '../support/walls.js';
import { AWKWARD_NAME, forRandomWalls, onTheWire, splitsAPixel } from './sample-walls.js';
import { importFile, importXml, output, panelWorkspace } from './workspaces.js';

function roundTrip(wall) {
  const { files } = exportWall(wall, 'qlcplus');
  const path = scratch(Object.fromEntries(files.map(({ name, data }) => [name, data])));
  return importFile(path(files[0].name), { panel: wall.files[1] }).wall;
}

test('export and then import gives each pixel the same channels', () => {
  const layouts = new Set();
  forRandomWalls(100, (wall) => {
    fc.pre(!splitsAPixel(wall));
    const imported = roundTrip(wall);
    const protocol = wall.patch.artnet === false ? 'sacn' : 'artnet';
    expect(onTheWire(imported, protocol)).toEqual(onTheWire(wall, protocol));
    expect(imported.channelsPerPixel).toBe(wall.channelsPerPixel);
    if (wall.channelsPerPixel > 1) expect(imported.patch.colourOrder).toBe(wall.patch.colourOrder);
    // QLC+'s generic strips cannot say that their values are drive levels.
    if (wall.patch.mode !== 'direct' || wall.patch.layout === 'modules')
      expect(imported.patch.mode).toBe(wall.patch.mode);
    if (wall.patch.layout === 'modules') expect(imported.patch.layout).not.toBe('map');
    layouts.add(imported.patch.layout);
  });
  expect([...layouts]).toEqual(expect.arrayContaining(['modules', 'raster', 'map']));
});

test('an awkward name survives the round trip', () => {
  expect(roundTrip(makeWall({ name: AWKWARD_NAME })).name).toBe(AWKWARD_NAME);
});

test("a generic panel keeps the operator's patch, however it is wired", () => {
  const side = fc.constantFrom(8, 16, 24);
  const wiring = fc.record({
    ...{ width: side, height: side, inColumns: fc.boolean(), snake: fc.boolean(), fromBottom: fc.boolean() },
    ...{
      universe: fc.nat(9),
      address: fc.nat(511),
      mode: fc.constantFrom(...COLOUR_ORDERS.map((order) => order.toUpperCase())),
    },
  });
  fc.assert(
    fc.property(wiring, (options) => {
      const { xml, channels } = panelWorkspace(options);
      const { wall } = importXml(xml);
      expect([onTheWire(wall), onTheWire(wall, 'sacn')]).toEqual([channels, channels]);
      expect(wall.patch.colourOrder).toBe(options.mode.toLowerCase());
    }),
    { numRuns: 50 },
  );
});

test.each([
  [{ width: 48 }, { layout: 'raster', channelsPerUniverse: 432, snake: false }],
  [
    { snake: true, universe: 4, address: 48 },
    { layout: 'raster', snake: true, channel: 49, artnet: 4, sacn: 5 },
  ],
  [{ width: 8, height: 16 }, { layout: 'modules' }],
  [{ inColumns: true }, { layout: 'map' }],
  [
    { mode: 'GRB 16bit', perPixel: 6 },
    { layout: 'raster', mode: 'rgb16', colourOrder: 'grb' },
  ],
  [
    { mode: 'RGBW', perPixel: 4 },
    { layout: 'map', mode: 'rgb' },
  ],
  [
    { model: 'Generic', perPixel: 1 },
    { layout: 'raster', mode: 'grey' },
  ],
])('a panel of %j becomes %j', (options, patch) => {
  const { xml, channels } = panelWorkspace(options);
  const { wall, files } = importXml(xml);
  expect(wall.patch).toMatchObject(patch);
  expect(files).toHaveLength(patch.layout === 'map' ? 2 : 1);
  expect(onTheWire(wall)).toEqual(channels);
});

describe('wire numbers', () => {
  const imported = (...outputs) => importXml(panelWorkspace({ outputs: outputs.join('') }).xml);
  const artnet = (id, number) => output(id, 'ArtNet', `outputUni="${number}"`);
  const sacn = (id, number) => output(id, 'E1.31', `universe="${number}"`);

  test.each([
    ['renumbered Art-Net', [artnet(0, 16), artnet(1, 17)], 16, 1],
    [
      'both protocols',
      [artnet(0, 16).replace('</Universe>', '') + sacn(0, 9).replace(/<Universe.*?>/, ''), artnet(1, 17)],
      16,
      9,
    ],
    ['one protocol each', [output(0, 'ArtNet'), output(1, 'E1.31')], 0, 1],
    ['Art-Net in use by the rest of the rig', [sacn(0, 7), sacn(1, 8), artnet(2, 0)], false, 7],
  ])('%s', (_, outputs, artnet, sacn) => {
    const { wall, warnings } = imported(...outputs);
    expect([wall.patch.artnet, wall.patch.sacn, warnings]).toEqual([artnet, sacn, []]);
  });

  test('numbers out of order', () => {
    const { wall } = imported(artnet(0, 9), artnet(1, 3));
    expect([onTheWire(wall)['0,0'], onTheWire(wall)['0,10'], wall.patch.sacn]).toEqual([
      9 * 512 + 1,
      3 * 512 + 1,
      false,
    ]);
  });

  test('no output is warned of, and one number used twice is refused', () => {
    expect(imported().warnings).toEqual([expect.stringContaining('no Art-Net or sACN output on universes 1-2')]);
    expect(() => imported(artnet(0, 5), artnet(1, 5))).toThrow('universes 1-2 would all be Art-Net 5');
  });
});

test('the command writes a profile and its map, says what it assumed, and spares its input', () => {
  const { xml } = panelWorkspace({ inColumns: true });
  const path = scratch({ 'show.qxw': xml, 'panels/mine.yaml': 'extends: ewd-cmy', 'walls/.keep': '' });
  const run = (out) => cli(['import', 'show.qxw', '--panel', 'panels/mine.yaml', '--out', out], { cwd: path() });
  expect(run('walls/foyer.yaml')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/upright.*rows from the top left/),
  });
  expect(readFileSync(path('walls/foyer.yaml'), 'utf8')).toMatch(/panel: ..\/panels\/mine.yaml[^]*map: foyer-map.csv/);
  expect(run('show.qxw').status).toBe(2);
  expect([readFileSync(path('show.qxw'), 'utf8'), readdirSync(path()).length]).toEqual([xml, 3]);
});
