import type { Xyz } from './colour.js';
import type { Supply } from './sheet/supply.js';

/** One measurement. */
export interface Reading {
  /** Its row in the file. */
  readonly line: number;
  /** The module's address; absent when the readings are for the panel in general. */
  readonly module?: number;
  /** A position in the panel's layers. */
  readonly layer: number;
  /** The drive level, or on `epd-grey`, the frames of darkening from white. */
  readonly level: number;
  /** In any one unit. */
  readonly luminance: number;
  /** The colour, if the meter gave it. Its Y is `luminance`. */
  readonly xyz?: Xyz;
  /** The drive level of every layer of a stack, where the row gives them all. */
  readonly levels?: readonly number[];
  /** For a reading on a bench supply, whose `level` means nothing. */
  readonly supply?: Supply;
}
