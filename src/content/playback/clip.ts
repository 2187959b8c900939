import type { Wall } from '../../model/wall.js';

export interface ClipFrame {
  /** Infinity for a still picture. */
  readonly durationMs: number;
  /** The channels that show it. The wall is given late, because a reload may change it. */
  slots(wall: Wall): Uint8Array;
}

/** A picture or a sequence: whole frames, which unlike a capture's packets belong to no protocol. */
export interface Clip {
  readonly isStill: boolean;
  /** From the start, each time it is called. */
  frames(): Generator<ClipFrame, void>;
  close(): void;
}

/** Remembers what `make` gave for the latest wall. */
export function perWall<Value>(make: (wall: Wall) => Value): (wall: Wall) => Value {
  let latest: { wall: Wall; value: Value } | undefined;
  return (wall) => (latest?.wall === wall ? latest : (latest = { wall, value: make(wall) })).value;
}
