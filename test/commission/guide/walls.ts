import { expect } from 'vitest';
import { target } from './bench.js';

export const upright = (wire, column, row) => ({ wire, column, row, rotate: 0, flip: false });
export const cellsOf = (columns, rows) =>
  Array.from({ length: columns * rows }, (_, at) => ({ column: at % columns, row: Math.floor(at / columns) }));

/** Three boards that each count from 0, on a 6x2 wall that is cabled backwards. */
export const threeBoards = (isSilent = false) =>
  [0, 1, 2].map((index) => ({
    to: target(index),
    isSilent,
    modules: [0, 1, 2, 3].map((wire) => upright(wire, 5 - ((index * 4 + wire) % 6), index * 4 + wire < 6 ? 1 : 0)),
  }));

export function expectTrue({ driven }, boards, pitch = 8) {
  const believed = new Map(driven().map(({ real, module: { x, y, rotate, flip } }) => [real, { x, y, rotate, flip }]));
  for (const real of boards.flatMap(({ modules }) => modules))
    expect(believed.get(real)).toEqual({
      x: real.column * pitch,
      y: real.row * pitch,
      rotate: real.rotate,
      flip: real.flip,
    });
}

export const channelsByPlace = ({ modules }) =>
  Object.fromEntries(modules.map(({ x, y, universe, channel }) => [`${x},${y}`, `${universe}/${channel}`]));
