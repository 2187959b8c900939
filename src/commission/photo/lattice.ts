import type { Point } from './findings.js';

/** How the cells of codes lie in one part of a photo: a corner of a cell, and the steps to the next corners. */
export interface Lattice {
  readonly x: number;
  readonly y: number;
  readonly acrossX: number;
  readonly acrossY: number;
  readonly downX: number;
  readonly downY: number;
}

export const pointAt = ({ x, y, acrossX, acrossY, downX, downY }: Lattice, across: number, down: number): Point => [
  x + across * acrossX + down * downX,
  y + across * acrossY + down * downY,
];

export function moved(lattice: Lattice, across: number, down: number): Lattice {
  const [x, y] = pointAt(lattice, across, down);
  return { ...lattice, x, y };
}

/** A cell's area in the photo's pixels. */
export const cellArea = ({ acrossX, acrossY, downX, downY }: Lattice): number => acrossX * downY - acrossY * downX;

/** How many cells across and down a point of the photo is from the lattice's own. */
export function cellsTo(lattice: Lattice, to: Pick<Lattice, 'x' | 'y'>): [across: number, down: number] {
  const [x, y, area] = [to.x - lattice.x, to.y - lattice.y, cellArea(lattice)];
  return [(x * lattice.downY - y * lattice.downX) / area, (y * lattice.acrossX - x * lattice.acrossY) / area];
}

/** A cell's shorter side in the photo's pixels. */
export const pitchOf = ({ acrossX, acrossY, downX, downY }: Lattice): number =>
  Math.sqrt(Math.min(acrossX ** 2 + acrossY ** 2, downX ** 2 + downY ** 2));
