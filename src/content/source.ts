import { Coverage, type Mask, type Overlay } from '../colour/overlay.js';
import type { SourceStatus, Warning } from '../model/status.js';
import type { Wall } from '../model/wall.js';

/** What a picture source is told in each tick. */
export interface SourceTick {
  readonly wall: Wall;
  readonly nowMs: number;
  /** For a source under the desks: a desk drives some pixel, or an earlier source is showing. */
  readonly isOutranked: boolean;
  /** The desks' look, as it is or as it was left, the uppermost first. The last covers the wall. */
  readonly desks: readonly Overlay[];
  /** What showed in the last tick where no desk drove, if any source did. */
  readonly lastShown?: Overlay;
}

/** Something other than a live desk that can be shown. The compositor asks each one in every tick, shown or not. */
export interface PictureSource {
  /** When it next needs a tick, though no packet may come. */
  readonly nextChangeMs: number;
  /** What the status says of it. */
  readonly warnings?: readonly Warning[];
  /** What it shows now, if anything. The compositor multiplies its gain by the masters. */
  at(tick: SourceTick): Overlay | undefined;
  /** How the status lists it among the desks while it is shown. */
  describe?(): SourceStatus[];
  /** The wall is about to be replaced by this one. */
  reload?(wall: Wall, nowMs: number): void;
}

export function maskOf(wall: Wall, addresses: Iterable<number>): Mask {
  const wanted = new Set(addresses);
  return {
    modules: Uint8Array.from(wall.modules, ({ address }) => (wanted.has(address) ? Coverage.all : Coverage.none)),
  };
}

/** Shows the same three bytes in every pixel of some modules. */
export function flatOverlay(
  wall: Wall,
  addresses: Iterable<number>,
  pixel: readonly number[],
  areLevels = false,
): Overlay {
  const bytes = Buffer.alloc(wall.panel.width * wall.panel.height * 3, Uint8Array.from(pixel));
  return { picture: { bytes, stride: 0, areLevels }, mask: maskOf(wall, addresses), gain: 1 };
}
