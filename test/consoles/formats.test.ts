import { parse } from 'csv-parse/sync';
import { unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/common/errors.js';
import { EXPORT_FORMATS, exportWall } from '../../src/consoles/formats.js';
import { fileStem } from '../../src/consoles/names.js';
import { loadWall } from '../../src/profile/wall.js';
import { makeWall, PLAIN_PANEL } from '../support/walls.js';
import { all, childText, fileOf, gdtfDescription, gdtfModes, mvrPixels, parseXml, qxfModes, text } from './readers.js';
import { AWKWARD_NAME, channelsByPlace, forRandomWalls, SHAPED, splitsAPixel } from './sample-walls.js';

const sheet = (wall) => parse(text(exportWall(wall, 'csv').files[0].data), { columns: true, bom: true });
const description = (wall) => gdtfDescription(exportWall(wall, 'gdtf').files[0].data);
const sceneOf = (wall) => parseXml(unzipSync(exportWall(wall, 'mvr').files[0].data)['GeneralSceneDescription.xml']);
const WIDE = { grid: { columns: 6, rows: 2 } };

describe('every pixel is at its place and channel', () => {
  test('in MVR, through its GDTF geometry', () => {
    forRandomWalls(50, (wall) => {
      if (splitsAPixel(wall)) return void expect(() => exportWall(wall, 'mvr')).toThrow(/split between universes/);
      const cell = (millimetres) => Number((millimetres / wall.panel.pitch - 0.5).toFixed(3)) + 0;
      const pixels = mvrPixels(exportWall(wall, 'mvr').files[0].data).map(({ channel, place: [x, , z] }) => [
        `${cell(x + (wall.width * wall.panel.pitch) / 2)},${cell(wall.height * wall.panel.pitch - z)}`,
        channel,
      ]);
      expect(pixels).toHaveLength(wall.slotOf.length);
      expect(Object.fromEntries(pixels)).toEqual(channelsByPlace(wall));
    });
  });

  test('in the patch sheet, whatever the layout', () => {
    const steps = { right: [1, 0], left: [-1, 0], down: [0, 1], up: [0, -1] };
    forRandomWalls(100, (wall) => {
      const places = {};
      for (const row of sheet(wall)) {
        const [across, down] = steps[row.Direction];
        const start = (row.Universe - 1) * 512 + +row.Address;
        for (let pixel = 0; pixel < row.Columns * row.Rows; pixel++) {
          const [column, line] = [pixel % row.Columns, Math.floor(pixel / row.Columns)];
          const place = [+row['Pixel X'] + column * across, +row['Pixel Y'] + column * down + line];
          places[place.join()] = start + pixel * wall.channelsPerPixel;
        }
        expect((row['Last Universe'] - 1) * 512 + +row['Last Address']).toBe(start + +row['Channel Count'] - 1);
      }
      expect(places).toEqual(channelsByPlace(wall));
    });
  });

  test('in xLights, with the controller set up as the steps say', () => {
    let expressed = 0;
    forRandomWalls(200, (wall) => {
      let result;
      try {
        result = exportWall(wall, 'xlights');
      } catch (error) {
        return void expect(error.message).toMatch(
          /^(cmy|rgb16)/.test(wall.patch.mode) ? /cannot send/ : /between nodes/,
        );
      }
      expressed++;
      const steps = result.steps.join(' ');
      const [, count, each, individual] = /(\d+) universes? (?:of (\d+)|with Individual Sizes of ([\d,]+\d))/.exec(
        steps,
      );
      const sizes = individual?.split(',').map(Number) ?? Array(+count).fill(+each);
      const first = +/Send universes? (\d+)/.exec(steps)[1];
      const channels = sizes.flatMap((size, index) =>
        Array.from({ length: size }, (_, offset) => (first - 1 + index) * 512 + offset + 1),
      );
      const start = /to channel (\d+)/.exec(steps)[1] - 1;
      const places = {};
      for (const [y, row] of parseXml(result.files[0].data).getAttribute('CustomModel').split(';').entries()) {
        expect(row.split(',')).toHaveLength(wall.width);
        for (const [x, node] of row.split(',').entries()) {
          if (node === '') continue;
          const at = start + (node - 1) * wall.channelsPerPixel;
          const isWhole = channels[at + wall.channelsPerPixel - 1] === channels[at] + wall.channelsPerPixel - 1;
          places[`${x},${y}`] = isWhole && channels[at];
        }
      }
      expect(places).toEqual(channelsByPlace(wall));
    });
    expect(expressed).toBeGreaterThan(50);
  });
});

describe('the bundled module', () => {
  const footprints = { RGB: 192, CMY: 192, 'RGB 16-bit': 384, 'CMY 16-bit': 384, Grey: 64, Direct: 192 };
  const lengths = (modes, length) =>
    Object.fromEntries(Object.entries(modes).map(([name, mode]) => [name, length(mode)]));

  test('has every mode in GDTF and QLC+, with no channel left out', () => {
    const wall = loadWall();
    expect(lengths(gdtfModes(description(wall)), ({ slots }) => slots.filter(Boolean).length)).toEqual(footprints);
    const modes = qxfModes(fileOf(exportWall(wall, 'qlcplus'), '.qxf').data);
    expect(lengths(modes, (heads) => heads.flat().length)).toEqual(footprints);
    expect(modes.CMY[63]).toEqual(['IntensityCyan', 'IntensityMagenta', 'IntensityYellow']);
  });

  test('is nodes 1 to 768 in xLights, on universes of 384', () => {
    const { files, steps, warnings } = exportWall(loadWall(), 'xlights');
    const nodes = parseXml(files[0].data).getAttribute('CustomModel').split(/[,;]/).map(Number);
    expect(nodes.slice(6, 10)).toEqual([7, 8, 65, 66]);
    expect(nodes.toSorted((a, b) => a - b)).toEqual(Array.from({ length: 768 }, (_, index) => index + 1));
    expect([steps[0], warnings]).toEqual([expect.stringContaining('6 universes of 384'), []]);
  });

  test.each([
    ['DMXOffset="4"', 'DMXOffset="3"', /overlap/],
    ['Geometry="Pixel" Position', 'Geometry="Lost" Position', /dangling geometry/],
    ['InitialFunction="Pixel_', 'InitialFunction="Lost_', /dangling link/],
    ['Master="Pixel_Dimmer"', 'Master="Lost"', /dangling link/],
  ])('fails our GDTF checks when %s is damaged', (good, bad, fault) => {
    expect(() => gdtfModes(text(description(loadWall())).replace(good, bad))).toThrow(fault);
  });
});

test('colour order and depth reach every format', () => {
  const wall = makeWall({ patch: { mode: 'rgb16', colourOrder: 'gbr' } });
  const withFine = (names, fine) => names.flatMap((name) => [name, name + fine]);
  expect(gdtfModes(description(wall))['GBR 16-bit'].slots.slice(6, 12)).toEqual(
    withFine(['ColorAdd_G', 'ColorAdd_B', 'ColorAdd_R'], ' fine'),
  );
  expect(qxfModes(fileOf(exportWall(wall, 'qlcplus'), '.qxf').data)['GBR 16-bit'][1]).toEqual(
    withFine(['IntensityGreen', 'IntensityBlue', 'IntensityRed'], 'Fine'),
  );
  const { modes } = JSON.parse(text(exportWall(wall, 'ofl').files[0].data));
  expect(modes.find(({ name }) => name === 'GBR 16-bit').channels[0].templateChannels).toEqual(
    withFine(['Green $pixelKey', 'Blue $pixelKey', 'Red $pixelKey'], ' fine'),
  );
  const { files } = exportWall(makeWall({ patch: { colourOrder: 'gbr' } }), 'xlights');
  expect(parseXml(files[0].data).getAttribute('StringType')).toBe('GBR Nodes');
});

test('a one-layer panel has the modes that fit a universe, and one channel in direct mode', () => {
  const wall = makeWall({ panel: 'epd-grey-16', patch: { mode: 'direct' } });
  const modes = gdtfModes(description(wall));
  expect(Object.keys(modes)).toEqual(['RGB', 'CMY', 'Grey', 'Direct']);
  expect(modes.Direct.slots).toEqual(Array(128).fill('Dimmer'));
  expect(exportWall(wall, 'gdtf').warnings).toEqual([expect.stringContaining('above 15')]);
});

test('a module keeps its MVR identity when the wall grows', () => {
  const ids = (keys) => all(sceneOf(makeWall(keys)), 'Fixture').map((fixture) => fixture.getAttribute('uuid'));
  const grown = ids({ ...SHAPED, modules: [...SHAPED.modules, { address: 3, x: 20, y: 0 }] });
  expect(new Set(grown).size).toBe(4);
  expect(grown.toSpliced(2, 1)).toEqual(ids(SHAPED));
});

test('QLC+ warns of CMY heads, and only of those', () => {
  expect(exportWall(makeWall({ patch: { mode: 'cmy' } }), 'qlcplus').warnings).toEqual([
    expect.stringMatching(/loses brightness.*patch.mode: rgb/),
  ]);
  expect(exportWall(makeWall(), 'qlcplus').warnings).toEqual([]);
});

test.each([
  ['qlcplus', { ...WIDE, patch: { layout: 'stream' } }, /pixel 45,2 .* universes 2 and 3. Use the modules or raster/],
  ['gdtf', { ...WIDE, patch: { layout: 'raster', channelsPerUniverse: 512 } }, /channelsPerUniverse: 510/],
  ['qlcplus', { patch: { artnet: false, sacn: false }, input: { ddp: true } }, /cannot send DDP/],
  ['qlcplus', { panel: 'ewd-grey-127', patch: { mode: 'grey', layout: 'raster' } }, /limit is 400,000/],
  ['ofl', { grid: { columns: 25, rows: 4 }, patch: { layout: 'raster' } }, /Use --format mvr/],
  ['xlights', { patch: { mode: 'cmy' } }, /Use patch.mode: rgb/],
  ['xml', {}, /The formats are qlcplus/],
])('%s refuses %j and says what to use', (format, keys, message) => {
  const attempt = () => exportWall(makeWall(keys), format);
  expect(attempt).toThrow(InputError);
  expect(attempt).toThrow(message);
});

describe('names stay text', () => {
  const awkward = (name = AWKWARD_NAME) => makeWall({ name, panel: { ...PLAIN_PANEL, name } });

  test('in XML', () => {
    const wall = awkward();
    const workspace = parseXml(fileOf(exportWall(wall, 'qlcplus'), '.qxw').data);
    expect(childText(all(workspace, 'FixtureGroup')[0], 'Name')).toBe(AWKWARD_NAME);
    expect(all(sceneOf(wall), 'Layer')[0].getAttribute('name')).toBe(AWKWARD_NAME);
    expect(parseXml(exportWall(wall, 'xlights').files[0].data).getAttribute('name')).toBe(AWKWARD_NAME);
    expect(all(parseXml(description(wall)), 'FixtureType')[0].getAttribute('Description')).toContain(AWKWARD_NAME);
    expect(all(sceneOf(awkward('a\u0001b\ud800c🎭')), 'Layer')[0].getAttribute('name')).toBe('a b c🎭');
  });

  test.each([AWKWARD_NAME, '+1', '-1', '@SUM(A1)'])('%s in a spreadsheet', (name) => {
    expect(sheet(awkward(name))[0].Name).toBe(`'${name} module 0`);
  });

  test.each([AWKWARD_NAME, '../../up', '..', '墙'.repeat(200), 'C:\\wall\n'])('in file names: case %#', (name) => {
    const names = EXPORT_FORMATS.flatMap((format) => exportWall(awkward(name), format).files.map((file) => file.name));
    expect(new Set(names).size).toBe(8);
    for (const each of names) {
      expect(each).toMatch(/^[\p{L}\d][\p{L}\d @-]*\.[a-z]+$/u);
      expect(Buffer.byteLength(each)).toBeLessThan(256);
    }
  });

  test('a file name keeps accents and avoids Windows devices', () => {
    expect([fileStem(AWKWARD_NAME), fileStem('aux')]).toEqual(['R-D-Café-A-B-l-été', 'aux-wall']);
  });
});
