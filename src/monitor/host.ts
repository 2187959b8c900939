import type { Picture } from '../common/picture.js';
import type { PixelTrace, Status } from '../model/status.js';
import type { Wall } from '../model/wall.js';

/** What the monitor needs of a running bridge. Each call does its work when it is made, and none is done unasked. */
export interface MonitorHost {
  /** A new object after each reload. */
  readonly wall: Wall;
  status(): Status;
  /** The wall as it looks now, a pixel for a pixel, drawn from stream records through the optical model. */
  picture(): Picture;
  /** Undefined where no module hangs. */
  tracePixel(x: number, y: number): PixelTrace | undefined;
  /** A universe's 512 merged values, by its number in the profile; undefined if it is not patched. */
  channelValues(universe: number): Uint8Array | undefined;
  resetCounters(): void;
  /** Throws an InputError for an unknown pattern or module address. */
  setPattern(name: string, module?: number): void;
  clearPattern(): void;
}
