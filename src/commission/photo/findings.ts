// What is found in a photo. The page is compiled against these types too.
import type { Placement } from '../../model/wall.js';

/** In the upright photo's pixels, from its top left corner. */
export type Point = readonly [x: number, y: number];

/** The likeliest reason why a photo did not place every module. */
export type Shortfall = 'far' | 'blurred' | 'leaning' | 'no-codes' | 'hidden';

export interface Outline {
  readonly address: number;
  readonly corners: readonly Point[];
  /** False if its code was read, but its place is in doubt. */
  readonly isPlaced: boolean;
}

export interface Located {
  readonly width: number;
  readonly height: number;
  /** In address order. The leftmost has `x` 0, and the topmost `y` 0. */
  readonly modules: readonly Placement[];
  readonly outlines: readonly Outline[];
  /** Null if every module was placed. */
  readonly shortfall: Shortfall | null;
}

export interface StuckPixel {
  readonly address: number;
  /** The module's own, from 0. Where a code's cell is several pixels, they are those of the cell's top left. */
  readonly column: number;
  readonly row: number;
  readonly shade: 'dark' | 'light';
  /** In the photo of the inverse. */
  readonly point: Point;
}
