// The code by which a photo tells a module's address, turn and mirroring. Photos are kept, so it must never change.
import { InputError } from '../common/errors.js';
import type { Placement } from '../model/wall.js';
import { forEachPixel, type Size } from './geometry.js';

/** Cells across a code, and down it. */
export const CODE_SIDE = 8;
export const CODE_CELLS = CODE_SIDE * CODE_SIDE;
/** A code differs from each of its own turns and mirror images in at least this many cells. */
const LEAST_SELF_DISTANCE = 20;

export type Turn = Pick<Placement, 'rotate' | 'flip'>;

/** Every way that a module can hang, upright first. */
export const TURNS: readonly Turn[] = [false, true].flatMap((flip) =>
  ([0, 90, 180, 270] as const).map((rotate) => ({ rotate, flip })),
);

export const hasRoomForCode = ({ width, height }: Size): boolean => Math.min(width, height) >= CODE_SIDE;

export function requireRoomForCode(panel: Size): void {
  if (!hasRoomForCode(panel))
    throw new InputError(`A code needs modules of at least 8x8 pixels, and these are ${panel.width}x${panel.height}.`);
}

/** In a module's own pixels: the side of a cell, and where the code starts. It is the largest that fits, in the middle. */
export function codeLayout({ width, height }: Size): { cell: number; left: number; top: number } {
  const cell = Math.floor(Math.min(width, height) / CODE_SIDE);
  return { cell, left: (width - cell * CODE_SIDE) >> 1, top: (height - cell * CODE_SIDE) >> 1 };
}

function hash(...numbers: number[]): number {
  let state = 0x9e3779b9;
  for (const number of numbers) {
    state = Math.imul(state ^ number ^ (state >>> 16), 0x7feb352d);
    state = Math.imul(state ^ (state >>> 15), 0x846ca68b);
    state ^= state >>> 16;
  }
  return state >>> 0;
}

/** A code as the audience sees it on a module that hangs this way. */
export function turnedCode(code: Uint8Array, turn: Turn): Uint8Array {
  const seen = new Uint8Array(CODE_CELLS);
  forEachPixel({ x: 0, y: 0, ...turn }, { width: CODE_SIDE, height: CODE_SIDE }, (cell, x, y) => {
    seen[y * CODE_SIDE + x] = code[cell]!;
  });
  return seen;
}

/** Row by row, 1 for white. Half are white, so that a camera's exposure is steady and each code has its own contrast. */
export function codeOf(address: number): Uint8Array {
  for (let attempt = 0; ; attempt++) {
    const code = new Uint8Array(CODE_CELLS);
    for (let cell = 0, whitesLeft = CODE_CELLS / 2; cell < CODE_CELLS; cell++) {
      code[cell] = Number(hash(address, attempt, cell) % (CODE_CELLS - cell) < whitesLeft);
      whitesLeft -= code[cell]!;
    }
    const distanceTo = (turn: Turn): number =>
      turnedCode(code, turn).reduce((sum, shade, cell) => sum + (shade ^ code[cell]!), 0);
    if (TURNS.slice(1).every((turn) => distanceTo(turn) >= LEAST_SELF_DISTANCE)) return code;
  }
}

/**
 * Whether each cell of a module is white, by its column and row from the code's top left. Cells around the code are
 * random, so that all of a module has edges to find, and changes in the inverse.
 */
export function cellsOf(address: number): (column: number, row: number) => boolean {
  const code = codeOf(address);
  return (column, row) => {
    const isInCode = column >= 0 && column < CODE_SIDE && row >= 0 && row < CODE_SIDE;
    return (isInCode ? code[row * CODE_SIDE + column] : hash(address, -1, column, row) & 1) === 1;
  };
}
