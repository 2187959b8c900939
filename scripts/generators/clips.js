// The pictures that the bundled wall `demo` plays.
import { mkdirSync, writeFileSync } from 'node:fs';
import { encode } from 'fast-png';
import { GifWriter } from 'omggif';
import { root } from '../stamps.js';

const [WIDTH, HEIGHT] = [48, 16];
const eachPixel = (pixel) =>
  Array.from({ length: WIDTH * HEIGHT }, (_, at) => pixel(at % WIDTH, Math.floor(at / WIDTH)));

function sunset(x, y) {
  const isSun = (x - 32.5) ** 2 + (y - 10) ** 2 < 26;
  if (y < 11) return isSun ? [255, 230, 90] : [70 + y * 18, 30 + y * 10, 130 - y * 8];
  return y % 2 === 1 && Math.abs(x - 32.5) < 17 - y ? [255, 190, 80] : [10, 100 - y * 4, 170 - y * 4];
}

function waves() {
  const frameCount = 24;
  const bytes = Buffer.alloc(65_536);
  const writer = new GifWriter(bytes, WIDTH, HEIGHT, { palette: [0x001030, 0x004080, 0x0090c0, 0x80e0f0], loop: 0 });
  for (let frame = 0; frame < frameCount; frame++) {
    const crest = (x, layer) =>
      4 * layer + 1.7 * Math.sin(2 * Math.PI * ((x + (layer - 2 || 2) * frame) / frameCount + layer / 3));
    const pixels = eachPixel((x, y) => [1, 2, 3].filter((layer) => y + 0.4 > crest(x, layer)).length);
    writer.addFrame(0, 0, WIDTH, HEIGHT, pixels, { delay: 8 });
  }
  return bytes.subarray(0, writer.end());
}

mkdirSync(root('profiles/clips'), { recursive: true });
const data = Uint8Array.from(eachPixel(sunset).flat());
writeFileSync(root('profiles/clips/sunset.png'), encode({ width: WIDTH, height: HEIGHT, channels: 3, data }));
writeFileSync(root('profiles/clips/waves.gif'), waves());
