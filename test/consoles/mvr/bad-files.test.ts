import { truncateSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/common/errors.js';
import { exportWall } from '../../../src/consoles/formats.js';
import { ProfileError } from '../../../src/profile/source.js';
import { scratch } from '../../support/files.js';
import { seeded } from '../../support/stage.js';
import { makeWall } from '../../support/walls.js';
import { importFile } from '../workspaces.js';
import { fixture, gdtf, importBytes, importScene, SCENE, sceneOf, standIn, tiles, zip } from './scenes.js';

const noted = (ver) =>
  sceneOf(tiles()).replace('<Scene>', `<UserData><Data provider="ewd-bridge" ver="${ver}"/></UserData><Scene>`);

test.each([
  [sceneOf([]), /no fixtures/],
  [sceneOf(tiles(undefined, { address: 0 })), /not patched/],
  [sceneOf(fixture({ address: 'soon' })), /:\d+:\d+: "soon" is not an address/],
  [sceneOf(fixture({ address: '2.513' })), /not an address/],
  [sceneOf(fixture({ address: 99_999_999 })), /not an address/],
  [sceneOf(fixture({ address: '63999.500' })), /past universe 63999/],
  [sceneOf(fixture({ axes: '{1,0}' })), /is not a place/],
  [sceneOf(fixture({ at: [NaN, 0, 0] })), /is not a place/],
  [sceneOf(tiles(() => [0, 0, 0])), /"At 0 0 0" have pixels in the same place/],
  [sceneOf(tiles(undefined, { address: 7 })), /both patched at 1.7/],
  [
    sceneOf([7, 9].map((address) => fixture({ at: [100 * address, 0, 0], address }))),
    /would share channel 9 of universe 1.*--panel/,
  ],
  [sceneOf(tiles((x, y) => [200 * x, x === 1 ? 900 * y : 0, -200 * y])), /one flat wall/],
  [sceneOf(tiles((x, y) => [[0, 200, 9e8][x], 0, -200 * y])), /limit of 4,000,000 pixels/],
  [sceneOf('<Fixture/>'.repeat(100_002)), /limit of 100,000 fixtures/],
  [noted('2'), /a newer ewd-bridge/],
  [noted('1 artnet=32767 sacn=1'), /do not suit the patch/],
  [sceneOf(tiles()).slice(0, 400), /a\.mvr\/GeneralSceneDescription\.xml:\d+:\d+: the XML is damaged/],
])('a scene is refused: case %#', (scene, message) => {
  expect(() => importScene(scene)).toThrow(InputError);
  expect(() => importScene(scene)).toThrow(message);
});

test('a zip that is not a whole scene is named for what it is', () => {
  const whole = zip({ [SCENE]: sceneOf(tiles()) });
  const withEntry = (bytes, change) => {
    const copy = Buffer.from(bytes);
    change(copy.subarray(copy.indexOf('PK\x01\x02')));
    return copy;
  };
  const bomb = zip({ [SCENE]: Buffer.alloc(40 << 20, ' ') }, { level: 1 });
  expect(() => importBytes(standIn(3))).toThrow(/a GDTF fixture type, which holds no places/);
  expect(() => importBytes(zip({ 'a.txt': 'a' }))).toThrow(/not an MVR scene/);
  expect(() => importBytes(zip({}))).toThrow(/not an MVR scene/);
  expect(() => importBytes(whole.subarray(0, 200))).toThrow(/cut off or damaged/);
  expect(() => importBytes(withEntry(whole, (entry) => (entry[8] = 1)))).toThrow(/encrypted/);
  expect(() => importBytes(withEntry(whole, (entry) => (entry[10] = 14)))).toThrow(/zip it again/);
  expect(() => importBytes(withEntry(whole, (entry) => (entry[16] ^= 1)))).toThrow(/is damaged/);
  expect(() => importBytes(bomb)).toThrow(/limit of 32 MB/);
  expect(() => importBytes(withEntry(bomb, (entry) => entry.writeUInt32LE(900, 24)))).toThrow(/is damaged/);
  const huge = scratch({ 'a.mvr': whole })('a.mvr');
  truncateSync(huge, 2 ** 32);
  expect(() => importFile(huge)).toThrow(/cut off or damaged/);
});

test.each([
  ['not a zip', 'text'],
  ['endless', gdtf('<GeometryReference Name="Base" Geometry="Base"/>', [])],
  [
    'vast',
    gdtf(
      Array.from(
        { length: 9 },
        (_, level) =>
          `<Geometry Name="${level || 'Base'}">${`<GeometryReference Geometry="${level + 1}"/>`.repeat(20)}</Geometry>`,
      ).join(''),
      [],
    ),
  ],
])('a fixture type that is %s is passed over, with a warning', (_, type) => {
  const { wall, warnings } = importScene(sceneOf(tiles()), {}, { 'Acme@Tile.gdtf': type });
  expect([wall.width, warnings]).toEqual([24, [expect.stringMatching(/passed over. Acme@Tile.gdtf/)]]);
});

test('damaged scenes are refused, or give a profile that loads', () => {
  const random = seeded(18);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const VALUES = ['0', '1', '-1', '2', '513', '1e-300', '999999999', '32767488', '0.5', ''];
  const damage = (bytes) => {
    const text = Buffer.from(bytes).toString();
    const { 0: old, index } = pick([...text.matchAll(/-?[\d.]+(?=[,}<"])/g)]);
    return text.slice(0, index) + pick(VALUES) + text.slice(index + old.length);
  };
  const whole = exportWall(makeWall({ grid: '2x1', patch: { master: '3/1' } }), 'mvr').files[0].data;
  const { [SCENE]: scene, ...types } = unzipSync(whole);
  const [name, type] = Object.entries(types)[0];
  const ways = [
    () => zip({ [SCENE]: damage(scene), ...types }),
    () => zip({ [SCENE]: damage(damage(sceneOf(tiles()))) }),
    () => zip({ [SCENE]: scene, [name]: zip({ 'description.xml': damage(unzipSync(type)['description.xml']) }) }),
    () => Buffer.from(whole).map((byte, at) => (at > whole.length - 300 && random() < 0.01 ? random() * 256 : byte)),
  ];
  let imported = 0;
  for (let round = 0; round < 300; round++) {
    try {
      importBytes(ways[round % ways.length]());
      imported++;
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof ProfileError) throw error;
    }
  }
  expect(imported).toBeGreaterThan(50);
});
