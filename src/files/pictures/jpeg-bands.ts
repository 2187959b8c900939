// jpeg-js takes 20 bytes for each pixel, so a camera's photograph is cut into bands, each a small JPEG with the same
// pixels. A block's mean (its DC coefficient) is coded as a step from the last, so those are written anew for each band.

export const Marker = {
  huffman: 0xc4,
  start: 0xd8,
  end: 0xd9,
  scan: 0xda,
  restartEvery: 0xdd,
  exif: 0xe1,
  adobe: 0xee,
} as const;

export interface Segment {
  readonly marker: number;
  readonly body: Buffer;
  /** With its marker, and for a scan, the coded data after it. */
  readonly whole: Buffer;
}

const SEQUENTIAL_FRAMES = [0xc0, 0xc1];
const BAND_PIXELS = 250_000;
const CODE_BITS = 16;
/** The bands' own table for steps, in which a step of `n` bits has the four-bit code `n`. */
const STEP_SIZES = Array.from({ length: 15 }, (_, size) => size);
const STEP_TABLE = [0, 0, 0, 0, STEP_SIZES.length, ...Array<number>(12).fill(0), ...STEP_SIZES];

/** The coded data is not as it should be. */
export class IrregularScan extends Error {}

/** By their class and number: for any 16 bits, the length of the code that they start with, then its symbol. */
function huffmanTables(segments: readonly Segment[]): Map<number, Uint16Array> {
  const bodies = new Map<number, Buffer>();
  for (const { body } of segments.filter(({ marker }) => marker === Marker.huffman)) {
    for (let at = 0, end; at < body.length; at = end) {
      end = body.subarray(at + 1, at + 17).reduce((sum, count) => sum + count, at + 17);
      bodies.set(body[at]!, body.subarray(at + 1, end));
    }
  }
  const expanded = (body: Buffer): Uint16Array => {
    const table = new Uint16Array(1 << CODE_BITS);
    for (let length = 1, first = 0, symbol = CODE_BITS; length <= CODE_BITS; length++)
      for (let count = body[length - 1]!; count > 0; count--)
        table.fill((length << 8) | body[symbol++]!, first, (first += 1 << (CODE_BITS - length)));
    return table;
  };
  return new Map([...bodies].map(([id, body]) => [id, expanded(body)]));
}

/** Reads a scan's bits, and writes a band's. In both, each byte 0xff is followed by a 0. */
class BitCopier {
  readonly #from: Buffer;
  #at = 0;
  #read = 0;
  #readCount = 0;
  /** The zeros that have been made up since a marker, or the end, was met. */
  #madeUp = 0;
  #to = Buffer.allocUnsafe(65_536);
  #length = 0;
  #written = 0;
  #writtenCount = 0;

  constructor(from: Buffer) {
    this.#from = from;
  }

  /** The entry of a table for the next code, which is not yet taken. */
  lookUp(table: Uint16Array): number {
    this.#fill();
    const entry = table[(this.#read >>> (this.#readCount - CODE_BITS)) & 0xffff]!;
    if (entry === 0) throw new IrregularScan();
    return entry;
  }

  take(count: number): number {
    this.#fill();
    if (count > CODE_BITS || (this.#readCount -= count) < this.#madeUp) throw new IrregularScan();
    return (this.#read >>> this.#readCount) & ((1 << count) - 1);
  }

  passRestart(): void {
    this.#fill();
    const isAtMarker = this.#readCount - this.#madeUp < 8 && (this.#from[this.#at + 1]! & 0xf8) === 0xd0;
    if (!isAtMarker) throw new IrregularScan();
    this.#at += 2;
    this.#readCount = this.#madeUp = 0;
  }

  put(bits: number, count: number): void {
    if (this.#length + 6 > this.#to.length) this.#to = Buffer.concat([this.#to], 2 * this.#to.length);
    this.#written = (this.#written << count) | bits;
    for (this.#writtenCount += count; this.#writtenCount >= 8;) {
      const byte = (this.#written >>> (this.#writtenCount -= 8)) & 255;
      this.#to[this.#length++] = byte;
      if (byte === 0xff) this.#to[this.#length++] = 0;
    }
  }

  /** What has been put since the last call. The next `put` writes over it. */
  endBand(): Buffer {
    this.put(0, (8 - this.#writtenCount) % 8);
    const band = this.#to.subarray(0, this.#length);
    this.#length = 0;
    return band;
  }

  #fill(): void {
    for (const from = this.#from; this.#readCount < CODE_BITS; this.#readCount += 8) {
      const isData = this.#at < from.length && (from[this.#at] !== 0xff || from[this.#at + 1] === 0);
      const byte = isData ? from[this.#at]! : 0;
      if (isData) this.#at += byte === 0xff ? 2 : 1;
      else this.#madeUp += 8;
      this.#read = (this.#read << 8) | byte;
    }
  }
}

interface Component {
  readonly blocks: number;
  readonly steps: Uint16Array;
  readonly details: Uint16Array;
  /** The last block's mean, as the scan and as the band have it. */
  mean: number;
  bandMean: number;
}

function copyBlock(bits: BitCopier, component: Component): void {
  const code = bits.lookUp(component.steps);
  bits.take(code >> 8);
  const size = code & 255;
  const coded = bits.take(size);
  component.mean += size === 0 || coded >> (size - 1) ? coded : coded - (1 << size) + 1;
  const step = component.mean - component.bandMean;
  const newSize = 32 - Math.clz32(Math.abs(step));
  if (newSize >= STEP_SIZES.length) throw new IrregularScan();
  bits.put(newSize, 4);
  bits.put(step < 0 ? step + (1 << newSize) - 1 : step, newSize);
  component.bandMean = component.mean;
  for (let place = 1; place < 64; place++) {
    const entry = bits.lookUp(component.details);
    const zeros = (entry >> 4) & 15;
    const length = entry & 15;
    bits.put(bits.take(entry >> 8), entry >> 8);
    if (length === 0 && zeros < 15) return;
    bits.put(bits.take(length), length);
    place += zeros;
  }
}

function segment(marker: number, body: Uint8Array | number[]): Buffer {
  const length = body.length + 2;
  return Buffer.of(0xff, marker, length >> 8, length & 255, ...body);
}

/**
 * The segments of each band's file, from the top. Throws an IrregularScan for a picture that must be decoded whole: one
 * that is progressive, or has any other form than a camera's, or is damaged.
 */
export function* bandsOf(segments: readonly Segment[]): Generator<Buffer[], void> {
  const [scan, before] = [segments.at(-1)!, segments.slice(0, -1)];
  const frame = before.find(({ marker }) => SEQUENTIAL_FRAMES.includes(marker));
  const isOneScan = scan.marker === Marker.scan && before.every(({ marker }) => marker !== Marker.scan);
  if (!frame || !isOneScan || scan.body[0] !== frame.body[5]) throw new IrregularScan();
  const tables = huffmanTables(before);
  const [frameBody, scanBody] = [Buffer.from(frame.body), Buffer.from(scan.body)];
  const unit = { width: 8, height: 8 };
  const components = Array.from({ length: scanBody[0]! }, (_, index): Component => {
    const [sampling, numbers] = [frameBody[7 + 3 * index]!, scanBody[2 + 2 * index]!];
    const [across, down] = [sampling >> 4, sampling & 15];
    const [steps, details] = [tables.get(numbers >> 4), tables.get(16 | (numbers & 15))];
    const isUsual = [across, down].every((factor) => (scanBody[0] === 1 ? [1] : [1, 2, 4]).includes(factor));
    if (!steps || !details || !isUsual || frameBody[6 + 3 * index] !== scanBody[1 + 2 * index])
      throw new IrregularScan();
    scanBody[2 + 2 * index] = numbers & 15;
    [unit.width, unit.height] = [Math.max(unit.width, 8 * across), Math.max(unit.height, 8 * down)];
    return { blocks: across * down, steps, details, mean: 0, bandMean: 0 };
  });
  const restarts = before.findLast(({ marker }) => marker === Marker.restartEvery)?.body;
  const unitsBetweenRestarts = restarts ? (restarts[0]! << 8) | restarts[1]! : 0;
  const kept = before.filter((each) => each !== frame && each.marker !== Marker.restartEvery).map(({ whole }) => whole);
  const [height, width] = [frameBody.readUInt16BE(1), frameBody.readUInt16BE(3)];
  const bandHeight = Math.ceil(BAND_PIXELS / width / unit.height) * unit.height;
  const bits = new BitCopier(scan.whole.subarray(4 + scan.body.length));
  for (let top = 0, units = 0; top < height; top += bandHeight) {
    const rows = Math.min(bandHeight, height - top);
    for (const component of components) component.bandMean = 0;
    for (const end = units + Math.ceil(rows / unit.height) * Math.ceil(width / unit.width); units < end; units++) {
      if (units > 0 && unitsBetweenRestarts > 0 && units % unitsBetweenRestarts === 0) {
        bits.passRestart();
        for (const component of components) component.mean = 0;
      }
      for (const component of components)
        for (let block = 0; block < component.blocks; block++) copyBlock(bits, component);
    }
    frameBody.writeUInt16BE(rows, 1);
    const headers = [segment(frame.marker, frameBody), segment(Marker.huffman, STEP_TABLE)];
    yield [...kept, ...headers, segment(Marker.scan, scanBody), bits.endBand()];
  }
}
