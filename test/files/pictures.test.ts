import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import jpegJs from 'jpeg-js';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { decodePicture } from '../../src/files/pictures/read.js';
import { scratch } from '../support/files.js';
import { gif, jpeg, png } from '../support/media.js';
import { hasProgram } from '../support/processes.js';
import { seeded } from '../support/random.js';

const bytesOf = ({ rgb }) => (rgb instanceof Uint16Array ? Array.from(rgb, (v) => Math.round(v / 257)) : [...rgb]);
const framesOf = (content, width, height, fitting?) =>
  decodePicture('in', content, { width, height }, fitting).frames.map(({ picture }) => bytesOf(picture));
const redsOf = (...args) => framesOf(...args).map((rgb) => rgb.filter((_, at) => at % 3 === 0));

describe('fitting', () => {
  test('equal borders stay equal when 64 columns become 48', () => {
    const [reds] = redsOf(
      png(64, 16, (x) => [x === 0 || x === 63 ? 240 : 0]),
      48,
      16,
    );
    expect([reds[0], reds[1], reds[46], reds[47]]).toEqual([180, 0, 0, 180]);
  });

  test.each([
    [7, 5],
    [48, 16],
    [13, 40],
  ])('the mean is kept at %ix%i', (width, height) => {
    const pixel = (x, y) => [(x * x * 7 + y * 31) % 256];
    const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
    const picture = png(31, 23, pixel);
    expect(mean(redsOf(picture, width, height)[0])).toBeCloseTo(mean(redsOf(picture, 31, 23)[0]), 0);
  });

  test.each([
    [{}, [10, 10, 20, 20, 10, 10, 20, 20].map((v, at) => v + (at < 4 ? 0 : 100))],
    [{ fit: 'contain' }, [0, 10, 20, 0, 0, 110, 120, 0]],
    [{ fit: 'contain', background: '#f80' }, [255, 10, 20, 255, 255, 110, 120, 255]],
  ])('a square on a wide wall, with %j', (fitting, expected) => {
    expect(
      redsOf(
        png(2, 2, (x, y) => [10 + x * 10 + y * 100]),
        4,
        2,
        fitting,
      ),
    ).toEqual([expected]);
  });

  test('cover keeps the middle', () => {
    expect(
      redsOf(
        png(2, 6, (x, y) => [x + y * 10]),
        2,
        2,
        { fit: 'cover' },
      ),
    ).toEqual([[20, 21, 30, 31]]);
  });

  test.each(['ff8000', '#FF8000', '255, 128, 0'])('the background %s shows through transparency', (background) => {
    const picture = png(2, 1, (x) => [0, 0, 255, x * 51]);
    expect(framesOf(picture, 2, 1, { background })).toEqual([[255, 128, 0, 204, 102, 51]]);
  });

  test('a fit or a colour that is not one is refused', () => {
    const picture = png(1, 1, () => [0]);
    expect(() => framesOf(picture, 1, 1, { fit: 'zoom' })).toThrow(/contain, cover, stretch/);
    expect(() => framesOf(picture, 1, 1, { background: '300,0,0' })).toThrow(/not a colour/);
  });
});

describe('JPEG', () => {
  // Stored as 1 2 3 over 4 5 6. EXIF names the sides on which the first row and the first column are seen.
  const patches = (x, y) => Array(3).fill(40 * (1 + (x >> 3) + 3 * (y >> 3)));
  test.each([
    [1, '123456'],
    [2, '321654'],
    [3, '654321'],
    [4, '456123'],
    [5, '142536'],
    [6, '415263'],
    [7, '635241'],
    [8, '362514'],
  ])('orientation %i is seen as %s', (orientation, seen) => {
    const size = orientation < 5 ? [3, 2] : [2, 3];
    for (const order of ['MM', 'II']) {
      const [reds] = redsOf(jpeg(24, 16, patches, orientation, order), ...size);
      expect(reds.map((red) => Math.round(red / 40)).join('')).toBe(seen);
    }
  });

  // One flat block of four components, stored as 255, 128, 0 and 255. Stored inverted, as is usual, that is orange.
  const cmyk = (adobe) =>
    Buffer.from(
      `ffd8 ${adobe} ffdb004300${'08'.repeat(64)} ffc00014 08 0008 0008 04 011100 021100 031100 041100
      ffc40016 00 0003${'00'.repeat(14)} 000708 ffc40014 10 01${'00'.repeat(15)} 00
      ffda000e 04 0100 0200 0300 0400 003f00 7f84fe7fbf ffd9`.replace(/\s/g, ''),
      'hex',
    );
  test.each([
    ['with', 'ffee000e 41646f6265 0064 0000 0000 00'],
    ['without', ''],
  ])("CMYK is read %s Adobe's marker", (_, adobe) => {
    expect(framesOf(cmyk(adobe), 1, 1)).toEqual([[255, 128, 0]]);
  });
});

describe.skipIf(!hasProgram('cjpeg'))("a large JPEG from libjpeg's cjpeg", () => {
  const size = { width: 1001, height: 301 };
  const random = seeded(1);
  const rgb = Uint8Array.from({ length: size.width * size.height * 3 }, (_, at) => at / 23 + random() * 30);
  const input = Buffer.concat([Buffer.from(`P6 ${size.width} ${size.height} 255\n`), rgb]);
  const written = (options) => execFileSync('cjpeg', options.split(' '), { input });
  const read = (file) => decodePicture('in', file, size).frames[0].picture.rgb;

  test.each([
    ['-sample 2x2', 2],
    ['-sample 2x1 -restart 7B -optimize', 2],
    ['-sample 1x1 -restart 1 -quality 100', 2],
    ['-grayscale', 2],
    ['-progressive', 1],
  ])('with %s is decoded in %i parts, to the pixels of the whole', (options, parts) => {
    const file = written(options);
    const whole = jpegJs.decode(file, { useTArray: true, formatAsRGBA: false }).data;
    const decode = vi.spyOn(jpegJs, 'decode');
    onTestFinished(() => decode.mockRestore());
    expect([Buffer.compare(read(file), whole), decode.mock.calls.length]).toEqual([0, parts]);
  });

  test('is refused if a stretch of it is missing', () => {
    const file = written('-sample 2x2');
    expect(() => read(Buffer.concat([file.subarray(0, -9000), file.subarray(-2)]))).toThrow(/damaged or cut off/);
  });
});

test('a PNG is turned by its EXIF data too', () => {
  const plain = png(2, 1, (x) => [x + 1]);
  const body = Buffer.concat([Buffer.from('eXIf'), jpeg(8, 8, () => [0], 8).subarray(12, 38)]);
  const chunk = Buffer.concat([Buffer.of(0, 0, 0, 26), body, Buffer.alloc(4)]);
  chunk.writeUInt32BE(crc32(body), 34);
  expect(redsOf(Buffer.concat([plain.subarray(0, 33), chunk, plain.subarray(33)]), 1, 2)).toEqual([[2, 1]]);
});

describe('GIF', () => {
  const PALETTE = [0x000000, 0x010000, 0x020000, 0x030000];
  test('frames are laid over each other, and taken away as each says', () => {
    const frames = [
      { pixels: 1 },
      { x: 1, w: 2, pixels: [2, 0], transparent: 0, disposal: 3 },
      { x: 2, w: 1, pixels: 3, disposal: 2 },
      { w: 1, pixels: 2 },
    ];
    expect(redsOf(gif(3, 1, PALETTE, frames), 3, 1, { background: '9,0,0' })).toEqual([
      [1, 1, 1],
      [1, 2, 1],
      [1, 1, 3],
      [2, 1, 9],
    ]);
  });

  test('a delay of 0 or 10 ms is 100 ms, as in a browser', () => {
    const { frames } = decodePicture(
      'in',
      gif(
        1,
        1,
        PALETTE,
        [0, 1, 2, 350].map((delay) => ({ pixels: 1, delay })),
      ),
      { width: 1, height: 1 },
    );
    expect(frames.map(({ durationMs }) => durationMs)).toEqual([100, 100, 20, 3500]);
  });
});

describe.skipIf(!hasProgram('ffmpeg'))('against ffmpeg', () => {
  const ffmpeg = (...args) => execFileSync('ffmpeg', ['-v', 'error', ...args]);
  function both(name, source, ...args) {
    const path = scratch()(name);
    ffmpeg('-f', 'lavfi', '-i', `${source}=size=50x30:rate=10`, ...args, path);
    const theirs = ffmpeg('-i', path, '-fps_mode', 'passthrough', '-f', 'rawvideo', '-pix_fmt', 'rgb24', '-');
    return [framesOf(readFileSync(path), 50, 30).flat(), [...theirs]];
  }

  test.each(['yuvj420p', 'yuvj444p'])('its JPEG in %s', (format) => {
    const [ours, theirs] = both('a.jpg', 'testsrc', '-frames:v', '1', '-q:v', '2', '-pix_fmt', format);
    expect(ours.reduce((sum, value, at) => sum + Math.abs(value - theirs[at]), 0) / theirs.length).toBeLessThan(2);
  });

  test('its animated GIF, which stores only what changes', () => {
    const [ours, theirs] = both('a.gif', 'testsrc', '-frames:v', '6');
    expect([ours.length, Buffer.from(ours).equals(Buffer.from(theirs))]).toEqual([6 * 50 * 30 * 3, true]);
  });
});
