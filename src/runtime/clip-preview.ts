import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../common/errors.js';
import type { Picture } from '../common/picture.js';
import type { ClipLibrary } from '../content/clips/library.js';
import { PixelOrder } from '../content/pixel-order.js';
import type { Clip } from '../model/clip.js';
import type { Wall } from '../model/wall.js';

const POLL_MS = 10;
const MOST_MS = 20_000;

/** A clip's first picture, at the wall's size. Rejects with a Refusal that says why it has none. */
export async function firstPictureOf(clip: Clip, wall: Wall, library: ClipLibrary): Promise<Picture> {
  const order = new PixelOrder(wall);
  const run = library.openPreview(clip, wall);
  try {
    for (const endMs = performance.now() + MOST_MS; ;) {
      const nowMs = performance.now();
      const pixels = run.at({ wall, order, nowMs, byMs: 0 });
      if (pixels) return order.toPicture(pixels);
      const fault = run.fault ?? (nowMs > endMs ? 'it is still being read' : undefined);
      if (fault !== undefined) throw new Refusal('conflict', `The clip "${clip.name}" has no picture: ${fault}`);
      await sleep(POLL_MS);
    }
  } finally {
    run.close();
  }
}
