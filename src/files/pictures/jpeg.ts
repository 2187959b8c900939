import { createRequire } from 'node:module';
import type * as jpegJs from 'jpeg-js';
import { InputError } from '../../common/errors.js';
import type { Size } from '../../common/picture-fit.js';
import { blankPicture, type Picture } from '../../common/picture.js';
import { checkSize, still, type Decoded } from './decoded.js';
import { orientationOf } from './exif.js';
import { bandsOf, IrregularScan, Marker, type Segment } from './jpeg-bands.js';

// jpeg-js sets memory aside for whatever a header claims, and decodes on past the end of a file. So the segments are
// looked over here first.

/** Baseline, extended and progressive. The other frame headers are for lossless and arithmetic coding. */
const USUAL_FRAMES = [0xc0, 0xc1, 0xc2];
const OTHER_FRAMES = [0xc3, 0xc5, 0xc6, 0xc7, 0xc9, 0xca, 0xcb, 0xcd, 0xce, 0xcf];
/** Each scan is a pass over the whole picture. Encoders write about ten. */
const MAX_SCANS = 64;
const MAX_SEGMENTS = 4096;
/** Says that the components are not transformed. jpeg-js needs it for CMYK, and libjpeg assumes it. */
const PLAIN_ADOBE = Buffer.from('\xff\xee\x00\x0eAdobe\x00\x64\x00\x00\x00\x00\x00', 'latin1');

/** The next marker that starts a segment. Stuffed bytes, fill bytes and restart markers do not. */
function nextMarker(bytes: Buffer, from: number): number {
  for (let at = from; at < bytes.length - 1; at++) {
    if (bytes[at] !== 0xff) continue;
    const marker = bytes[at + 1]!;
    if (marker >= 0xc0 && marker !== 0xff && (marker < 0xd0 || marker > Marker.start)) return at;
  }
  throw new Error('it ends early');
}

function segmentsOf(bytes: Buffer): Segment[] {
  const segments: Segment[] = [];
  for (let at = nextMarker(bytes, 2); bytes[at + 1] !== Marker.end;) {
    if (at + 4 > bytes.length) throw new Error('it ends early');
    const marker = bytes[at + 1]!;
    const end = at + 2 + Math.max(2, bytes.readUInt16BE(at + 2));
    const next = nextMarker(bytes, end);
    const whole = bytes.subarray(at, marker === Marker.scan ? next : end);
    if (segments.push({ marker, body: bytes.subarray(at + 4, end), whole }) > MAX_SEGMENTS)
      throw new Error('it has too many segments');
    at = next;
  }
  return segments;
}

/** Gives the frame header, once it is known that decoding will end soon. */
function checkedFrame(segments: readonly Segment[]): Buffer {
  const unusual = (kind: string): Error =>
    new InputError(`it is ${kind} JPEG, which is not read. Save it as an ordinary JPEG or a PNG.`);
  if (segments.some(({ marker }) => OTHER_FRAMES.includes(marker))) throw unusual('a lossless or arithmetic-coded');
  const [frame, ...others] = segments.filter(({ marker }) => USUAL_FRAMES.includes(marker)).map(({ body }) => body);
  if (!frame || frame.length < 9 || others.length > 0) throw new Error('its header is not valid');
  if (frame[0] !== 8) throw unusual(`a ${frame[0]!}-bit`);
  if (![1, 3, 4].includes(frame[5]!)) throw new Error('its header is not valid');
  const [height, width] = [frame.readUInt16BE(1), frame.readUInt16BE(3)];
  checkSize(width, height);
  const scans = segments.filter(({ marker }) => marker === Marker.scan);
  if (scans.length > MAX_SCANS) throw new InputError(`the JPEG has ${scans.length} scans; the limit is ${MAX_SCANS}`);
  // Every block of 8x8 pixels takes at least one bit.
  const bits = scans.reduce((sum, { whole }) => sum + whole.length * 8, 0);
  if (bits < (width * height) / 64) throw new Error('it has fewer pixels than its header says');
  return frame;
}

function pixelsOf(parts: readonly Buffer[], isYcc: boolean): Picture {
  const plain = Buffer.concat([Buffer.of(0xff, Marker.start), ...parts, Buffer.of(0xff, Marker.end)]);
  const { decode } = createRequire(import.meta.url)('jpeg-js') as typeof jpegJs;
  const options = { useTArray: true, formatAsRGBA: false, colorTransform: isYcc, maxMemoryUsageInMB: 1024 } as const;
  try {
    const { width, height, data } = decode(plain, options);
    return { width, height, rgb: data };
  } catch (error) {
    throw new Error('its pixels cannot be decoded', { cause: error });
  }
}

/** Undefined for a picture that cannot be cut into bands. */
function pixelsByBands(segments: readonly Segment[], { width, height }: Size, isYcc: boolean): Picture | undefined {
  const picture = blankPicture(width, height);
  let at = 0;
  try {
    for (const band of bandsOf(segments)) {
      const { rgb } = pixelsOf(band, isYcc);
      picture.rgb.set(rgb, at);
      at += rgb.length;
    }
    return picture;
  } catch (error) {
    if (error instanceof IrregularScan) return undefined;
    throw error;
  }
}

/** A JPEG file, turned as its EXIF data says. */
export function decodeJpeg(bytes: Buffer): Decoded {
  const segments = segmentsOf(bytes);
  const frame = checkedFrame(segments);
  const labelled = (marker: number, label: string): Buffer | undefined =>
    segments.find((each) => each.marker === marker && each.body.toString('latin1', 0, label.length) === label)?.body;
  const componentNames = String.fromCharCode(...[6, 9, 12].map((at) => frame[at] ?? 0));
  const adobeTransform = labelled(Marker.adobe, 'Adobe')?.[11];
  const isUnmarkedCmyk = frame[5] === 4 && adobeTransform === undefined;
  const isYcc = adobeTransform === undefined ? !isUnmarkedCmyk && componentNames !== 'RGB' : adobeTransform !== 0;

  const exif = labelled(Marker.exif, 'Exif\0') ?? Buffer.alloc(0);
  const stored = { width: frame.readUInt16BE(3), height: frame.readUInt16BE(1) };
  return still(stored, orientationOf(exif.subarray(6)), () => {
    const needed = segments.filter(({ marker }) => marker < 0xe0 || marker === Marker.adobe);
    if (isUnmarkedCmyk) needed.unshift({ marker: Marker.adobe, body: PLAIN_ADOBE.subarray(4), whole: PLAIN_ADOBE });
    const parts = needed.map(({ whole }) => whole);
    return pixelsByBands(needed, stored, isYcc) ?? pixelsOf(parts, isYcc);
  });
}
