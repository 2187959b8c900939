import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { leaveGap, reopenBoard, replaceModule, resize } from '../../../src/commission/guide/plan.js';
import { bench, target } from './bench.js';
import { frontOf, patchedDesk, PATCHES, siteFiles } from './desk.js';
import { cellsOf, expectTrue, upright } from './walls.js';

const HEAD = 'name: Foyer\npanel: panel.json\nfps: 2\n';
const moduleIn = (plan, { column, row }) => plan.placed.find((each) => each.column === column && each.row === row);

const turn = fc.record({ rotate: fc.constantFrom(0, 90, 180, 270), flip: fc.boolean() });
const repair = fc.record({
  kind: fc.constantFrom('remove', 'remove', 'replace', 'return', 'return', 'fill'),
  ...{ pick: fc.nat(99), other: fc.nat(99), wire: fc.nat(9), turn },
});
const history = fc
  .record({ columns: fc.integer({ min: 2, max: 4 }), rows: fc.integer({ min: 1, max: 2 }) })
  .chain((size) =>
    fc.record({
      size: fc.constant(size),
      cells: fc.shuffledSubarray(cellsOf(size.columns, size.rows), { minLength: size.columns * size.rows }),
      kinds: fc.array(fc.record({ isSilent: fc.boolean(), first: fc.nat(4) }), { minLength: 1, maxLength: 2 }),
      saves: fc.array(fc.array(repair, { minLength: 1, maxLength: 2 }), { minLength: 3, maxLength: 5 }),
    }),
  );

/** A wall as somebody wrote it by hand, with its addresses in the order of its cables. */
function handWritten({ cells, kinds }, patch) {
  const boards = kinds.map(({ isSilent, first }, index) => ({
    ...{ to: target(index), isSilent },
    modules: cells
      .filter((_, at) => at % kinds.length === index)
      .map((cell, at) => upright(first + at, cell.column, cell.row)),
  }));
  const all = boards.flatMap(({ modules }) => modules);
  const modules = all.map(
    ({ column, row }, address) => `  - { address: ${address}, x: ${column * 8}, y: ${row * 8} }\n`,
  );
  const outputs = boards.map(
    ({ to, modules: own }) =>
      `  - { to: "${to}", modules: ${all.indexOf(own[0])}-${all.indexOf(own.at(-1))}, firstAddress: ${own[0].wire} }\n`,
  );
  return { boards, text: `${HEAD}${patch}\nmodules:\n${modules.join('')}outputs:\n${outputs.join('')}` };
}

/** Does a repair on the real boards, and tells the guide as the manual says. */
async function carryOut(wall, boards, gone, { kind, pick, other, wire, turn: hung }) {
  const hanging = boards.flatMap((board) => board.modules.map((module) => ({ board, module })));
  const freeWire = (board, from) =>
    board.modules.some((each) => each.wire === from) ? freeWire(board, from + 1) : from;
  const { board, module } = hanging[pick % hanging.length];
  if (kind === 'replace') {
    Object.assign(module, { wire: -1 });
    Object.assign(module, { wire: freeWire(board, wire), ...hung });
    await wall.edit((plan) => replaceModule(plan, moduleIn(plan, module)));
  } else if (kind === 'remove' || gone.length === 0) {
    if (hanging.length === 1) return;
    board.modules.splice(board.modules.indexOf(module), 1);
    gone.push({ board, module });
    await wall.edit((plan) => leaveGap(plan, moduleIn(plan, module)));
    return;
  } else {
    const [back] = gone.splice(pick % gone.length, 1);
    const home = kind === 'return' ? back.board : boards[other % boards.length];
    const own =
      kind === 'return' ? { wire: freeWire(home, back.module.wire) } : { wire: freeWire(home, wire), ...hung };
    home.modules.push({ ...back.module, ...own });
    await wall.edit((plan) => reopenBoard(plan, plan.boards.find(({ to }) => to === home.to).id));
  }
  await wall.placeAll();
}

test.each(Object.entries(PATCHES))(
  'modules are removed, replaced and returned, and a desk that is never repatched has the right picture: %s',
  (_, patch) =>
    fc.assert(
      fc.asyncProperty(history, async (made) => {
        const { columns, rows } = made.size;
        const { boards, text } = handWritten(made, patch);
        const wall = await bench(boards, text, siteFiles(columns * 8, rows * 8));
        const desk = patchedDesk(wall.running());
        const first = frontOf(wall, desk);
        // The desk sends each of its pixels a colour of its own, so no pixel can take another's unseen.
        expect(new Set(first.values()).size).toBe(desk.colours);
        const gone = [];
        for (const repairs of made.saves) {
          for (const each of repairs) await carryOut(wall, boards, gone, each);
          const { cautions, moves } = await wall.save();
          expect([...moves, ...cautions.filter((line) => /patched the old way/.test(line))]).toEqual([]);
          expectTrue(wall, boards);
          const front = frontOf(wall, desk);
          expect(front.size).toBe((columns * rows - gone.length) * 64);
          expect([...front].filter(([at, colour]) => first.get(at) !== colour)).toEqual([]);
        }
      }),
      { numRuns: 6, endOnFailure: true },
    ),
  60_000,
);

test('a board whose last module has gone stays in the file, and the guide leaves the show alone', async () => {
  const cells = cellsOf(2, 1);
  const { boards, text } = handWritten({ cells, kinds: cells.map(() => ({ isSilent: true, first: 3 })) }, '');
  const wall = await bench(boards, text, siteFiles(16, 8));
  await wall.edit((plan) => leaveGap(plan, moduleIn(plan, cells[1])));
  expect(await wall.save()).toMatchObject({ changes: ['Leaves 1 place empty.'], cautions: [] });
  await wall.guide.setFocus({ step: 'boards' });
  expect([wall.state.draft, wall.state.pattern]).toEqual([null, null]);
  await wall.edit((plan) => reopenBoard(plan, 1));
  expect(await wall.placeAll()).toBe(2);
  await wall.save();
  expectTrue(wall, boards);
});

describe('a row of six', () => {
  async function row(keys, { isSilent = false, first = 0, to = target(0) } = {}) {
    const boards = [{ to, isSilent, modules: cellsOf(6, 1).map(({ column }) => upright(first + column, column, 0)) }];
    const outputs = `outputs:\n  - { to: "${to}"${first > 0 ? `, firstAddress: ${first}` : ''} }\n`;
    const wall = await bench(boards, `${HEAD}grid: 6x1\n${keys}\n${outputs}`, siteFiles(48, 8));
    const remove = (column) => {
      boards[0].modules = boards[0].modules.filter((each) => each.column !== column);
      return wall.edit((plan) => leaveGap(plan, moduleIn(plan, { column, row: 0 })));
    };
    return { ...wall, boards, remove };
  }

  test('keeps its size when its end module has gone, and the file says only that', async () => {
    const wall = await row('patch: { layout: raster }');
    await wall.remove(5);
    expect(await wall.save()).toMatchObject({ changes: ['Leaves 1 place empty.'], cautions: [] });
    expect(wall.state.text).toContain('{ address: 5, x: 40, y: 0, empty: true }');
    expect((await wall.guide.view()).plan).toMatchObject({ columns: 6, placed: { length: 5 } });
  });

  test('is made narrower on purpose, and the review says which channels move', async () => {
    const wall = await row('patch: { layout: raster }');
    await wall.remove(5);
    await wall.edit((plan) => resize(plan, 5, 1));
    const { changes, cautions, moves } = await wall.save();
    expect(changes).toContain('Removes 1 place from the wall and from the patch.');
    // Only the top row of pixels keeps its channels.
    expect(cautions).toEqual([expect.stringContaining('5 modules move (0-4), for 280 pixels')]);
    expect(moves[0]).toBe('Module 0, at 0,0: 56 pixels, though its first channel stays.');
  });

  test('is made narrower on purpose, and the review says that a plain picture moves', async () => {
    const wall = await row('patch: { layout: none }\ninput: { ddp: true }');
    await wall.remove(5);
    await wall.edit((plan) => resize(plan, 5, 1));
    expect((await wall.save()).cautions).toEqual([expect.stringContaining('DDP has the pixels at other bytes')]);
  });

  test.each([0, 3, 19])('on a silent board that counts from 20, finds a replacement numbered %i', async (wire) => {
    const wall = await row('', { isSilent: true, first: 20 });
    wall.boards[0].modules[2].wire = wire;
    await wall.edit((plan) => replaceModule(plan, moduleIn(plan, { column: 2, row: 0 })));
    expect(await wall.placeAll()).toBeLessThanOrEqual(wire === 3 ? 40 : 6);
    await wall.save();
    expectTrue(wall, wall.boards);
  });

  test('on DMX outputs, keeps the others where they are in the line', async () => {
    const wall = await row('', { isSilent: true, to: 'artnet://127.0.0.1?universe=100' });
    for (const column of [0, 3]) await wall.remove(column);
    await wall.save();
    expect(wall.state.text).toMatch(/firstAddress: 1, skip: 3/);
    expectTrue(wall, wall.boards);
  });

  test('has a module that its board still reports marked as gone, and the review says so', async () => {
    const wall = await row('');
    await wall.edit((plan) => leaveGap(plan, moduleIn(plan, { column: 4, row: 0 })));
    expect((await wall.save()).cautions).toEqual([
      expect.stringMatching(/reports 6 modules.*no place for 1 of them \(4\)/),
    ]);
  });
});
