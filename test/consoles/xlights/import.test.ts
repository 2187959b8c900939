import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hasShared, scratch, shared } from '../../support/files.js';
import { gridLevels, lastLevels } from '../../support/literal.js';
import { fseq, renderOf } from '../../support/media.js';
import { cli } from '../../support/processes.js';
import { knownPixel } from '../../support/walls.js';
import { openFile } from '../../../src/files/open.js';
import { readSequence } from '../../../src/files/sequence/read.js';
import { onTheWire } from '../sample-walls.js';
import { importFile } from '../workspaces.js';
import {
  bytesByPlace,
  ddp,
  importModel,
  importShowOf,
  layout,
  matrix,
  model,
  networks,
  panelOf,
  universes,
  wiringOf,
} from './show-files.js';

const VERTICAL = { DisplayAs: 'Vert Matrix' };

test.each([
  [{}, '1 2 3 / 6 5 4'],
  [{ Dir: 'R' }, '3 2 1 / 4 5 6'],
  [{ StartSide: 'B' }, '6 5 4 / 1 2 3'],
  [{ NoZig: 'true' }, '1 2 3 / 4 5 6'],
  [{ parm1: 2, parm2: 3, parm3: 1 }, '1 2 3 / 4 5 6'],
  [{ parm1: 2, parm3: 3 }, '1 2 / 4 3 / 5 6 / 7 8 / 10 9 / 11 12'],
  [{ parm2: 10, AlternateNodes: 'true' }, '1 5 2 4 3 / 6 10 7 9 8'],
  [VERTICAL, '1 6 / 2 5 / 3 4'],
  [{ ...VERTICAL, StartSide: 'B', Dir: 'R' }, '4 3 / 5 2 / 6 1'],
  [{ DisplayAs: 'Matrix', Vertical: 'true', NumStrings: 1, NodesPerString: 4, StrandsPerString: 2 }, '1 4 / 2 3'],
  [{ StringType: 'Node Single Color' }, '1 2 3 / 6 5 4'],
])('a matrix of %j is wired %s', (settings, wiring) => {
  const wall = matrix({ parm1: 1, parm2: 6, parm3: 2, ...settings });
  expect(wiringOf(importShowOf(wall, ddp('A', 99), { panel: panelOf(1, 1) }).wall)).toBe(wiring);
});

test.each([
  [model({ CustomModel: '2,,1;3,4,5', CustomModelCompressed: '', parm1: 9 }, 'custommodel'), 1, '2 - 1 / 3 4 5'],
  [model({ CustomModel: '1', CustomModelCompressed: '1,0,1;2,1,0,0' }, 'custommodel'), 1, '- 1 / 2 -'],
  [
    `<models type="exported">${model({ DisplayAs: 'Custom', CustomModel: '2,1', StartChannel: '!A:9' })}</models>`,
    1,
    '2 1',
  ],
  [model({ CustomModel: ',,,;,1,,2;,,,;,4,,3' }, 'custommodel'), 2, '1 2 / 4 3'],
  [model({ CustomModel: '1,1,2,2;1,1,2,2;3,3,4,4' }, 'custommodel'), 2, '1 2 / 3 4'],
  [model({ DisplayAs: 'Vert Matrix', parm1: 2, parm2: 2 }, 'matrixmodel'), 2, '2 4 / 1 3'],
])('a model file: %s', (xml, side, wiring) => {
  const { wall, assumption } = importModel(xml, { panel: panelOf(side, side) });
  expect([wiringOf(wall), assumption]).toEqual([wiring, expect.stringContaining('holds no controller')]);
});

describe('start channels', () => {
  const CONTROLLERS = [
    '<Controller Name="Serial"><network NetworkType="LOR" BaudRate="57600" MaxChannels="48"/></Controller>',
    universes('Roof', 'E131', 7, [15, 426], '192.0.2.9'),
    universes('Back wall v1.2', 'E131', 20, [510, 510, 510]),
  ];
  const PROPS = [
    model({ name: 'Tree', DisplayAs: 'Tree 360', parm1: 2, parm2: 50, parm3: 1, StartChannel: '!Roof:1' }),
    model({ name: 'Arch: left', DisplayAs: 'Arches', parm1: 2, parm2: 20, StartChannel: '>Tree:1' }),
    model({ name: 'Window', DisplayAs: 'Window Frame', parm1: 1, parm2: 2, parm3: 1, StartChannel: '>Arch: left:1' }),
    model({
      name: 'Net',
      DisplayAs: 'Single Line',
      parm1: 9,
      parm2: 70,
      StringType: 'Single Color Red',
      StartChannel: '>Window:1',
    }),
    model({ name: 'Unknown', DisplayAs: 'Hologram', StartChannel: '>Unknown:1' }),
  ];

  test.each(['496', '!Back wall v1.2:7', '!Roof:448', '#20:7', '#192.0.2.1:20:7', '4:7', '>Net:1', '@Tree:448'])(
    '%s is channel 7 of universe 20',
    (StartChannel) => {
      const { wall, warnings } = importShowOf([...PROPS, matrix({ StartChannel })], CONTROLLERS);
      expect(wall.patch).toMatchObject({ layout: 'raster', sacn: 20, channel: 7 });
      expect([wall.input.ddp, wall.input.ddpOffset, warnings]).toEqual([false, 495, []]);
    },
  );

  test('strings may each have their own', () => {
    const own = { parm1: 2, parm2: 128, parm3: 8, NoZig: 'true', Advanced: 1, String1: '#22:1', String2: '#20:4' };
    const { wall, warnings } = importShowOf(matrix(own), CONTROLLERS);
    expect(onTheWire(wall, 'sacn')).toMatchObject({ '0,0': 21 * 512 + 1, '0,8': 19 * 512 + 4 });
    expect(warnings).toEqual([expect.stringContaining('.fseq files will not play right')]);
  });

  const arches = { DisplayAs: 'Arches', parm1: 2, parm2: 7 };
  const poly = { DisplayAs: 'Poly Line', parm2: 21, PolyStrings: 2, Advanced: 1, String1: 1, String2: 101 };
  const segments = { ...poly, PolyStrings: 1, NumPoints: 3, Seg1: 3, Seg2: 5 };
  const custom = { DisplayAs: 'Custom', CustomModel: '1,2;3,4', CustomStrings: 2, String1: 301, String2: 31 };
  test.each([
    ['arches of plain RGB strings', { ...arches, StringType: '3 Channel RGB' }, '>', 42],
    ['arches of one colour', { ...arches, StringType: 'Single Color Red' }, '>', 14],
    ['a poly line of 10 and 11 nodes', poly, '>', 133],
    ['a poly line with its own start nodes', { ...poly, PolyNode1: 1, PolyNode2: 20 }, '>', 106],
    ['a poly line whose first string is last', { ...poly, String1: 201 }, '>', 230],
    ['the start of that line', { ...poly, String1: 201 }, '@', 100],
    ['a poly line with one start channel', { ...poly, Advanced: 0 }, '>', 63],
    ['an older poly line, with a start for each segment', segments, '>', 115],
    ['such a line of drops', { ...segments, DropPattern: '2,-3' }, '>', 139],
    ['a custom model, which counts from its lowest string', { ...custom, Advanced: 1 }, '>', 42],
    ['a custom model whose strings have only start nodes', custom, '>', 12],
  ])('a wall is chained to %s', (_, prop, mark, ddpOffset) => {
    const models = [model({ name: 'Prop', StartChannel: 1, ...prop }), matrix({ StartChannel: `${mark}Prop:1` })];
    expect(importShowOf(models, ddp('Bridge', 2000), { group: 'Wall' }).wall.input.ddpOffset).toBe(ddpOffset);
  });

  test('a custom wall of several strings starts at the lowest', () => {
    const { wall } = importShowOf(model({ ...custom, Advanced: 1 }), ddp('Bridge', 2000), { panel: panelOf(2, 2) });
    expect(wiringOf(wall)).toBe('11 12 / 13 14');
  });

  test('an older list of outputs has several universes in a row', () => {
    const rows = [1, 5].map(
      (first) => `<network NetworkType="ArtNet" BaudRate="${first}" NumUniverses="3" MaxChannels="384"/>`,
    );
    const { wall } = importShowOf(matrix({ StartChannel: '2:1' }), rows);
    expect([wall.patch.artnet, wall.patch.channelsPerUniverse, wall.input.ddpOffset]).toEqual([5, 384, 1152]);
  });
});

test('a matrix on universes of any size is where xLights sends it, live and in a sequence', () => {
  const show = fc.record({
    ...{
      type: fc.constantFrom('E131', 'ArtNet'),
      size: fc.constantFrom(510, 512, 384, 150),
      first: fc.integer({ min: 1, max: 900 }),
    },
    ...{ skip: fc.nat(200), before: fc.nat(5000), isVertical: fc.boolean(), StartSide: fc.constantFrom('T', 'B') },
  });
  fc.assert(
    fc.property(show, ({ type, size, first, skip, before, isVertical, StartSide }) => {
      const settings = { StartSide, StartChannel: `!B:${skip * 3 + 1}`, ...(isVertical && VERTICAL) };
      const { wall } = importShowOf(matrix(settings), [
        ddp('A', before),
        universes('B', type, first, Array(10).fill(size)),
      ]);
      const [live, stored] = [{}, {}];
      for (let cell = 0; cell < 256; cell++) {
        const [x, y] = [cell % 16, cell >> 4];
        const down = StartSide === 'T' ? y : 15 - y;
        const channel = 3 * (skip + (isVertical ? x * 16 + down : down * 16 + x));
        live[`${x},${y}`] = (first - (type === 'E131') + Math.floor(channel / size)) * 512 + (channel % size) + 1;
        stored[`${x},${y}`] = before + channel;
      }
      expect([onTheWire(wall, type === 'E131' ? 'sacn' : 'artnet'), bytesByPlace(wall)]).toEqual([live, stored]);
    }),
    { numRuns: 40, seed: 18 },
  );
});

test.each([
  ['Keep Channel Numbers', [ddp('A', 3000), ddp('B', 900)], 3006, []],
  ['its own numbers', [ddp('A', 3000), ddp('B', 900, 0)], 6, [/set input.ddpOffset to 3006/]],
  ['two controllers', [ddp('B', 300), ddp('C', 600)], 6, [/several controllers: "B", "C"/]],
  ['too few channels', [universes('B', 'E131', 1, [510])], 6, [/No DDP, E1.31 or Art-Net controller/]],
  ['no file of controllers', undefined, 6, [/no xlights_networks.xml/]],
])('DDP with %s', (_, controllers, offset, messages) => {
  const { wall, warnings } = importShowOf(matrix({ StartChannel: '!B:7' }), controllers);
  expect([wall.input.ddp, bytesByPlace(wall)['0,0'], bytesByPlace(wall)['1,15']]).toEqual([true, offset, offset + 723]);
  expect(warnings).toEqual(messages.map((message) => expect.stringMatching(message)));
});

test('a protocol that carries the rest of the show is off', () => {
  const { patch } = importShowOf(matrix(), [ddp('A', 768), universes('Roof', 'E131', 1, [510])]).wall;
  expect([patch.artnet, patch.sacn]).toEqual([0, false]);
});

test('colour order comes from the nodes, and their white is passed over', () => {
  const { wall, warnings } = importShowOf(matrix({ StringType: 'WGRB Nodes' }), universes('A', 'E131', 1, [512, 512]));
  expect([wall.patch.colourOrder, onTheWire(wall, 'sacn')['1,0'], warnings[0]]).toEqual([
    'grb',
    6,
    expect.stringContaining('white'),
  ]);
});

test('a sequence shows its picture on the imported wall', async () => {
  const settings = { ...VERTICAL, parm1: 1, parm2: 256, parm3: 16, StartSide: 'B', StartChannel: 101 };
  const { wall } = importShowOf(matrix(settings), ddp('A', 900), { panel: panelOf(8, 8) });
  const nodes = Array.from({ length: 256 }, (_, node) =>
    knownPixel(node >> 4, node & 16 ? node % 16 : 15 - (node % 16)),
  );
  const frame = Buffer.from([...Array(100).fill(9), ...nodes.flat()]);
  expect(lastLevels(await renderOf(wall, fseq([frame])))).toEqual(gridLevels(knownPixel, 2, 2));
});

test('the command takes a folder or either file, prints with --out -, and keeps an edited profile', () => {
  const models = [matrix({ name: 'Roof', parm1: 8 }), matrix({ name: 'Façade', parm2: 8 })];
  const path = scratch({
    'my show/xlights_rgbeffects.xml': Buffer.from(
      layout(...models, matrix({ name: '\xd1\xf2\xe5\xed\xe0' })),
      'latin1',
    ),
    'my show/XLIGHTS_NETWORKS.XML': networks(ddp('A', 768)),
  });
  const run = (show, out) => cli(['import', show, '--group', 'façade', '--out', out], { cwd: path() });
  const printed = run('my show/XLIGHTS_NETWORKS.XML', '-');
  expect(printed).toMatchObject({ status: 0, stderr: expect.stringContaining('not UTF-8') });
  expect(printed.stdout).toMatch(/name: Façade[^]*layout: modules\n {2}order: position/);
  writeFileSync(path('wall.yaml'), '# mine');
  expect(run('my show', 'wall.yaml').stderr).toContain('wall.yaml.bak');
  expect(['wall.yaml', 'wall.yaml.bak'].map((name) => readFileSync(path(name), 'utf8'))).toEqual([
    printed.stdout,
    '# mine',
  ]);
  expect(run('my show/xlights_rgbeffects.xml', 'my show/XLIGHTS_NETWORKS.XML').stderr).toContain('is an input');
});

test.skipIf(!hasShared)("a stranger's sequence plays the right way up (needs the sample show)", async () => {
  const path = shared('third-party/samples/xlights/Funk Ad.fseq');
  const { wall, warnings } = importFile(shared('third-party/samples/xlights'), { panel: panelOf(8, 8) });
  expect([wall.width, wall.height, wall.input.ddp, warnings]).toEqual([32, 8, true, []]);
  const frames = [...readSequence(path, openFile(path)).frames];
  const levels = lastLevels(await renderOf(wall, fseq([frames[460]])));
  const letterAt = (x, y) =>
    'RGB'[[0, 1, 2].find((layer) => levels.get(x >> 3)[(y * 8 + (x % 8)) * 3 + layer] > 40)] ?? '.';
  // A level meter. The green is another model of the show, which shares the first columns' channels.
  expect(Array.from({ length: 8 }, (_, y) => Array.from({ length: 32 }, (_, x) => letterAt(x, y)).join(''))).toEqual([
    '..............................GG',
    '...............................G',
    '.............................G..',
    'RRRRRRRRRRRRRRRRRRRRRRRRRRRRRRRR',
    'RRRRRRRRRRRRRRRRRRRRRRRRRRRRRRRR',
    'RRRRRRRRRRRRRRRRRRRRRRRRRRRRRRRR',
    '............RRRRRR..............',
    '................................',
  ]);
});
