import type { Overlay } from '../../colour/overlay.js';
import type { Notify } from '../../common/notice.js';
import type { Fitting } from '../../common/picture-fit.js';
import { Frame } from '../../model/frame.js';
import { UNIVERSE_SIZE, type Wall } from '../../model/wall.js';
import type { PictureSource } from '../source.js';
import { clipChannels } from './clip-channels.js';
import type { ClipFrame } from './clip.js';

/** Shows the last frame of a clip that it was given, as the channels that a desk would send. */
export class ClipPicture implements PictureSource {
  readonly nextChangeMs = Infinity;
  /** True from `put` until a tick has taken the frame. */
  hasUnshownFrame = false;

  readonly #channelsFor: (wall: Wall) => (frame: ClipFrame) => Uint8Array;
  #channelsOf!: (frame: ClipFrame) => Uint8Array;
  #frame!: Frame;
  #latest: ClipFrame | undefined;
  #overlay: Overlay | undefined;

  constructor(path: string, wall: Wall, fitting: Fitting, notify: Notify) {
    this.#channelsFor = (each) => clipChannels(path, each, fitting, notify);
    this.reload(wall);
  }

  /** Throws an InputError, and keeps its picture, if the frame misses the wall. */
  put(frame: ClipFrame): void {
    const slots = this.#channelsOf((this.#latest = frame));
    for (let index = 0; index * UNIVERSE_SIZE < slots.length; index++)
      this.#frame.write(index, slots.subarray(index * UNIVERSE_SIZE, (index + 1) * UNIVERSE_SIZE));
    this.#overlay ??= { picture: this.#frame, gain: 1 };
    this.hasUnshownFrame = true;
  }

  at(): Overlay | undefined {
    this.hasUnshownFrame = false;
    return this.#overlay;
  }

  /** Throws as `put` does, and then has no picture. */
  reload(wall: Wall): void {
    this.#channelsOf = this.#channelsFor(wall);
    this.#frame = new Frame(wall.universes.length);
    this.#overlay = undefined;
    if (this.#latest) this.put(this.#latest);
  }
}
