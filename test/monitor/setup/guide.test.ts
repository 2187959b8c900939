import { mkdirSync, symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { boardTarget } from '../../../src/monitor/setup/board-target.js';
import {
  addBoard,
  leaveGap,
  place,
  reopenBoard,
  replaceModule,
  resize,
  startPlacingAgain,
} from '../../../src/monitor/setup/plan.js';
import { linuxPorts } from '../../../src/monitor/setup/serial-ports.js';
import { scratch } from '../../support/files.js';
import { bench, NEW_WALL, target } from './bench.js';

const upright = (wire, column, row) => ({ wire, column, row, rotate: 0, flip: false });
const cellsOf = (columns, rows) =>
  Array.from({ length: columns * rows }, (_, at) => ({ column: at % columns, row: Math.floor(at / columns) }));

/** Three boards that each count from 0, on a 6x2 wall that is cabled backwards. */
const threeBoards = (isSilent = false) =>
  [0, 1, 2].map((index) => ({
    to: target(index),
    isSilent,
    modules: [0, 1, 2, 3].map((wire) => upright(wire, 5 - ((index * 4 + wire) % 6), index * 4 + wire < 6 ? 1 : 0)),
  }));

function expectTrue({ driven }, boards, pitch = 8) {
  const believed = new Map(driven().map(({ real, module: { x, y, rotate, flip } }) => [real, { x, y, rotate, flip }]));
  for (const real of boards.flatMap(({ modules }) => modules))
    expect(believed.get(real)).toEqual({
      x: real.column * pitch,
      y: real.row * pitch,
      rotate: real.rotate,
      flip: real.flip,
    });
}

const channelsByPlace = ({ modules }) =>
  Object.fromEntries(modules.map(({ x, y, universe, channel }) => [`${x},${y}`, `${universe}/${channel}`]));

const anyWall = fc
  .record({ columns: fc.integer({ min: 1, max: 5 }), rows: fc.integer({ min: 1, max: 4 }), gap: fc.nat(2) })
  .chain((size) =>
    fc.record({
      size: fc.constant(size),
      cells: fc.shuffledSubarray(cellsOf(size.columns, size.rows), { minLength: 1 }),
      turns: fc.array(fc.record({ rotate: fc.constantFrom(0, 90, 180, 270), flip: fc.boolean() }), { minLength: 20 }),
      kinds: fc.array(fc.record({ isSilent: fc.boolean(), first: fc.nat(5), step: fc.constantFrom(1, 1, 2) }), {
        minLength: 1,
        maxLength: 3,
      }),
    }),
  )
  .map(({ size, cells, turns, kinds }) => {
    const boards = kinds.map(({ isSilent, first, step }, index) => ({
      to: target(index),
      isSilent,
      modules: cells
        .filter((_, at) => at % kinds.length === index)
        .map((cell, at) => ({ wire: first + at * step, ...cell, ...turns[at] })),
    }));
    return { ...size, boards: boards.filter(({ modules }) => modules.length > 0) };
  });

describe('placing', () => {
  test('any wall ends up as it really hangs, with channels in reading order and its comments kept', () =>
    fc.assert(
      fc.asyncProperty(anyWall, async ({ columns, rows, gap, boards }) => {
        const wall = await bench(boards);
        await wall.commission(columns, rows, gap);
        expectTrue(wall, boards, 8 + gap);
        const starts = wall.running().modules.toSorted((a, b) => a.y - b.y || a.x - b.x);
        expect(starts.map(({ universe, channel }) => [universe, channel])).toEqual(
          starts.map((_, index) => [1 + (index >> 1), 1 + 192 * (index % 2)]),
        );
        for (const comment of NEW_WALL.match(/#.*/g)) expect(wall.state.text).toContain(comment);

        // Opened again and placed afresh, it comes to the same file.
        const again = await bench(boards, wall.state.text);
        await again.edit(startPlacingAgain);
        await again.placeAll();
        await again.save();
        expect(again.state.text).toBe(wall.state.text);
      }),
      { numRuns: 20 },
    ));

  test('twelve modules take 24 taps, and two more if the three boards do not answer', async () => {
    expect(await (await bench(threeBoards())).commission(6, 2)).toBe(24);
    expect(await (await bench(threeBoards(true))).commission(6, 2)).toBe(26);
  });

  test.each([
    [
      'one snaking cable, with every second row upside down',
      1,
      (at) => [at % 16 < 8 ? at % 8 : 7 - (at % 8), at >> 3, at % 16 < 8 ? 0 : 180],
    ],
    ['a board for each column, from the bottom right', 8, (at) => [7 - Math.floor(at / 6), 5 - (at % 6), 90]],
    [
      'four boards, each a block of 4x3',
      4,
      (at) => [(Math.floor(at / 12) % 2) * 4 + (at % 4), (Math.floor(at / 4) % 3) + (at < 24 ? 0 : 3), 0],
    ],
  ])('48 modules are settled by a few: %s', async (_, count, placeOf) => {
    const boards = Array.from({ length: count }, (_, index) => ({
      to: target(index),
      isSilent: false,
      modules: Array.from({ length: 48 / count }, (_, wire) => {
        const [column, row, rotate] = placeOf((index * 48) / count + wire);
        return { wire, column, row, rotate, flip: false };
      }),
    }));
    const wall = await bench(boards);
    expect(await wall.commission(8, 6)).toBeLessThanOrEqual(15);
    expectTrue(wall, boards);
  });

  test('a wrong tap is undone, a late one is refused, and a module whose place is taken is asked about again', async () => {
    const boards = threeBoards();
    const { guide, edit, lit } = await bench(boards);
    await edit((plan) => addBoard(plan, target(0)));
    await guide.setFocus({ step: 'place' });
    const first = await guide.view();
    const answer = (question) => (plan) => place(plan, [{ ...upright(0, 0, 0), ...question }]);
    await edit(answer(first.question));
    expect(lit()).toEqual([boards[0].modules[1]]);
    await expect(guide.change(first.revision, first.plan)).rejects.toMatchObject({ status: 409 });
    await edit(answer((await guide.view()).question));
    expect(lit()).toEqual([boards[0].modules[0]]);
    for (const wire of [1, 0]) {
      await guide.undo((await guide.view()).revision);
      expect(lit()).toEqual([boards[0].modules[wire]]);
    }
  });
});

describe('a wall that is in use', () => {
  async function inUse(change = (text) => text) {
    const boards = threeBoards();
    const first = await bench(boards);
    await first.commission(6, 2);
    const wall = await bench(boards, change(first.state.text), { 'own.yaml': 'extends: ewd-cmy\n' });
    const { plan } = await wall.guide.view();
    return {
      ...wall,
      boards,
      at: (column, row) => plan.placed.find((each) => each.column === column && each.row === row),
    };
  }

  test('is left alone by opening the guide, and is given back when the user leaves', async () => {
    const { guide, state, edit, lit, boards } = await inUse();
    await guide.pulse();
    expect(state).toMatchObject({ draft: null, pattern: null });
    await guide.setFocus({ step: 'boards', flash: 1 });
    expect(lit()).toEqual(boards[1].modules);
    await edit((plan) => addBoard(plan, target(3)));
    expect(state.draft).toContain(target(3));
    await guide.leave();
    expect(state).toMatchObject({ draft: null, pattern: null });
    expect((await guide.view()).plan.boards).toHaveLength(4);
  });

  test('a replaced module takes two taps, keeps its channels, and loses only its own calibration', async () => {
    const wall = await inUse((text) => text.replace(/(x: (8|16), y: 0)/g, '$1, panel: ./own.yaml'));
    const before = channelsByPlace(wall.running());
    Object.assign(wall.boards[2].modules[2], { wire: 9, rotate: 180 });
    await wall.edit((plan) => replaceModule(plan, wall.at(1, 0)));
    expect(await wall.placeAll()).toBe(2);
    expect((await wall.save()).cautions).toEqual([]);
    expectTrue(wall, wall.boards);
    expect(channelsByPlace(wall.running())).toEqual(before);
    expect(wall.state.text.match(/x: \d+(?=.*own\.yaml)/g)).toEqual(['x: 16']);
  });

  test("modules keep their addresses, by which e-paper's charge is known, while another is looked for and added", async () => {
    const wall = await inUse();
    const addresses = () => new Map(wall.driven().map(({ real, module }) => [real, module.address]));
    const before = addresses();
    const expectKept = () => [...before].forEach(([real, address]) => expect(addresses().get(real)).toBe(address));
    wall.boards[0].isSilent = true;
    wall.boards[0].modules.push(upright(4, 0, 2));
    await wall.edit((plan) => reopenBoard(resize(plan, 6, 3), 0));
    await wall.guide.setFocus({ step: 'place' });
    expectKept();
    await wall.placeAll();
    await wall.save();
    expectKept();
    expectTrue(wall, wall.boards);
  });

  test('a module that has gone leaves a gap, and no channel moves', async () => {
    const wall = await inUse();
    const { '16,0': gone, ...others } = channelsByPlace(wall.running());
    wall.boards[2].modules.splice(1, 1);
    await wall.edit((plan) => leaveGap(plan, wall.at(2, 0)));
    expect((await wall.save()).changes).toEqual(['Leaves 1 place empty.']);
    expectTrue(wall, wall.boards);
    expect([gone, channelsByPlace(wall.running())]).toEqual(['2/1', others]);
  });

  test('answers outlast an edit of the file, which is kept too', async () => {
    const wall = await inUse();
    wall.boards[0].modules[0].flip = true;
    await wall.edit((plan) => replaceModule(plan, wall.at(5, 1)));
    await wall.placeAll();
    wall.state.text = wall.state.text
      .replace('Foyer', 'Hall')
      .replace('outputs:\n', 'outputs:\n  - { to: log.ewds }\n');
    await wall.guide.followFile();
    await wall.save();
    expectTrue(wall, wall.boards);
    expect(wall.running()).toMatchObject({ name: 'Hall', outputs: { length: 4 } });
  });
});

test('an imported wall, which has channels and calibrations but no boards, keeps them', async () => {
  const modules = `modules:
  - { address: 0, x: 0, y: 0, universe: 3, channel: 11, panel: ./own.yaml }
  - { address: 1, x: 8, y: 0, universe: 1 }`;
  const boards = [{ to: target(0), isSilent: false, modules: [upright(0, 1, 0), upright(1, 0, 0)] }];
  const wall = await bench(boards, NEW_WALL.replace(/grid.*/, modules), { 'own.yaml': 'extends: ewd-cmy\n' });
  await wall.commission(2, 1);
  expectTrue(wall, boards);
  expect(channelsByPlace(wall.running())).toEqual({ '0,0': '3/11', '8,0': '1/1' });
  expect(wall.state.text.match(/address: \d(?=.*own\.yaml)/g)).toEqual(['address: 0']);
});

describe('a file as people write it is commissioned, and keeps its comments', () => {
  const GRID = 'grid: { columns: 6, rows: 2 }';
  const LISTED = `modules: # by hand\n${cellsOf(6, 2)
    .map(({ column, row }, at) => `- address: ${at} # number ${at}\n  x: ${column * 8}\n  y: ${row * 8}`)
    .join('\n')}`;
  test.each([
    ['from Notepad', `\uFEFF${NEW_WALL.replaceAll('\n', '\r\n')}`],
    ['as JSON', JSON.stringify({ panel: 'ewd-cmy', grid: { columns: 6, rows: 2 } })],
    ['in short forms', `${NEW_WALL.replace(GRID, 'grid: 6x2 # six by two')}outputs:\n  - ${target(1)} # the first\n`],
    ['as a list', NEW_WALL.replace(GRID, LISTED)],
    ['with empty sections', `${NEW_WALL}patch: # later\noutputs: # none yet\n`],
    ['as one matrix, with a master', `${NEW_WALL}patch: { layout: raster, master: { universe: 9, channel: 1 } }\n`],
    [
      'with an anchor',
      `${NEW_WALL}outputs:\n  - &one { to: "${target(0)}", modules: 0-5 }\n  - { <<: *one, to: "${target(1)}" } # a copy\n`,
    ],
  ])('%s', async (_, text) => {
    const boards = threeBoards();
    const wall = await bench(boards, text);
    await wall.edit(startPlacingAgain);
    await wall.commission(6, 2);
    expectTrue(wall, boards);
    expect(wall.driven()).toHaveLength(12);
    for (const comment of text.match(/#.*/g) ?? []) expect(wall.state.text).toContain(comment);
    expect(wall.state.text.includes('\r\n')).toBe(text.includes('\r\n'));
  });
});

test.each([
  [' 10.0.0.21 ', 'tcp://10.0.0.21:7000'],
  ['10,0,0,21:7001', 'tcp://10.0.0.21:7001'],
  ['http://board.local/', 'tcp://board.local:7000'],
  ['“UDP://10.0.0.21:7000”', 'udp://10.0.0.21:7000'],
  ['[::1]', 'tcp://[::1]:7000'],
  ['com3', 'serial:com3'],
  ['/dev/ttyACM0?baud=9600', 'serial:/dev/ttyACM0?baud=9600'],
  ['out.ewds', 'tcp://out.ewds:7000'],
])('the address %j is the board %s', (typed, to) => expect(boardTarget(typed)).toBe(to));

test.skipIf(process.platform === 'win32')('serial ports are listed once, by their lasting names', async () => {
  const dev = scratch({ ttyACM0: '', ttyUSB0: '', ttyS0: '' });
  mkdirSync(dev('serial/by-id'), { recursive: true });
  const lasting = dev('serial/by-id/usb-Raspberry_Pi_Pico_E66-if00');
  symlinkSync('../../ttyACM0', lasting);
  expect(await linuxPorts(dev())).toEqual([
    { path: lasting, description: 'Raspberry Pi Pico E66' },
    { path: dev('ttyUSB0'), description: '' },
  ]);
});
