import type { Descriptor } from '../../stream/descriptor.js';

/** What a board is showing. */
export interface BoardView {
  /** Undefined until the stream has described itself. */
  readonly descriptor: Descriptor | undefined;
  /**
   * A module's drive levels as `[row][column][layer]`, whatever kind of record brought them; undefined at 0 V.
   * On e-paper they are the picture that it keeps, with `UNDRIVEN` for a pixel that was never driven.
   */
  levelsOf(address: number): Uint8Array | undefined;
}
