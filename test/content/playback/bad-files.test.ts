import { gzipSync } from 'node:zlib';
import { writeFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { expect, test, vi } from 'vitest';
import { InputError } from '../../../src/index.js';
import { wallFrames } from '../../../src/content/playback/frame-channels.js';
import { FileOpener } from '../../../src/content/playback/file-opener.js';
import { runSteps } from '../../../src/common/steps.js';
import { fseq, gif, ipPackets, jpeg, PACKERS, png, rawPcap, renderOf, saved } from '../../support/media.js';
import { ddp, seeded } from '../../support/stage.js';
import { knownPixel, makeWall, paint } from '../../support/walls.js';

const bytes = (text) => Buffer.from(text, 'latin1');
const JPEG = jpeg(16, 16, knownPixel, 6);
const GIF = gif(
  8,
  8,
  [0, 0xff, 0xff00, 0xff0000],
  [1, 2].map((n) => ({ delay: 5, pixels: [...Array(64).keys()].map((at) => (at * n) % 4) })),
);

function patched(file, at, hex) {
  const copy = Buffer.from(file);
  copy.write(hex, at, 'hex');
  return copy;
}
const frameHeader = JPEG.indexOf(Buffer.of(0xff, 0xc0));

test.each([
  ['an empty file', '', /an empty file/],
  ['WebP', bytes('RIFF\x24\0\0\0WEBPVP8 '), /a WebP picture.*Save it as a PNG, JPEG or GIF/],
  ['HEIC', bytes('\0\0\0\x18ftypheic\0\0\0\0'), /a HEIC picture/],
  ['a video', bytes('\0\0\0\x18ftypisom\0\0\0\0'), /an MP4 video/],
  ['a drawing', '<?xml version="1.0"?>\n<svg width="4">', /an SVG drawing/],
  ['a saved web page', '<!DOCTYPE html><html>', /a web page/],
  ['an xLights project', '<?xml version="1.0"?>\n<xsequence BaseChannel="0">', /use the .fseq file/],
  ['a profile', 'panel: ewd-cmy\n', /a wall profile/],
  ['a zip', zipSync({ 'a.png': bytes('a') }), /a zip archive.*Unpack it/],
  ['a gzipped WebP', gzipSync(bytes('RIFF\x24\0\0\0WEBPVP8 ')), /a WebP picture/],
  ['a cut gzipped picture', gzipSync(JPEG).subarray(0, 300), /gzip file is cut off/],
  ['a cut JPEG', JPEG.subarray(0, -40), /JPEG file is damaged or cut off/],
  ['a 12-bit JPEG', patched(JPEG, frameHeader + 4, '0c'), /12-bit JPEG/],
  ['a JPEG of 65,000 pixels a side', patched(JPEG, frameHeader + 5, 'fde8fde8'), /limit is 32 million pixels/],
  ['a JPEG that claims 25 million pixels', patched(JPEG, frameHeader + 5, '13881388'), /fewer pixels than its header/],
  ['a GIF of 65,000 pixels a side', patched(GIF, 6, 'e8fde8fd'), /limit is 32 million pixels/],
  ['a GIF of too many frames', gif(1, 1, [0, 1], Array(10_001).fill({ pixels: 0 })), /limit is 10,000 frames/],
  [
    'a large, long GIF',
    patched(gif(1, 1, [0, 1], Array(99).fill({ pixels: 0 })), 6, '88138813'),
    /250 million pixels in all/,
  ],
])('%s is named for what it is', async (_, content, message) => {
  await expect(renderOf(makeWall(), content)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});

const FRAMES = [0, 1, 2, 3].map((n) => Buffer.from(paint(16, 16, (x, y) => [x, y, n]).rgb));
const CAPTURE = rawPcap(
  FRAMES.flatMap((frame, id) =>
    ipPackets(4048, ddp(0, frame.subarray(0, 60), true), { size: 32, id }).map((packet) => [id * 25, packet]),
  ),
);
/** 768 bytes that count from 0 to 15 over and over, as zstd 1.5 packs them. */
const ZSTD = Buffer.from('28b52ffd0458bd000080000102030405060708090a0b0c0d0e0f0100da4d35979c372128', 'hex');

test.each([
  ['JPEG', JPEG],
  ['GIF', GIF],
  ['PNG', png(8, 8, knownPixel)],
  [
    'sparse zlib sequence',
    fseq(FRAMES, {
      packer: PACKERS.zlib,
      ranges: [
        [0, 700],
        [700, 68],
      ],
    }),
  ],
  ['zstd sequence', fseq(FRAMES, { packer: [1, () => ZSTD], perBlock: 1 })],
  ['fragmented capture', CAPTURE],
  ['gzipped capture', gzipSync(CAPTURE)],
])('a %s with random damage is read or refused, and nothing else', (_, good) => {
  const wall = makeWall();
  const random = seeded(Number(process.env.SEED ?? 1));
  const below = (limit) => Math.floor(random() * limit);
  const path = saved('');
  const printed = vi.spyOn(console, 'log');
  function outcomeOf(content) {
    writeFileSync(path, content);
    let show;
    try {
      show = runSteps(new FileOpener().open(path, { target: wall, notify: () => undefined }));
      const channelsOf = wallFrames(path, wall, {}, () => undefined);
      for (const item of show.items()) if (!item.payload) channelsOf(item);
      return 'read';
    } catch (error) {
      if (!(error instanceof InputError) || !error.message.startsWith(path)) throw error;
      return 'refused';
    } finally {
      show?.close();
    }
  }
  expect(outcomeOf(good)).toBe('read');
  const outcomes = Array.from({ length: Number(process.env.FUZZ_RUNS ?? 200) }, () => {
    const bad = Buffer.from(good.subarray(0, random() < 0.2 ? below(good.length) : undefined));
    for (let n = below(3); n >= 0; n--) bad[below(random() < 0.5 ? 64 : bad.length)] = [0, 255, below(256)][below(3)];
    return outcomeOf(bad);
  });
  expect([outcomes.includes('refused'), printed.mock.calls]).toEqual([true, []]);
});
