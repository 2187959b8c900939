import { blankPicture, eightBit, resize, type AnyPicture, type Picture } from '../common/picture.js';
import type { Wall } from '../model/wall.js';
import { forEachWallPixel } from '../wall/geometry.js';

/**
 * A new array for the next picture, in the memory of the last if there is one. With new memory in every tick, a large
 * wall's show would stop for a full collection of garbage several times a second.
 */
export const nextPixels = (last: Uint8Array | undefined, length: number): Uint8Array =>
  last?.subarray() ?? new Uint8Array(length);

/** Turns pictures of a wall into the bytes of `ModulePixels`, and back. */
export class PixelOrder {
  readonly width: number;
  readonly height: number;
  /** The bytes in one module, and in all of them. */
  readonly stride: number;
  readonly length: number;
  /** For each place in a picture, its first byte among the modules'; -1 where no module hangs. */
  readonly #bytesAt: Int32Array;
  readonly #wall: Wall;

  constructor(wall: Wall) {
    const { width, height, modules, panel } = (this.#wall = wall);
    [this.width, this.height] = [width, height];
    this.stride = panel.width * panel.height * 3;
    this.length = modules.length * this.stride;
    const bytesAt = (this.#bytesAt = new Int32Array(width * height).fill(-1));
    forEachWallPixel(modules, panel, (pixel, x, y) => (bytesAt[y * width + x] = pixel * 3));
  }

  /** True if the other wall's modules hang just as this one's do. */
  suits({ width, height, modules, panel }: Wall): boolean {
    const own = this.#wall;
    return (
      width === own.width &&
      height === own.height &&
      panel.width === own.panel.width &&
      panel.height === own.panel.height &&
      modules.length === own.modules.length &&
      own.modules.every(({ x, y, rotate, flip }, index) => {
        const other = modules[index]!;
        return x === other.x && y === other.y && rotate === other.rotate && flip === other.flip;
      })
    );
  }

  byteAt(x: number, y: number): number {
    return this.#bytesAt[y * this.width + x]!;
  }

  /** A picture of another size is stretched. The result takes over the memory of `last`, which this order gave before. */
  toPixels(picture: AnyPicture, last?: Uint8Array): Uint8Array {
    const { rgb } = eightBit(resize(picture, this.width, this.height));
    const bytesAt = this.#bytesAt;
    const pixels = nextPixels(last, this.length);
    for (let place = 0, from = 0; place < bytesAt.length; place++, from += 3) {
      const to = bytesAt[place]!;
      if (to < 0) continue;
      pixels[to] = rgb[from]!;
      pixels[to + 1] = rgb[from + 1]!;
      pixels[to + 2] = rgb[from + 2]!;
    }
    return pixels;
  }

  toPicture(pixels: Uint8Array): Picture {
    const picture = blankPicture(this.width, this.height);
    this.#bytesAt.forEach((from, place) => {
      for (let part = 0; from >= 0 && part < 3; part++) picture.rgb[place * 3 + part] = pixels[from + part]!;
    });
    return picture;
  }
}
