import type { Picture } from '../common/picture.js';
import type { PatternOptions } from '../model/pattern.js';
import type { PixelTrace, Status } from '../model/status.js';
import type { WallState } from '../model/wall-state.js';
import type { Wall } from '../model/wall.js';

/** Makes the fixture files and the patch sheet. */
export interface Downloads {
  readonly formats: readonly string[];
  /** Rejects with an InputError where the format cannot express the wall. */
  build(format: string): Promise<{ name: string; data: Uint8Array }>;
}

/** What the monitor needs of a running bridge. The monitor calls these only while somebody is watching. */
export interface MonitorHost {
  /** A new object after each reload. */
  readonly wall: Wall;
  /** The whole wall, where `wall` is only a part of it. */
  readonly profile?: Wall;
  status(): Status;
  /** The wall as it looks now, a pixel for a pixel, drawn from stream records through the optical model. */
  picture(): Picture;
  /** The levels of the last tick. A host that gives them is not asked for `picture`: the monitor's thread draws. */
  levels?(): WallState;
  /** Undefined where no module hangs. */
  tracePixel(x: number, y: number): PixelTrace | undefined;
  /** A universe's 512 merged values, by its number in the profile; undefined if it is not patched. */
  channelValues(universe: number): Uint8Array | undefined;
  resetCounters(): void;
  /** Throws an InputError for an unknown pattern or a wrong option. `where` is an object only if a number will not do. */
  setPattern(name: string, where?: number | PatternOptions): void;
  clearPattern(): void;
  /** From 0 to 255. A host without it has no fader. */
  setMaster?(level: number): void;
}
