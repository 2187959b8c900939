import type { Overlay } from '../../colour/overlay.js';
import type { Notify } from '../../common/notice.js';
import type { Fitting } from '../../common/picture-fit.js';
import { Frame } from '../../model/frame.js';
import { UNIVERSE_SIZE, type Wall } from '../../model/wall.js';
import type { AnyPicture } from '../../common/picture.js';
import type { PixelOrder } from '../pixel-order.js';
import type { PictureSource } from '../source.js';
import { frameChannels } from './frame-channels.js';
import type { FileFrame } from './playable.js';

/** Shows the last frame of a file that it was given, as the channels that a desk would send, or a picture as RGB. */
export class FramePicture implements PictureSource {
  readonly nextChangeMs = Infinity;
  /** True from `put` until a tick has taken the frame. */
  hasUnshownFrame = false;

  readonly #channelsFor: (wall: Wall) => (frame: FileFrame) => Uint8Array;
  #channelsOf!: (frame: FileFrame) => Uint8Array;
  readonly #order: PixelOrder | undefined;
  #frame: Frame | undefined;
  #universeCount = 0;
  /** The picture that `#overlay` has as RGB. */
  #drawn: AnyPicture | undefined;
  #latest: FileFrame | undefined;
  #overlay: Overlay | undefined;

  /** With `order`, pictures are shown as RGB. */
  constructor(path: string, wall: Wall, fitting: Fitting, notify: Notify, order?: PixelOrder) {
    this.#order = order;
    this.#channelsFor = (each) => frameChannels(path, each, fitting, notify);
    this.reload(wall);
  }

  /** Throws an InputError, and keeps its picture, if the frame misses the wall. */
  put(frame: FileFrame): void {
    this.#latest = frame;
    if (!(this.#order && 'picture' in frame)) this.#write(this.#channelsOf(frame));
    this.hasUnshownFrame = true;
  }

  #write(slots: Uint8Array): void {
    this.#frame ??= new Frame(this.#universeCount);
    for (let index = 0; index * UNIVERSE_SIZE < slots.length; index++)
      this.#frame.write(index, slots.subarray(index * UNIVERSE_SIZE, (index + 1) * UNIVERSE_SIZE));
    this.#overlay ??= { picture: this.#frame, gain: 1 };
  }

  at(): Overlay | undefined {
    const [order, latest] = [this.#order, this.#latest];
    this.hasUnshownFrame = false;
    if (order && latest && 'picture' in latest && latest.picture !== this.#drawn) {
      this.#drawn = latest.picture;
      this.#overlay = { picture: { bytes: order.toPixels(latest.picture), stride: order.stride }, gain: 1 };
    }
    return this.#overlay;
  }

  /** Throws as `put` does, and then has no picture. */
  reload(wall: Wall): void {
    this.#channelsOf = this.#channelsFor(wall);
    this.#universeCount = wall.universes.length;
    this.#frame = this.#overlay = this.#drawn = undefined;
    if (this.#latest) this.put(this.#latest);
  }
}
