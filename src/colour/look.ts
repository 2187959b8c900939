/** A picture that takes the console's place. It is never changed: a new picture is a new cover. */
export interface Cover {
  /** Red, green and blue for each module in turn, in its own rows and columns. */
  readonly rgb: Uint8Array;
  /** The bytes from one module to the next; 0 when they all show the same. */
  readonly stride: number;
  /** 1 for each module that it covers. Absent: all. */
  readonly covered?: Uint8Array;
}

/** What stands between the console's frame and the LUTs in one tick. */
export interface Look {
  /** The first that covers a module is shown. */
  readonly covers: readonly Cover[];
  /** From 0 to 1: how much of the console's light the masters let through, and how much of a cover's. */
  readonly frameGain: number;
  readonly coverGain: number;
}

export const FRAME_ALONE: Look = { covers: [], frameGain: 1, coverGain: 1 };

export function coverOf(covers: readonly Cover[], index: number): Cover | undefined {
  for (const cover of covers) if (cover.covered?.[index] !== 0) return cover;
  return undefined;
}
