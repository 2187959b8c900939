import type { Panel } from '../model/panel.js';
import { rowBytes, type Encoder } from './scheme.js';

/** For each of a module's levels, the bit that it drives within a subframe: its byte shifted left by 8, and its mask. */
export function bitPositions({ width, height, layers }: Panel): Uint32Array {
  const perRow = rowBytes(width, 1);
  const positions = new Uint32Array(width * height * layers.length);
  for (let row = 0, at = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      for (let layer = 0; layer < layers.length; layer++) {
        positions[at++] = (((layer * height + row) * perRow + (column >> 3)) << 8) | (0x80 >> (column & 7));
      }
    }
  }
  return positions;
}

/**
 * Block PWM without a comparison for each bit. A pixel of level g is on in subframes 0 to g, so it is marked in
 * subframe g alone, and one sweep from the last subframe to the first carries every mark down.
 */
export function sweepEncoder(panel: Panel): Encoder {
  const planeBytes = rowBytes(panel.width, 1) * panel.height * panel.layers.length;
  const planeWords = Math.ceil(planeBytes / 4);
  const stride = planeWords * 4;
  const positions = bitPositions(panel);
  const words = new Int32Array(planeWords * 256);
  const planes = new Uint8Array(words.buffer);

  return (levels, from, out, to) => {
    words.fill(0);
    for (let index = 0; index < positions.length; index++) {
      const level = levels[from + index]!;
      const position = positions[index]!;
      if (level !== 0) planes[level * stride + (position >>> 8)]! |= position;
    }
    for (let word = 0; word < planeWords; word++) {
      let lit = 0;
      for (let at = 255 * planeWords + word; at >= 0; at -= planeWords) words[at] = lit |= words[at]!;
    }
    if (stride === planeBytes) {
      out.set(planes, to);
      return;
    }
    for (let subframe = 0; subframe < 256; subframe++) {
      for (let byte = 0; byte < planeBytes; byte++) out[to++] = planes[subframe * stride + byte]!;
    }
  };
}
