// omggif trusts its input: a wrong code makes it loop for ever, and a frame of the wrong length makes it print on
// standard output. These checks come first.

const Introducer = { extension: 0x21, frame: 0x2c } as const;
const TABLE_SIZE = 4096;

const paletteBytes = (flags = 0): number => (flags & 0x80 ? 3 << ((flags & 7) + 1) : 0);

function afterSubBlocks(bytes: Buffer, start: number): number {
  let at = start;
  while (at < bytes.length && bytes[at] !== 0) at += bytes[at]! + 1;
  if (at >= bytes.length) throw new Error('it ends early');
  return at + 1;
}

/** Counts frames without keeping anything of them, and gives the length of the file without what may trail it. */
export function surveyGif(bytes: Buffer): { frameCount: number; length: number } {
  let frameCount = 0;
  for (let at = 13 + paletteBytes(bytes[10]); ;) {
    if (bytes[at] === Introducer.extension) at = afterSubBlocks(bytes, at + 2);
    else if (bytes[at] === Introducer.frame) {
      at = afterSubBlocks(bytes, at + 11 + paletteBytes(bytes[at + 9]));
      frameCount++;
    } else if (at >= bytes.length || [0x3b, 0].includes(bytes[at]!)) return { frameCount, length: at };
    else throw new Error(`byte ${at} starts no block`);
  }
}

/** How many pixels the LZW codes from `start` stand for. Throws at a code that the table does not yet have. */
export function codedPixels(bytes: Buffer, start: number): number {
  const rootBits = bytes[start]!;
  if (rootBits < 1 || rootBits > 8) throw new Error('a frame has a wrong code size');
  const clear = 1 << rootBits;
  const lengths = new Uint16Array(TABLE_SIZE).fill(1, 0, clear);
  let [codeBits, nextCode, lastLength] = [rootBits + 1, clear + 2, 0];
  let [bits, bitCount, pixels] = [0, 0, 0];
  for (let block = start + 1; bytes[block]; block += bytes[block]! + 1) {
    for (let at = block + 1; at <= block + bytes[block]!; at++) {
      bits |= bytes[at]! << bitCount;
      for (bitCount += 8; bitCount >= codeBits;) {
        const code = bits & ((1 << codeBits) - 1);
        bits >>= codeBits;
        bitCount -= codeBits;
        if (code === clear + 1) return pixels;
        if (code === clear) {
          [codeBits, nextCode, lastLength] = [rootBits + 1, clear + 2, 0];
          continue;
        }
        if (lastLength > 0 && nextCode < TABLE_SIZE) {
          lengths[nextCode++] = lastLength + 1;
          if (nextCode >= 1 << codeBits && codeBits < 12) codeBits++;
        }
        if (code >= nextCode) throw new Error('a frame holds a wrong code');
        lastLength = lengths[code]!;
        pixels += lastLength;
      }
    }
  }
  return pixels;
}
