import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { exportWall } from '../../../src/consoles/formats.js';
import { hasShared, scratch, shared } from '../../support/files.js';
import { cli } from '../../support/processes.js';
import { makeWall } from '../../support/walls.js';
import { channelsByPlace, forRandomWalls, onTheWire, splitsAPixel } from '../sample-walls.js';
import { importFile } from '../workspaces.js';
import { panelOf } from '../xlights/show-files.js';
import {
  channel,
  fixture,
  gdtf,
  HANGING,
  holder,
  importBytes,
  importScene,
  layers,
  SCENE,
  sceneOf,
  standIn,
  tiles,
  withTypes,
  zip,
} from './scenes.js';

const six = () => channelsByPlace(makeWall({ grid: { columns: 3, rows: 2 } }));
const exported = (wall) => exportWall(wall, 'mvr').files[0].data;

/** A scene holds no empty edge, so places count from the wall's first row and column. */
function fromCorner(places) {
  const cells = Object.keys(places).map((place) => place.split(',').map(Number));
  const [left, top] = [0, 1].map((axis) => Math.min(...cells.map((cell) => cell[axis])));
  return Object.fromEntries(
    Object.values(places).map((value, at) => [`${cells[at][0] - left},${cells[at][1] - top}`, value]),
  );
}

test.each([
  ['its own fixture types', (data) => data],
  ['stand-ins', (data) => withTypes(data, () => standIn(1, 'RGB'))],
  ['no fixture types', (data) => withTypes(data, () => undefined)],
])('export and then import gives the same patch, with %s', (_, change) => {
  forRandomWalls(80, (wall) => {
    fc.pre(!splitsAPixel(wall));
    const { wall: imported, warnings } = importBytes(change(exported(wall)), { panel: wall.files[1] });
    expect(channelsByPlace(imported)).toEqual(fromCorner(channelsByPlace(wall)));
    const { mode, artnet, sacn, colourOrder } = wall.patch;
    expect(imported.patch).toMatchObject({ mode, artnet, sacn, ...(wall.channelsPerPixel > 1 && { colourOrder }) });
    expect(warnings.filter((warning) => !warning.includes('on their side'))).toEqual([]);
  });
});

test('the name and the master come back too', () => {
  const { wall } = importBytes(exported(makeWall({ name: 'Foyer', patch: { master: '9/7' } })));
  expect([wall.name, wall.patch.master, wall.patch.order]).toEqual(['Foyer', { universe: 9, channel: 7 }, 'position']);
});

test('a scene exported with version 1 of the note keeps its wire numbers', () => {
  const { wall } = importBytes(readFileSync(new URL('note-v1.mvr', import.meta.url)));
  expect(wall.patch).toMatchObject({ channel: 10, artnet: 16, sacn: false });
});

describe('stand-ins are modules, placed as the audience sees them', () => {
  const turned = (degrees) => {
    const [c, s] = [Math.cos, Math.sin].map((each) => each((degrees * Math.PI) / 180));
    return `{${c},${s},0}{${-s},${c},0}{0,0,1.00000036}{1.5e3,-4000,2500}`;
  };

  test.each([
    ['standing', sceneOf(tiles())],
    ['with no rotation of their own', sceneOf(tiles(undefined, { axes: HANGING }))],
    ['facing upstage', sceneOf(tiles(undefined, { axes: '{1,0,0}{0,0,1}{0,-1,0}' }))],
    ['listed backwards', sceneOf(tiles().toReversed())],
    ['with frames, and a little out', sceneOf(tiles((x, y) => [206 * x + y, x % 2, -205 * y - x]))],
    ['in a group that is turned', sceneOf(holder('GroupObject', 'Set', holder('Truss', '', tiles()), turned(30)))],
    ['on a side wall', sceneOf(holder('GroupObject', 'Set', tiles(), turned(90)))],
    ['on the floor', sceneOf(tiles((x, y) => [200 * x, -200 * y, 0], { axes: '{1,0,0}{0,-1,0}{0,0,-1}' }))],
    ['beside a copy', sceneOf([...tiles(), fixture({ more: 'multipatch="1"' })])],
  ])('%s', (_, scene) => {
    for (const type of [standIn(192), standIn(1), gdtf('<Geometry Name="Base"/>', [channel('Base', 'Dimmer', 1)])]) {
      const { wall, warnings } = importScene(scene, {}, { 'acme@tile.gdtf': type });
      expect([channelsByPlace(wall), wall.patch.mode, warnings]).toEqual([six(), 'rgb', []]);
    }
  });

  test.each([1, 6])('in %i columns', (columns) => {
    const { wall } = importScene(sceneOf(tiles(undefined, { axes: HANGING }, columns)));
    expect(channelsByPlace(wall)).toEqual(channelsByPlace(makeWall({ grid: { columns, rows: 6 / columns } })));
  });

  test.each([
    [12, 1, 3000],
    [12, 2, 3000],
    [24, 2, -10_000],
    [12, 3, 1500],
  ])('%i by %i, on a curve of radius %i mm', (columns, rows, radius) => {
    const fixtures = Array.from({ length: columns * rows }, (_, index) => {
      const angle = (((index % columns) - (columns - 1) / 2) * 200) / radius;
      const at = [radius * Math.sin(angle), radius * Math.cos(angle), -200 * Math.floor(index / columns)];
      return fixture({ at, address: (index >> 1) * 512 + (index % 2) * 192 + 1, axes: HANGING });
    });
    const { wall, warnings } = importScene(sceneOf(fixtures));
    expect([channelsByPlace(wall), warnings]).toEqual([channelsByPlace(makeWall({ grid: { columns, rows } })), []]);
  });

  test('with a warning where their channels do not fit, or their mode is missing', () => {
    const warningsWith = (type) => importScene(sceneOf(tiles()), {}, { 'Acme@Tile.gdtf': type }).warnings;
    expect(warningsWith(standIn(48))).toEqual([expect.stringMatching(/has 48 channels.*192/)]);
    expect(warningsWith(standIn(192, 'Other'))).toEqual([expect.stringContaining('no mode "DMX Mode", only "Other"')]);
  });

  test('at another scale, with a gap', () => {
    const { wall, warnings } = importScene(sceneOf(tiles((x, y) => [[0, 500, 1500][x], 0, -500 * y])));
    expect(wall.modules.map(({ x, y }) => `${x},${y}`)).toEqual(['0,0', '8,0', '24,0', '0,8', '8,8', '24,8']);
    expect(warnings).toEqual([expect.stringContaining('500 mm apart')]);
  });

  test.each([
    ['GRB 16-bit', 384, 1, { mode: 'rgb16', colourOrder: 'grb' }],
    ['Extended', 384, 384, { mode: 'rgb16' }],
    ['Basic', 64, 64, { mode: 'grey' }],
    ['Mono (64 ch)', 64, 1, { mode: 'grey' }],
    ['GRB 192ch', 192, 1, { mode: 'rgb', colourOrder: 'grb' }],
    ['RGBW 256ch', 256, 1, { mode: 'rgb', layout: 'map' }],
  ])('in the mode %s', (mode, step, channels, patch) => {
    const fixtures = [0, 1].map((x) =>
      fixture({ at: [200 * x, 0, 0], address: 1 + x * (step > 256 ? 512 : step), mode }),
    );
    expect(importScene(sceneOf(fixtures), {}, { 'Acme@Tile.gdtf': standIn(channels, mode) }).wall.patch).toMatchObject(
      patch,
    );
  });
});

test('addresses are read in both forms, and keep their numbers on the wire', () => {
  const fixtures = ['20.10', 19 * 512 + 202, '22.1', 0].map((address, x) => fixture({ at: [200 * x, 0, 0], address }));
  const { wall, warnings, assumption } = importScene(sceneOf(fixtures));
  for (const protocol of ['artnet', 'sacn'])
    expect(onTheWire(wall, protocol)).toMatchObject({
      '0,0': 19 * 512 + 10,
      '8,0': 19 * 512 + 202,
      '16,0': 21 * 512 + 1,
    });
  expect([warnings, assumption]).toEqual([
    [expect.stringContaining('1 fixture with no address')],
    expect.stringContaining('sACN 20 and Art-Net 19'),
  ]);
});

describe("another maker's pixels", () => {
  const at = (x) => `Position="{1,0,0,${x}}{0,1,0,0}{0,0,1,0}{0,0,0,1}"`;
  const cells = [0, 1].map(
    (cell) =>
      `<GeometryReference Name="Cell ${cell}" Geometry="Cell" ${at(0.02 - 0.04 * cell)}><Break DMXBreak="1" DMXOffset="1"/><Break DMXBreak="2" DMXOffset="${1 + 4 * cell}"/></GeometryReference>`,
  );
  const colours = ['G', 'R', 'B', 'W'].map((colour, index) =>
    channel('Cell', `ColorAdd_${colour}`, index + 1, 'Overwrite'),
  );
  const BAR = gdtf(`<Geometry Name="Base">${cells.join('')}</Geometry><Beam Name="Cell"/>`, [
    channel('Base', 'Dimmer', 1),
    ...colours,
  ]);

  test.each([40, 100])('are where their GDTF puts them, in bars %i mm apart', (step) => {
    const bars = [0, 1].map((y) => fixture({ at: [0, 0, -step * y], address: [1 + y, 101 + 8 * y] }));
    const { wall } = importScene(sceneOf(bars), { panel: panelOf(2, 2) }, { 'Acme@Tile.gdtf': BAR });
    expect([channelsByPlace(wall), wall.patch.colourOrder]).toEqual([
      { '1,0': 101, '0,0': 105, '1,1': 109, '0,1': 113 },
      'grb',
    ]);
  });

  test.each([
    [['1.1', '1.5'], 105],
    [['1', '2.10'], 101 + 512 + 9],
  ])('may have their offsets written as %j', (offsets, second) => {
    const references = cells.map((cell, index) => cell.replace(/(Break="2" DMXOffset=")\d+/, `$1${offsets[index]}`));
    const type = gdtf(`<Geometry Name="Base">${references.join('')}</Geometry><Beam Name="Cell"/>`, colours);
    const scene = sceneOf([fixture({ at: [0, 0, 0], address: [1, 101] })]);
    const { wall, warnings } = importScene(scene, { panel: panelOf(2, 1) }, { 'Acme@Tile.gdtf': type });
    expect(channelsByPlace(wall)).toEqual({ '1,0': 101, '0,0': second });
    expect(warnings.join()).not.toMatch(/passed over/);
  });

  test.each([
    ['drawn standing', (x, y) => [x, 0, -y]],
    ['drawn hanging', (x, y) => [x, y, 0]],
    ['drawn as a plan', (x, y) => [x, -y, 0]],
    ['all in one place', () => [0, 0, 0]],
  ])('keep their channels when they are %s, in fixtures that are not turned', (_, place) => {
    const pixels = Array.from({ length: 64 }, (_, n) => {
      const [x, y, z] = place((n % 8) * 0.025, (n >> 3) * 0.025);
      return `<GeometryReference Geometry="Cell" Position="{1,0,0,${x}}{0,1,0,${y}}{0,0,1,${z}}{0,0,0,1}"><Break DMXOffset="${3 + 3 * n}"/></GeometryReference>`;
    });
    const channels = ['G', 'R', 'B'].map((colour, index) => channel('Cell', `ColorAdd_${colour}`, index + 1));
    const type = gdtf(`<Geometry Name="Base">${pixels.join('')}</Geometry><Beam Name="Cell"/>`, channels, 'dmx mode');
    const fixtures = [0, 1, 2, 3].map((n) =>
      fixture({ at: [200 * (n % 2), 0, -200 * (n >> 1)], axes: HANGING, address: 512 * n + 1, type: 'Lüx@Tile' }),
    );
    // As Windows zips it, with the name in code page 437.
    const zipped = zip({ [SCENE]: sceneOf(fixtures), 'L#x@Tile.gdtf': type }).toString('latin1');
    const { wall } = importBytes(Buffer.from(zipped.replaceAll('L#x@', 'L\x81x@'), 'latin1'));
    expect(wall.patch.colourOrder).toBe('grb');
    expect(channelsByPlace(wall)).toMatchObject({ '0,0': 3, '1,0': 6, '0,1': 27, '8,0': 515, '15,15': 1536 + 192 });
  });

  test('may each be a fixture, or stand for a module', () => {
    const types = {
      'Acme@Tile.gdtf': gdtf(
        '<Beam Name="Base"/>',
        ['R', 'G', 'B'].map((colour, index) => channel('Base', `ColorAdd_${colour}`, index + 1)),
      ),
    };
    const pixels = Array.from({ length: 64 }, (_, n) =>
      fixture({ at: [70 * (n % 8), 0, -70 * (n >> 3)], axes: HANGING, address: 3 * n + 1 }),
    );
    expect(channelsByPlace(importScene(sceneOf(pixels), {}, types).wall)).toEqual(
      channelsByPlace(makeWall({ grid: '1x1' })),
    );
    expect(channelsByPlace(importScene(sceneOf(tiles()), {}, types).wall)).toEqual(six());
  });
});

test('--group names a layer, a group or a type, and our own fixtures need none', () => {
  const spot = fixture({ at: [0, -3000, 5000], type: 'Acme@Spot.gdtf', address: 5000 });
  const scene = layers(holder('Layer', 'Set', holder('GroupObject', 'Façade', tiles())), holder('Layer', 'Rig', spot));
  for (const group of ['Set', 'façade', 'Tile', 'Acme@Tile.gdtf'])
    expect(channelsByPlace(importScene(scene, { group }).wall)).toEqual(six());
  expect(() => importScene(scene)).toThrow(
    /--group[^]*"Set" \(layer, 6 fixtures\)[^]*"Spot" \(fixture type[^]*"Façade" \(group/,
  );
  expect(() => importScene(scene, { group: 'Tiles' })).toThrow('Did you mean "Tile"');
  const ours = tiles(undefined, { type: 'ewd-bridge@EWD CMY module 8x8@r3001.gdtf', mode: 'RGB' });
  expect(channelsByPlace(importScene(sceneOf([spot, ...ours])).wall)).toEqual(six());
});

test('the command knows a scene under any name, repacked with its folder, or unpacked', () => {
  const scene = sceneOf(tiles());
  const path = scratch({
    'show.qxw': zip(
      { '__MACOSX/._a': '', [`My show\\${SCENE.toLowerCase()}`]: Buffer.from(`\ufeff${scene}`, 'utf16le') },
      { level: 0 },
    ),
    'loose.xml': scene,
  });
  for (const name of ['show.qxw', 'loose.xml'])
    expect(cli(['import', path(name), '--out', '-']).stdout).toContain('grid: { columns: 3, rows: 2 }');
});

describe.skipIf(!hasShared)("other programs' scenes (needs the samples)", () => {
  const sample = (name) => shared(`third-party/samples/${name}`);
  const CAPTURE = sample('capture_demo_show.GeneralSceneDescription.xml');

  test("Vectorworks' is not patched", () => {
    expect(() => importFile(sample('7-fixtures-sample.mvr'))).toThrow(/not patched/);
  });

  test("Capture's has no wall, and lists what it has", () => {
    expect(() => importFile(CAPTURE)).toThrow(/"Robin MMX Spot" \(fixture type, 24 fixtures\)/);
    expect(() => importFile(CAPTURE, { group: 'Robin MMX Spot' })).toThrow(/flat wall|would share|same place/);
  });

  test("Robe's seven pixels are found on their second address", () => {
    const types = { 'Acme@Tile.gdtf': zip({ 'description.xml': readFileSync(sample('pixelPATT.description.xml')) }) };
    const scene = sceneOf(fixture({ mode: 'Mode 3 - Pixel RGB', address: [1, 101] }));
    const places = channelsByPlace(importScene(scene, { panel: panelOf(1, 1) }, types).wall);
    expect(Object.values(places).sort()).toEqual([101, 104, 107, 110, 113, 116, 119]);
  });
});
