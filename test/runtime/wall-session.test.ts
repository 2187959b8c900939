import { expect, test } from 'vitest';
import { parseWall } from '../../src/profile/wall.js';
import { WallSession } from '../../src/runtime/wall-session.js';
import { moveModules } from '../../src/wall/move-modules.js';

const listed = (addresses, { step = 8, rotate = 0, ...keys } = {}) => {
  const modules = addresses.map((address, place) => ({ address, x: place * step, y: 0, rotate }));
  return parseWall(JSON.stringify({ panel: 'ewd-cmy', modules, ...keys }));
};

function running(first, commit = () => undefined) {
  const seen = { walls: [], notices: [] };
  const session = new WallSession(
    first,
    {
      prepare: async (wall) => async () => {
        seen.walls.push(wall);
        commit(wall);
      },
      adjust: (adjustment) => seen.walls.push(adjustment(seen.walls.at(-1) ?? first)),
    },
    (notice) => seen.notices.push(notice),
  );
  return {
    ...seen,
    session,
    moves: () => seen.notices.filter(({ event }) => event === 'channels-moved').map(({ message }) => message),
  };
}

const BY_POSITION = { patch: { order: 'position' } };
const RASTER = { patch: { layout: 'raster' } };

test.each([
  ['the cabling is corrected', [[0, 1, 2]], [[0, 2, 1]], /modules 1-2 .* universe 2, channel 1, .*order: position/],
  ['a module is added in front', [[1, 2]], [[1, 2, 0]], /modules 1-2/],
  ['the universes are renumbered', [[0]], [[0], { patch: { sacn: 5 } }], /sACN universe 5/],
  ['the mode changes', [[0]], [[0], { patch: { mode: 'cmy' } }], /was rgb, and is now cmy/],
  ['rows start to snake', [[0], RASTER], [[0], { patch: { layout: 'raster', snake: true } }], /another order/],
  ['channels follow position', [[0, 1, 2], BY_POSITION], [[2, 0, 1], BY_POSITION]],
  ['a matrix is cabled anew', [[0, 1], RASTER], [[1, 0], RASTER]],
  ['modules are turned', [[0, 1]], [[0, 1], { rotate: 90 }]],
  ['gaps open', [[0, 1, 2]], [[0, 1, 2], { step: 10 }]],
  ['a module is added at the end', [[0, 1]], [[0, 1, 2]]],
])('a reload says whether channels move when %s', async (_, before, after, words) => {
  const { session, moves } = running(listed(...before));
  await session.reload(() => listed(...after));
  expect(moves()).toEqual(words ? [expect.stringMatching(words)] : []);
  expect(session.warnings(performance.now())).toHaveLength(words ? 1 : 0);
});

test('moves are told against the last wall that was kept, not one that was tried', async () => {
  const { session, moves, walls } = running(listed([0, 1]));
  const swapped = listed([1, 0]);
  await session.applyDraft(() => ({ wall: swapped }));
  expect(moves()).toEqual([]);
  await session.reload(() => swapped);
  expect([moves().length, walls.length]).toEqual([1, 1]);
});

test('reloads that give promises are taken in order, and stopping does not wait for one', async () => {
  const { session, walls } = running(listed([0]));
  const [slow, quick] = [listed([1]), listed([2])];
  const results = await Promise.all([
    session.reload(() => new Promise((resolve) => setTimeout(resolve, 20, slow))),
    session.reload(() => quick),
    session.reload(() => Promise.reject(new Error('no such file'))),
  ]);
  expect([results, walls.map(({ modules }) => modules[0].address)]).toEqual([
    [true, true, false],
    [1, 2],
  ]);
  expect(session.warnings(Infinity)).toMatchObject([
    { code: 'reload-failed', message: expect.stringContaining('no such file') },
  ]);
  await new Promise((begun) => void session.reload(() => new Promise(begun)));
  await session.close();
});

test('a save whose commit fails part-way brings back the old wall and the old files', async () => {
  const [first, bad] = [listed([0]), listed([1])];
  const { session, walls, notices } = running(first, (wall) => {
    if (wall === bad) throw new Error('out of memory');
  });
  let file = 'new';
  const saving = session.save(async () => ({ wall: bad, rollBack: async () => void (file = 'old') }));
  await expect(saving).rejects.toMatchObject({ reason: 'invalid', message: expect.stringContaining('out of memory') });
  expect([walls, session.running, file, notices]).toEqual([[bad, first], first, 'old', []]);
});

test("a desk's move waits for the reload before it, and outlasts a draft", async () => {
  const { session, walls } = running(listed([0]));
  void session.reload(() => new Promise((resolve) => setTimeout(resolve, 20, listed([0], { name: 'Next' }))));
  await session.adjust(() => (wall) => moveModules(wall, new Map([[0, 7]])));
  await session.applyDraft(() => ({ wall: listed([0], { name: 'Draft' }) }));
  await session.dropDraft();
  expect(walls.map(({ name, modules }) => `${name} ${modules[0].channel}`)).toEqual([
    'Next 1',
    'Next 7',
    'Draft 1',
    'Next 7',
  ]);
});
