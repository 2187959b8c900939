import { WallLevels } from '../../src/colour/wall-levels.js';
import { ResetScheduler } from '../../src/drive/reset.js';
import { Frame } from '../../src/model/frame.js';
import { Feed } from '../../src/output/feed/feed.js';
import { readStream } from '../../src/stream/read-stream.js';
import { encodePicture } from '../../src/wall/encode.js';
import { makeWall, paint } from '../support/walls.js';

export const [UPKEEP, PLAY_ONCE] = [2, 4];
export const range = (count) => Array.from({ length: count }, (_, at) => at);
export const times = (count, value) => Array(count).fill(value);

/** A wall's engine under a made-up clock: channels in, records out. */
export class Stage {
  tick = 0;

  constructor(wall, format = 'drive') {
    this.wall = wall;
    this.frame = new Frame(wall.universes.length);
    this.levels = new WallLevels(wall);
    this.feed = new Feed(wall, { format, lut: true });
    this.rota = new ResetScheduler(
      wall.modules.map(({ panel }) => panel),
      wall.fps,
    );
  }

  /** `pixel(x, y)` gives red, green and blue, or one number for all three. */
  show(pixel) {
    const picture = paint(this.wall.width, this.wall.height, (x, y) => {
      const value = pixel(x, y);
      return Array.isArray(value) ? value : times(3, value);
    });
    return this.showPicture(picture);
  }

  showPicture(picture) {
    const slots = encodePicture(this.wall, picture);
    for (const at of this.wall.universes.keys()) this.frame.write(at, slots.subarray(at * 512, at * 512 + 512));
    return this;
  }

  /** The picture records of some ticks. */
  run(ticks = 1) {
    return range(ticks).flatMap(() => {
      const nowMs = (this.tick * 1000) / this.wall.fps;
      this.levels.update([{ picture: this.frame, gain: 1 }], nowMs);
      const { levels, revisions } = this.levels;
      const batch = this.feed.build({ tick: this.tick++, nowMs, levels, revisions, resets: this.rota.take() });
      return batch ? readStream(batch.bytes).records.filter(({ kind }) => kind !== 3) : [];
    });
  }
}

/** One module in `direct` mode unless `keys` say otherwise. */
export const oneModule = (panel, keys = {}, format = 'drive') =>
  new Stage(makeWall({ panel, grid: { columns: 1, rows: 1 }, patch: { mode: 'direct' }, ...keys }), format);

/** One pixel's codes in a record's first module, read bit by bit as the format describes. */
export function codesOf({ payload, width, height, layers, bits, subframes }, pixel, layer = 0) {
  const rowBytes = Math.ceil((width * bits) / 8);
  return range(subframes).map((subframe) => {
    const row = (subframe * layers + layer) * height + Math.floor(pixel / width);
    const first = row * rowBytes * 8 + (pixel % width) * bits;
    let code = 0;
    for (let bit = first; bit < first + bits; bit++) code = code * 2 + ((payload[bit >> 3] >> (7 - (bit % 8))) & 1);
    return code;
  });
}
