// The paper's formulas and the stream's layout, written out the slow way as the reference for the tests.
import { readStream } from '../../src/stream/read-stream.js';

/** Formula 3, with subframe 0 on as Formula 4 requires. */
export const isOn = (level, subframe) => level > 0 && subframe <= level;

export function literalPlanes(levels, width, height, layers) {
  const rowBytes = Math.ceil(width / 8);
  const planes = new Uint8Array(256 * layers * height * rowBytes);
  for (let f = 0; f < 256; f++)
    for (let k = 0; k < layers; k++)
      for (let i = 0; i < height; i++)
        for (let j = 0; j < width; j++)
          if (isOn(levels[layers * (width * i + j) + k], f))
            planes[((f * layers + k) * height + i) * rowBytes + (j >> 3)] |= 0x80 >> (j & 7);
  return planes;
}

/** One pixel's codes in the `n`th module of a drive record. */
export function codesOf({ payload, width, height, layers, bits, subframes }, n, row, column, layer) {
  const rowBytes = Math.ceil((width * bits) / 8);
  return Array.from({ length: subframes }, (_, f) => {
    const byte = payload[(((n * subframes + f) * layers + layer) * height + row) * rowBytes + ((column * bits) >> 3)];
    return (byte >> (8 - bits - ((column * bits) & 7))) & ((1 << bits) - 1);
  });
}

const count = (codes, wanted) => codes.filter((code) => code === wanted).length;

const LEVEL_OF_CODES = {
  1: (codes) => Math.max(0, count(codes, 1) - 1),
  2: ([first, second]) => first + second,
  3: (codes) => [18, 15, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0].indexOf(count(codes, 2)),
  4: (codes) => (codes.includes(3) ? 2 : codes[70] === 1 ? 0 : 1),
};

/** The `[row][column][layer]` levels of the `n`th module in a levels or drive record. */
export function levelsIn(record, n) {
  const { width, height, layers } = record;
  const size = width * height * layers;
  if (record.kind === 1) return [...record.payload.subarray(n * size, (n + 1) * size)];
  return Array.from({ length: size }, (_, at) => {
    const pixel = Math.floor(at / layers);
    return LEVEL_OF_CODES[record.scheme](codesOf(record, n, Math.floor(pixel / width), pixel % width, at % layers));
  });
}

/** The last levels of each module in a stream, by address, leaving resets out. */
export function lastLevels(bytes) {
  const latest = new Map();
  for (const record of readStream(bytes).records) {
    if (record.kind === 3 || record.flags & 2) continue;
    for (let n = 0; n < record.count; n++) latest.set(record.address + n, [record, n]);
  }
  return new Map([...latest].map(([address, [record, n]]) => [address, levelsIn(record, n)]));
}

/** What `lastLevels` should give for a grid of upright modules that shows `pixel(x, y)`. */
export function gridLevels(pixel, columns = 6, rows = 2, width = 8, height = 8) {
  return new Map(
    Array.from({ length: columns * rows }, (_, address) => [
      address,
      Array.from({ length: width * height }, (_, at) =>
        pixel(
          (address % columns) * width + (at % width),
          Math.floor(address / columns) * height + Math.floor(at / width),
        ),
      ).flat(),
    ]),
  );
}
