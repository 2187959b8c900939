import { describe, expect, it } from 'vitest';
import { VirtualBoard } from '../../../src/simulation/board/virtual-board.js';
import { drawWall } from '../../../src/simulation/optics/draw-wall.js';
import { cli } from '../../support/processes.js';
import { makeWall } from '../../support/walls.js';
import { levelsFor, recorder, wallOf } from './streams.js';

const GRID = { columns: 6, rows: 2 };
const row = (columns, keys = {}) => makeWall({ grid: { columns, rows: 1 }, ...keys });

function show(board, wall, levels = levelsFor(wall, 1)) {
  board.end();
  board.push(Buffer.concat(recorder(wall, { format: 'levels' })(0, levels)), 0);
  return drawWall(board);
}

/** The place of the one white pixel that a picture has. */
function whitePlace({ width, rgb }) {
  const lit = [...Array(rgb.length / 3).keys()].filter((pixel) => rgb[pixel * 3] > 150);
  expect(lit).toHaveLength(1);
  return { x: lit[0] % width, y: Math.floor(lit[0] / width) };
}

describe('a scrambled board', () => {
  it('makes one wall with two others, each counting 0-3, with every place used once and some turned or mirrored', () => {
    const wall = row(4);
    const seen = [1, 2, 3].flatMap((number) => {
      const board = new VirtualBoard({ scramble: { seed: 7, grid: GRID, part: { number, of: 3 } } });
      return [0, 1, 2, 3].map((address) => {
        const secondPixel = new Uint8Array(4 * 192).fill(255, address * 192 + 3, address * 192 + 6);
        const picture = show(board, wall, secondPixel);
        expect([picture.width, picture.height]).toEqual([48, 16]);
        return whitePlace(picture);
      });
    });
    const places = seen.map(({ x, y }) => (y >> 3) * 6 + (x >> 3));
    expect(places.toSorted((a, b) => a - b)).toEqual([...Array(12).keys()]);
    expect(places).not.toEqual([...Array(12).keys()]);
    const corners = new Set(seen.map(({ x, y }) => `${x & 7},${y & 7}`));
    const [turned, mirrored] = [
      ['7,1', '6,7', '0,6'],
      ['6,0', '7,6', '1,7', '0,1'],
    ];
    for (const kind of [['1,0'], turned, mirrored]) expect(kind.some((corner) => corners.has(corner))).toBe(true);
  });

  it('hangs by its seed, and no later profile moves a module', () => {
    const [first, same, other] = [1, '1', 2].map((seed) => new VirtualBoard({ scramble: { seed } }));
    const picture = show(first, row(6));
    expect(show(same, row(6))).toEqual(picture);
    expect(show(other, row(6))).not.toEqual(picture);
    expect(show(first, makeWall({ grid: { columns: 2, rows: 3 } }))).toEqual(picture);
  });

  it('turns an oblong module only upside down, so that it fits its place', () => {
    const board = new VirtualBoard({ scramble: { seed: 3, grid: GRID } });
    show(board, wallOf('pwm'));
    expect(new Set(board.descriptor.modules.map(({ rotate }) => rotate))).toEqual(new Set([0, 180]));
  });

  it('lights nothing for an address that it does not have', () => {
    const board = new VirtualBoard({ addresses: [1, 2] });
    show(board, row(4));
    expect(board.addresses).toEqual([1, 2]);
  });

  it.each([
    [['--grid', '6x2'], /only with --scramble/],
    [['--scramble', '1', '--part', '1/3'], /needs --grid/],
    [['--scramble', '1', '--grid', '6x2', '--part', '4/3'], /second of three/],
    [['--scramble', '1', '--grid', '6x2', '--part', '1/3', '--modules', '0-2'], /has 4 modules/],
  ])('refuses %j', (flags, cause) => {
    const { status, stderr } = cli(['board', '--listen', 'tcp://127.0.0.1:7000', '--for', '1ms', ...flags]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(cause)]);
  });
});
