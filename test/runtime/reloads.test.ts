import { expect, test } from 'vitest';
import { parseWall } from '../../src/profile/wall.js';
import { Reloads } from '../../src/runtime/reloads.js';

const listed = (addresses, { step = 8, rotate = 0, ...keys } = {}) => {
  const modules = addresses.map((address, place) => ({ address, x: place * step, y: 0, rotate }));
  return parseWall(JSON.stringify({ panel: 'ewd-cmy', modules, ...keys }));
};

function running(first) {
  const seen = { walls: [], notices: [] };
  const reloads = new Reloads(
    first,
    async (wall) => void seen.walls.push(wall),
    (notice) => seen.notices.push(notice),
  );
  return {
    ...seen,
    reloads,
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
  const { reloads, moves } = running(listed(...before));
  await reloads.reload(() => listed(...after));
  expect(moves()).toEqual(words ? [expect.stringMatching(words)] : []);
  expect(reloads.recentMoves(performance.now())).toHaveLength(words ? 1 : 0);
});

test('moves are told against the last wall that was kept, not one that was tried', async () => {
  const { reloads, moves, walls } = running(listed([0, 1]));
  const swapped = listed([1, 0]);
  await reloads.tryOut(swapped);
  expect(moves()).toEqual([]);
  await reloads.reload(() => swapped);
  expect([moves().length, walls.length]).toEqual([1, 1]);
});

test('reloads that give promises are taken in order, and stopping does not wait for one', async () => {
  const { reloads, walls } = running(listed([0]));
  const [slow, quick] = [listed([1]), listed([2])];
  const results = await Promise.all([
    reloads.reload(() => new Promise((resolve) => setTimeout(resolve, 20, slow))),
    reloads.reload(() => quick),
    reloads.reload(() => Promise.reject(new Error('no such file'))),
  ]);
  expect([results, walls.map(({ modules }) => modules[0].address)]).toEqual([
    [true, true, false],
    [1, 2],
  ]);
  expect(reloads.warnings).toMatchObject([{ code: 'reload-failed', message: expect.stringContaining('no such file') }]);
  await new Promise((begun) => void reloads.reload(() => new Promise(begun)));
  await reloads.close();
});
