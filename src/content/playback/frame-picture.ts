import type { Overlay } from '../../colour/overlay.js';
import type { Notify } from '../../common/notice.js';
import type { Fitting } from '../../common/picture-fit.js';
import { Frame } from '../../model/frame.js';
import { UNIVERSE_SIZE, type Wall } from '../../model/wall.js';
import type { AnyPicture } from '../../common/picture.js';
import { encodePicture } from '../../wall/encode.js';
import { PixelOrder } from '../pixel-order.js';
import type { PictureSource } from '../source.js';
import { wallFrames, type WallFrame } from './frame-channels.js';
import type { FileFrame } from './playable.js';

/** Shows the last frame of a file that it was given, as the channels that a desk would send, or a picture as RGB. */
export class FramePicture implements PictureSource {
  readonly nextChangeMs = Infinity;
  /** True from `put` until a tick has taken the frame. */
  hasUnshownFrame = false;

  readonly #fitterFor: (wall: Wall) => (frame: FileFrame) => WallFrame;
  #fit!: (frame: FileFrame) => WallFrame;
  readonly #givenOrder: PixelOrder | undefined;
  #order: PixelOrder | undefined;
  #wall!: Wall;
  #frame: Frame | undefined;
  /** The picture that `#overlay` is next to have as RGB. */
  #undrawn: AnyPicture | undefined;
  #pixels: Uint8Array | undefined;
  #latest: FileFrame | undefined;
  #overlay: Overlay | undefined;

  /** With `order`, pictures are shown as RGB. So they are where the desk's channels could not hold them. */
  constructor(path: string, wall: Wall, fitting: Fitting, notify: Notify, order?: PixelOrder) {
    this.#givenOrder = order;
    this.#fitterFor = (each) => wallFrames(path, each, fitting, notify);
    this.reload(wall);
  }

  /** Throws an InputError, and keeps its picture, if the frame misses the wall. */
  put(frame: FileFrame): void {
    this.#latest = frame;
    const fitted = this.#givenOrder && 'picture' in frame ? frame : this.#fit(frame);
    if ('slots' in fitted) this.#write(fitted.slots);
    else if (this.#order) this.#undrawn = fitted.picture;
    else this.#write(encodePicture(this.#wall, fitted.picture));
    this.hasUnshownFrame = true;
  }

  #write(slots: Uint8Array): void {
    this.#frame ??= new Frame(this.#wall.universes.length);
    for (let index = 0; index * UNIVERSE_SIZE < slots.length; index++)
      this.#frame.write(index, slots.subarray(index * UNIVERSE_SIZE, (index + 1) * UNIVERSE_SIZE));
    this.#overlay ??= { picture: this.#frame, gain: 1 };
  }

  at(): Overlay | undefined {
    const [order, picture] = [this.#order, this.#undrawn];
    this.hasUnshownFrame = false;
    this.#undrawn = undefined;
    if (order && picture) {
      this.#pixels = order.toPixels(picture, this.#pixels);
      this.#overlay = { picture: { bytes: this.#pixels, stride: order.stride }, gain: 1 };
    }
    return this.#overlay;
  }

  /** Throws as `put` does, and then has no picture. */
  reload(wall: Wall): void {
    const lacksChannels = wall.ddpPictureSlot !== undefined || (wall.patch.scale ?? 1) > 1;
    this.#order = this.#givenOrder ?? (lacksChannels ? new PixelOrder(wall) : undefined);
    this.#fit = this.#fitterFor((this.#wall = wall));
    this.#frame = this.#overlay = this.#undrawn = this.#pixels = undefined;
    if (this.#latest) this.put(this.#latest);
  }
}
