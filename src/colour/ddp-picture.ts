import type { Frame } from '../model/frame.js';
import { UNIVERSE_SIZE, type Wall } from '../model/wall.js';
import { pixelChannels } from '../wall/compile.js';
import { Coverage, type Mask, type ModulePixels } from './overlay.js';

/** Reads the plain picture that DDP leaves in a frame at `Wall.ddpPictureSlot`. */
export class DdpPicture {
  readonly #wall: Wall;
  /** For each pixel of each module, its first slot. */
  readonly #slots: Uint32Array;
  readonly #bytes: Uint8Array;
  readonly #known: Uint8Array;
  #revision = 0;
  #shown: { readonly picture: ModulePixels; readonly mask: Mask } | undefined;

  constructor(wall: Wall) {
    this.#wall = wall;
    this.#slots = pixelChannels(wall.modules, wall.panel, (x, y) => wall.ddpPictureSlot! + (y * wall.width + x) * 3);
    this.#bytes = new Uint8Array(this.#slots.length * 3);
    this.#known = new Uint8Array(this.#slots.length);
  }

  /** The pixels that have values, if any have. It writes over its last picture. */
  of({ values, known, revisions }: Frame): { readonly picture: ModulePixels; readonly mask: Mask } | undefined {
    const { modules, panel, ddpPictureSlot } = this.#wall;
    const revision = revisions.subarray(ddpPictureSlot! / UNIVERSE_SIZE).reduce((sum, each) => sum + each, 0);
    if (revision === this.#revision) return this.#shown;
    this.#revision = revision;
    const [slots, bytes, pixels, count] = [this.#slots, this.#bytes, this.#known, panel.width * panel.height];
    const coverage = Uint8Array.from(modules, (_, index) => {
      let covered = 0;
      for (let pixel = index * count; pixel < (index + 1) * count; pixel++) {
        const slot = slots[pixel]!;
        for (let at = 0; at < 3; at++) bytes[pixel * 3 + at] = values[slot + at]!;
        covered += pixels[pixel] = known[slot]! & known[slot + 2]!;
      }
      return covered === 0 ? Coverage.none : covered === count ? Coverage.all : Coverage.some;
    });
    const shown = { picture: { bytes, stride: count * 3 }, mask: { modules: coverage, pixels } };
    return (this.#shown = coverage.some((each) => each !== Coverage.none) ? shown : undefined);
  }
}
