import type { ClipContent } from '../../model/clip.js';
import type { Warning } from '../../model/status.js';
import type { Wall } from '../../model/wall.js';
import type { PixelOrder } from '../pixel-order.js';
import type { AnyDecoders } from '../playback/decoders.js';

/** What a run is told in each tick. The modules hang the same way for as long as it lasts. */
export interface RunTick {
  readonly wall: Wall;
  readonly order: PixelOrder;
  readonly nowMs: number;
  /** How far the clip moves on: the time since the last tick, multiplied by the speed. */
  readonly byMs: number;
}

/** One playing of a clip, from its start. Its time counts from its first picture. */
export interface ClipRun {
  /**
   * The bytes of `ModulePixels`, or undefined while it has no picture. A new picture is a new array, which may have
   * taken over the memory of the last.
   */
  at(tick: RunTick): Uint8Array | undefined;
  /** How much of its own time may pass before it needs another tick. */
  readonly restMs: number;
  /** Why it cannot play just now. */
  readonly fault?: string;
  /** For a run that plays once: how long ago it ended. It keeps its last picture. */
  readonly overMs?: number;
  /** It has no end of its own. */
  readonly isEndless?: boolean;
  /** In a playlist or a folder, what is on now. */
  readonly item?: string;
  close(): void;
}

/** A run's hold on the decoders. */
export interface Reading {
  readonly decoders: AnyDecoders;
  readonly id: number;
  /** Says why it cannot be played, or with undefined, that it can. */
  readonly report: (fault: string | undefined) => void;
  readonly close: () => void;
}

/** Starts clips. It is loaded only for a wall that has some, or an idle picture. */
export interface ClipOpener {
  readonly warnings: readonly Warning[];
  /** Is called in each tick, so that what may be chosen next is ready. */
  prepare(wall: Wall, nowMs: number): void;
  open(content: ClipContent, wall: Wall): ClipRun;
}

export const stillRun = (draw: (order: PixelOrder) => Uint8Array, pixels?: Uint8Array): ClipRun => ({
  at: ({ order }) => (pixels ??= draw(order)),
  restMs: Infinity,
  isEndless: true,
  close: () => undefined,
});
