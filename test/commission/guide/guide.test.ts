import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { addBoard, startPlacingAgain, place } from '../../../src/commission/guide/plan.js';
import { bench, NEW_WALL, target } from './bench.js';
import { cellsOf, expectTrue, threeBoards, upright } from './walls.js';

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
    await expect(guide.change(first.revision, first.plan)).rejects.toMatchObject({ reason: 'conflict' });
    await edit(answer((await guide.view()).question));
    expect(lit()).toEqual([boards[0].modules[0]]);
    for (const wire of [1, 0]) {
      await guide.undo((await guide.view()).revision);
      expect(lit()).toEqual([boards[0].modules[wire]]);
    }
  });
});
