// What the guide's photo route answers. The page is compiled against these types too.
import type { Outline, StuckPixel } from '../photo/findings.js';
import type { Cell } from './plan.js';

export interface PhotoReport {
  /** The upright photo's, in which outlines and points are given. */
  readonly width: number;
  readonly height: number;
  /** False if nothing in the photo could be used. */
  readonly isUsed: boolean;
  /** What came of it, and what to do next, in whole sentences. */
  readonly summary: string;
  readonly outlines: readonly Outline[];
  /** Each with its module's place, if that is known. */
  readonly stuck: readonly (StuckPixel & { readonly place?: Cell })[];
}
