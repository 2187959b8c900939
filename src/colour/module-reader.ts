import { Frame } from '../model/frame.js';
import { hasPixelChannels, type Wall } from '../model/wall.js';
import { pixelFormat, type PixelFormat } from '../wall/channels.js';
import type { Overlay } from './overlay.js';

/** Where one module's pixels are read from. */
export interface ModuleValues {
  readonly format: PixelFormat;
  readonly values: Uint8Array;
  /** Absent when every slot has a value. */
  readonly known?: Uint8Array;
  /** Each pixel's first slot. */
  readonly slots: Uint32Array;
}

const RGB = pixelFormat('rgb', 'rgb', 3);
const FINE_RGB = pixelFormat('rgb16', 'rgb', 3);
const NO_CHANNELS = new Frame(1);

/** Finds a module in any kind of picture, so that they can all be read alike. */
export class ModuleReader {
  /** That of the desk's channels. */
  readonly format: PixelFormat;

  readonly #wall: Wall;
  readonly #pixels: number;
  /** By the bytes that a pixel takes. */
  readonly #endToEnd: Uint32Array[] = [];

  constructor(wall: Wall) {
    const { patch, panel } = wall;
    this.#wall = wall;
    this.#pixels = panel.width * panel.height;
    this.format = pixelFormat(patch.mode, patch.colourOrder, panel.layers.length);
  }

  /** `isComplete` says that a frame has a value in all of the module's slots. */
  read(index: number, picture: Overlay['picture'], isComplete = false): ModuleValues {
    const wall = this.#wall;
    if (picture instanceof Frame) {
      const { values, known } = hasPixelChannels(wall) ? picture : NO_CHANNELS;
      const slots = wall.slotOf.subarray(index * this.#pixels, (index + 1) * this.#pixels);
      return { format: this.format, values, known: isComplete ? undefined : known, slots };
    }
    const { bytes, stride, areLevels, isFine } = picture;
    const format = areLevels ? pixelFormat('direct', 'rgb', wall.panel.layers.length) : isFine ? FINE_RGB : RGB;
    const step = 3 * format.depth;
    const slots = (this.#endToEnd[step] ??= new Uint32Array(this.#pixels).map((_, pixel) => pixel * step));
    return { format, values: bytes.subarray(index * stride), known: undefined, slots };
  }
}
