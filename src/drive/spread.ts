import type { Panel } from '../model/panel.js';
import { rowBytes, type Encoder } from './scheme.js';

const WORDS = 64;

/** One-bit waveforms of 256 subframes in any order. A word holds a byte of four subframes, so four are made at once. */
export function spreadEncoder({ width, height, layers }: Panel, waveformOf: (level: number) => Uint8Array): Encoder {
  const table = new Int32Array(256 * WORDS);
  for (let level = 0; level < 256; level++) new Uint8Array(table.buffer).set(waveformOf(level), level * 256);
  const perRow = rowBytes(width, 1);
  const planeBytes = perRow * height * layers.length;
  const words = new Int32Array(WORDS);
  const bytes = new Uint8Array(words.buffer);

  return (levels, from, out, to) => {
    for (let byte = 0; byte < planeBytes; byte++) {
      const line = Math.floor(byte / perRow);
      const firstColumn = (byte % perRow) * 8;
      const first = from + ((line % height) * width + firstColumn) * layers.length + Math.floor(line / height);
      words.fill(0);
      for (let bit = 0; bit < Math.min(8, width - firstColumn); bit++) {
        const row = levels[first + bit * layers.length]! * WORDS;
        for (let word = 0; word < WORDS; word++) words[word]! |= table[row + word]! << (7 - bit);
      }
      for (let subframe = 0; subframe < 256; subframe++) out[to + subframe * planeBytes + byte] = bytes[subframe]!;
    }
  };
}
