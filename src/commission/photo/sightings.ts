import { getOrAdd } from '../../common/maps.js';
import { codeLayout, CODE_SIDE, type Turn } from '../../wall/codes.js';
import { rowOnWall, type Size } from '../../wall/geometry.js';
import type { Point } from './findings.js';
import type { CodeFit } from './fit-code.js';
import { pointAt, type Lattice } from './lattice.js';

/** The side of the squares of the photo by which sightings are filed. */
const SQUARE = 256;

/** A code that was read in a photo. */
export interface Sighting extends CodeFit {
  readonly address: number;
  readonly turn: Turn;
}

/** How many cells across and down from its code's middle the audience sees a point in a module's own pixels. */
export function fromCodeMiddle(panel: Size, turn: Turn, x: number, y: number): [across: number, down: number] {
  const { cell, left, top } = codeLayout(panel);
  const onWall = (column: number, row: number): Point => {
    const start = rowOnWall({ x: 0, y: 0, ...turn }, panel, row);
    return [start.x + column * start.stepX, start.y + column * start.stepY];
  };
  const [point, middle] = [onWall(x, y), onWall(left + (cell * CODE_SIDE) / 2, top + (cell * CODE_SIDE) / 2)];
  return [(point[0] - middle[0]) / cell, (point[1] - middle[1]) / cell];
}

/** A module's corners, in cells from its code's middle. */
export const cornersOf = (panel: Size, turn: Turn): [across: number, down: number][] => [
  fromCodeMiddle(panel, turn, 0, 0),
  fromCodeMiddle(panel, turn, panel.width, 0),
  fromCodeMiddle(panel, turn, panel.width, panel.height),
  fromCodeMiddle(panel, turn, 0, panel.height),
];

export const outlineOf = (panel: Size, { lattice, turn }: Sighting): Point[] =>
  cornersOf(panel, turn).map((corner) => pointAt(lattice, ...corner));

/** The sightings of one photo, which can be found by where they are. */
export class Sightings {
  readonly all: Sighting[] = [];
  readonly #squares = new Map<number, Sighting[]>();

  /** `diagonal` is the photo's, in its pixels. */
  constructor(readonly diagonal: number) {}

  add(sighting: Sighting): void {
    const { x, y } = sighting.lattice;
    this.all.push(sighting);
    getOrAdd(this.#squares, (Math.floor(y / SQUARE) << 16) + Math.floor(x / SQUARE), () => []).push(sighting);
  }

  /** All that are within this many cells across and down, and some that are a little further. */
  near({ x, y, acrossX, acrossY, downX, downY }: Lattice, cells: number): Sighting[] {
    const [wide, high] = [Math.abs(acrossX) + Math.abs(downX), Math.abs(acrossY) + Math.abs(downY)];
    const first = (from: number): number => Math.max(0, Math.floor(from / SQUARE));
    const found: Sighting[] = [];
    for (let row = first(y - cells * high); row * SQUARE <= y + cells * high; row++)
      for (let column = first(x - cells * wide); column * SQUARE <= x + cells * wide; column++)
        for (const each of this.#squares.get((row << 16) + column) ?? [])
          if (Math.abs(each.lattice.x - x) <= cells * wide && Math.abs(each.lattice.y - y) <= cells * high)
            found.push(each);
    return found;
  }
}
