import type { Notify } from '../../common/notice.js';
import type { Fitting, Size } from '../../common/picture-fit.js';
import type { AnyPicture } from '../../common/picture.js';
import type { Steps } from '../../common/steps.js';
import type { ChannelRange } from '../../files/sequence/header.js';
import type { CapturedPacket } from '../../protocols/capture/timeline.js';

/** A picture, or a sequence's channels. It belongs to no patch, since a reload may change that before it is shown. */
export type FileFrame =
  { readonly picture: AnyPicture } | { readonly channels: Uint8Array; readonly ranges: readonly ChannelRange[] };

/** A frame or a recording's packet, and when it is due. */
export type TimedItem = CapturedPacket | (FileFrame & { readonly atMs: number });

/** One pass through a file. It yields a promise while it has to wait, and returns when the next pass would be due. */
export type Items = Generator<TimedItem | Promise<void>, number>;

/** A file that can be played. */
export interface Playable {
  readonly kind: 'still' | 'animation' | 'video' | 'sequence' | 'recording';
  /** From the start, each time it is called. A still lasts for ever. */
  items(): Items;
  close(): void;
}

/** What a file is decoded for: a wall's size and its ticks a second. */
export interface Target extends Size {
  readonly fps: number;
}

export interface OpenOptions extends Fitting {
  readonly target: Target;
  readonly loops?: boolean;
  /** Each frame of an animation lasts at least this long. */
  readonly leastFrameMs?: number;
  readonly notify: Notify;
  /** Names the notices of a damaged capture. */
  readonly damageEvent?: string;
}

export function* nextItem(items: Items): Steps<IteratorResult<TimedItem, number>> {
  for (;;) {
    const next = items.next();
    if (!(next.value instanceof Promise)) return next as IteratorResult<TimedItem, number>;
    yield next.value;
  }
}

export const isSameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;
