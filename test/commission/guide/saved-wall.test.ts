import { describe, expect, test } from 'vitest';
import {
  addBoard,
  leaveGap,
  reopenBoard,
  replaceModule,
  resize,
  startPlacingAgain,
} from '../../../src/commission/guide/plan.js';
import { bench, NEW_WALL, target } from './bench.js';
import { cellsOf, channelsByPlace, expectTrue, threeBoards, upright } from './walls.js';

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
    expect((await wall.save()).cautions).toEqual([expect.stringContaining('its calibration, ./own.yaml')]);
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

  test('a module that is added takes channels after the control fixture, which stays where the desk has it', async () => {
    const wall = await inUse((text) => text.replace(/^patch:.*\n/m, '$&  control: 7/1\n'));
    wall.boards[0].isSilent = true;
    wall.boards[0].modules.push(upright(4, 0, 2));
    await wall.edit((plan) => reopenBoard(resize(plan, 6, 3), 0));
    await wall.placeAll();
    await wall.save();
    expect([wall.running().patch.control, channelsByPlace(wall.running())['0,16']]).toEqual([
      { universe: 7, channel: 1 },
      '7/193',
    ]);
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
    ['with only a control fixture', `${NEW_WALL}patch: { layout: none, control: 1/1 } # a small desk\n`],
    ['at a scale', `${NEW_WALL}patch: { layout: raster, scale: 4, control: 1/401 }\n`],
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
