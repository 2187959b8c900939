import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inGrey } from '../../src/common/picture.js';
import { decodePicture, openPicture } from '../../src/files/pictures/read.js';
import { repo } from '../support/files.js';
import { jpeg } from '../support/media.js';
import { hasProgram } from '../support/processes.js';

const greysOf = (bytes) => openPicture('a.jpg', bytes, { width: 1, height: 1 }).greys();
const farthest = (a, b) => Math.max(Math.abs(a.length - b.length), ...a.map((grey, at) => Math.abs(grey - b[at])));

function expectAsInColour(bytes) {
  const { width, height, greys } = greysOf(bytes);
  const { original, frames } = decodePicture('a.jpg', bytes, { width, height });
  expect({ width, height }).toEqual(original);
  expect(farthest(greys, inGrey(frames[0].picture).greys)).toBeLessThanOrEqual(3);
}

const speckle = (x, y) => Array(3).fill((x * x * 7 + y * 53) % 256);

test.each([1, 2, 3, 4, 5, 6, 7, 8])('with EXIF orientation %i, the greys are those of the colours', (orientation) =>
  expectAsInColour(jpeg(21, 13, speckle, orientation)),
);

test.each(['restarts', 'progressive', 'one-component'])('a JPEG from libjpeg is read: %s', (kind) =>
  expectAsInColour(readFileSync(repo(`test/data/greys-${kind}.jpg`))),
);

test.skipIf(!hasProgram('ffmpeg')).each(['420', '422', '444'])("ffmpeg's yuvj%sp has ffmpeg's own greys", (form) => {
  const ffmpeg = (args, input) => spawnSync('ffmpeg', [...args.split(' '), '-'], { input }).stdout;
  const bytes = ffmpeg(`-f lavfi -i testsrc2=s=150x106 -frames 1 -pix_fmt yuvj${form}p -q:v 3 -f mjpeg`);
  const own = ffmpeg('-i - -f rawvideo', bytes).subarray(0, 150 * 106);
  expect(farthest(greysOf(bytes).greys, own)).toBeLessThanOrEqual(1);
});

test('a JPEG that has lost the end of its pixels is refused', () => {
  const whole = jpeg(64, 64, speckle);
  const cut = Buffer.concat([whole.subarray(0, -900), whole.subarray(-2)]);
  expect(() => greysOf(cut)).toThrow('a.jpg: the JPEG file is damaged or cut off');
});
