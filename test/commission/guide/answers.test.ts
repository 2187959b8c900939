import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { addBoard, leaveGap, patchAs, replaceModule } from '../../../src/commission/guide/plan.js';
import { bench, target } from './bench.js';
import { expectTrue, threeBoards, upright } from './walls.js';

const WALL = `name: Foyer
panel: ewd-cmy
patch: { order: position }
modules:
  - { address: 0, x: 0, y: 0 }
  - { address: 1, x: 8, y: 0 }
  - { address: 2, x: 16, y: 0, panel: ./old.yaml }
  - { address: 3, x: 24, y: 0 }
outputs:
  - { to: "${target(0)}", modules: 0-1 }
  - { to: "${target(1)}", modules: 2-3 }
`;
const FILES = { 'old.yaml': 'extends: ewd-cmy\n', 'new.yaml': 'extends: ewd-cmy\n' };
const rowOfFour = () =>
  [0, 1].map((index) => ({
    ...{ to: target(index), isSilent: false },
    modules: [0, 1].map((at) => upright(2 * index + at, 2 * index + at, 0)),
  }));
const moduleAt = (plan, column) => plan.placed.find((each) => each.column === column);
const undo = async ({ guide }) => guide.undo((await guide.view()).revision);

/** Module 2 has been replaced by one that hangs upside down, and the guide has been told. */
async function repaired() {
  const boards = rowOfFour();
  const wall = await bench(boards, WALL, FILES);
  boards[1].modules[0].rotate = 180;
  await wall.edit((plan) => replaceModule(plan, moduleAt(plan, 2)));
  await wall.placeAll();
  const editByHand = (from, to) => {
    expect(wall.state.text).toContain(from);
    wall.state.text = wall.state.text.replace(from, to);
    return wall.guide.followFile();
  };
  return { ...wall, boards, editByHand };
}

describe("somebody else's edit of the file", () => {
  test.each([
    ['a turned module', 'x: 8, y: 0', 'x: 8, y: 0, rotate: 90'],
    ['an emptied place', 'x: 8, y: 0', 'x: 8, y: 0, empty: true'],
    ['a board at another address', `${target(1)}", modules: 2-3`, `${target(5)}", modules: 2-3`],
    ['a new calibration for the new module', './old.yaml', './new.yaml'],
    [
      'a new board, with its module',
      'outputs:\n',
      `  - { address: 9, x: 32, y: 0 }\noutputs:\n  - { to: "${target(2)}", modules: 9 }\n`,
    ],
  ])("outlasts the guide's save, as the answers do: %s", async (_, from, to) => {
    const wall = await repaired();
    await wall.editByHand(from, to);
    await wall.save();
    expect(wall.state.text).toContain(to);
    expect(wall.running().modules.find(({ x }) => x === 16).rotate).toBe(180);
  });

  test('wins where both have changed one thing', async () => {
    const wall = await repaired();
    await wall.edit((plan) => patchAs(plan, { artnet: 5, sacn: 50 }));
    await wall.editByHand('order: position', 'order: position, artnet: 9');
    await wall.editByHand('x: 16, y: 0', 'x: 16, y: 0, rotate: 90');
    await wall.save();
    expect(wall.running()).toMatchObject({ patch: { artnet: 9, sacn: 50 }, modules: { 2: { rotate: 90 } } });
  });

  test('is not taken back by Undo, which takes back one answer', async () => {
    const wall = await repaired();
    await wall.edit((plan) => leaveGap(plan, moduleAt(plan, 0)));
    await wall.editByHand('x: 8, y: 0', 'x: 8, y: 0, flip: true');
    await undo(wall);
    await wall.save();
    wall.boards[0].modules[1].flip = true;
    expectTrue(wall, wall.boards);
  });
});

describe('a restart', () => {
  test('keeps the answers and Undo, follows an edit made meanwhile, and a save leaves no file behind', async () => {
    const boards = threeBoards();
    const first = await bench(boards);
    await first.edit((plan) => boards.reduce((sofar, { to }) => addBoard(sofar, to), plan));
    expect(await first.placeAll()).toBe(24);
    await first.edit((plan) => leaveGap(plan, moduleAt(plan, 0)));

    const second = await bench(boards, first.state.text.replace('Foyer', 'Hall'), {}, first.path);
    await undo(second);
    expect(await second.placeAll()).toBe(0);
    await second.save();
    expectTrue(second, boards);
    expect([second.running().name, existsSync(first.path('.wall.yaml.answers'))]).toEqual(['Hall', false]);
  });

  test('reads the answers that version 1 wrote', async () => {
    const { path, boards } = await repaired();
    copyFileSync(new URL('../../data/guide-answers-v1.answers', import.meta.url), path('.wall.yaml.answers'));
    const wall = await bench(boards, WALL, {}, path);
    expect((await wall.save()).cautions).toEqual([expect.stringContaining('its calibration, ./old.yaml')]);
    expectTrue(wall, boards);
  });

  test.each([
    ['cut short', (text) => text.slice(0, 100)],
    ['from a later release', (text) => text.replace('"version":1', '"version":2')],
  ])('says so when the answers are %s, and keeps their file', async (_, change) => {
    const { path, boards } = await repaired();
    const text = change(readFileSync(path('.wall.yaml.answers'), 'utf8'));
    writeFileSync(path('.wall.yaml.answers'), text);
    const { guide } = await bench(boards, WALL, {}, path);
    expect((await guide.pulse()).trouble).toMatch(/starts afresh/);
    expect(readFileSync(path('.wall.yaml.answers.bak'), 'utf8')).toBe(text);
  });

  test('is warned of when the answers cannot be written, and the guide goes on', async () => {
    const { path, guide, edit } = await bench([]);
    mkdirSync(path('.wall.yaml.answers'));
    await edit((plan) => ({ ...plan, name: 'Hall' }));
    expect((await guide.pulse()).trouble).toMatch(/will not outlast a restart/);
    expect((await guide.view()).plan.name).toBe('Hall');
  });
});
