import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { openFile } from '../../../src/files/open.js';
import { readSequence } from '../../../src/files/sequence/read.js';
import { hasShared, shared } from '../../support/files.js';
import { gridLevels, lastLevels } from '../../support/literal.js';
import { changesIn, fseq, PACKERS, playOn, renderOf, saved, storedZstd } from '../../support/media.js';
import { hasProgram } from '../../support/processes.js';
import { seeded, stage } from '../../support/stage.js';
import { knownPixel, makeWall, paint } from '../../support/walls.js';

const flat = (count, channels = 768) => Array.from({ length: count }, (_, n) => Buffer.alloc(channels, n + 1));
const framesIn = (path) => [...readSequence(path, openFile(path)).frames];
const PICTURE = Buffer.from(paint(16, 16).rgb);
const rasterWall = (input = {}) => makeWall({ patch: { layout: 'raster' }, input });

test.each([
  ['version 1', { version: 1 }],
  ['raw', {}],
  ['zlib', { packer: PACKERS.zlib }],
  ['zstd', { packer: PACKERS['stored zstd'] }],
])('%s: each frame is shown at its time', async (_, options) => {
  const expected = flat(8).map((_, n) => [n * 3, `${n + 1}`]);
  const file = fseq(flat(8), options);
  expect(changesIn(await renderOf(makeWall(), file))).toEqual(expected);
  expect(changesIn(await renderOf(makeWall(), gzipSync(file)))).toEqual(expected);
});

test('an index of more than 255 blocks', () => {
  const frames = flat(300, 3);
  expect(framesIn(saved(fseq(frames, { packer: PACKERS.zlib, perBlock: 1 })))).toEqual(frames);
});

test.skipIf(!hasProgram('zstd')).each([['-1'], ['-19', '--no-check'], ['--stream-size=300000']])(
  'blocks that zstd %s packed',
  (...flags) => {
    const random = seeded(4);
    const noise = () => Buffer.from(Array.from({ length: 100_000 }, (_, at) => (at % 900 < 300 ? random() * 16 : at)));
    const frames = [noise(), Buffer.alloc(100_000, 5), noise(), ...flat(3, 100_000)];
    const packer = [1, (input) => execFileSync('zstd', ['-c', ...flags], { input })];
    expect(Buffer.concat(framesIn(saved(fseq(frames, { packer })))).equals(Buffer.concat(frames))).toBe(true);
  },
);

test.skipIf(!hasShared || !hasProgram('zstd'))('a sequence that xLights wrote unpacks as zstd unpacks it', () => {
  const path = shared('third-party/samples/xlights/Funk Ad.fseq');
  const file = readFileSync(path);
  const theirs = execFileSync('zstd', ['-dc'], { input: file.subarray(file.readUInt16LE(4)) });
  expect([theirs.length, Buffer.concat(framesIn(path)).equals(theirs)]).toEqual([789_504, true]);
});

test.each([
  ['the whole show', [], Buffer.concat([Buffer.alloc(3000, 9), PICTURE, Buffer.alloc(50, 9)])],
  ['one sparse range', [[3000, 768]], PICTURE],
  [
    'ranges out of order, among those of other props',
    [
      [3400, 368],
      [0, 10],
      [2990, 410],
    ],
    Buffer.concat([PICTURE.subarray(400), Buffer.alloc(20, 9), PICTURE.subarray(0, 400)]),
  ],
])('input.ddpOffset finds the wall in %s', async (_, ranges, frame) => {
  const stream = await renderOf(rasterWall({ ddpOffset: 3000 }), fseq([frame], { ranges, packer: PACKERS.zlib }));
  expect([lastLevels(stream), stream.messages]).toEqual([gridLevels(knownPixel, 2, 2), []]);
});

test('a sequence that misses the wall is refused with the offset to set', async () => {
  await expect(renderOf(rasterWall(), fseq([PICTURE], { ranges: [[3000, 768]] }))).rejects.toThrow(
    /holds channels 3001-3768, and the wall takes 1-768.*input.ddpOffset.*perhaps 3000/,
  );
});

test.each([
  ['rgb', 255],
  ['cmy', 0],
])('in %s, what a short sequence lacks is dark, and that is said', async (mode, white) => {
  const stream = await renderOf(makeWall({ patch: { mode } }), fseq([Buffer.alloc(192, white)]));
  expect(lastLevels(stream)).toEqual(gridLevels((x, y) => Array(3).fill(x < 8 && y < 8 ? 255 : 0), 2, 2));
  expect(stream.messages).toEqual([expect.stringMatching(/holds channels 1-192.*part of the wall stays dark/)]);
});

test('--play shows every frame whole, and loops with no gap', () => {
  const rig = playOn(stage(), fseq(flat(4), { packer: PACKERS.zlib, stepMs: 25 }), { forMs: 1000, loops: true });
  expect(rig.looks).toEqual(
    Array.from({ length: 40 }, (_, n) =>
      Array(3)
        .fill((n % 4) + 1)
        .join(),
    ),
  );
});

test('damage part-way stops playback on the last whole frame, or sends a loop round', () => {
  const file = fseq(flat(6), { packer: PACKERS['stored zstd'] });
  file[file.lastIndexOf(Buffer.of(0x28, 0xb5))] = 0;
  const rig = playOn(stage(), file, { forMs: 500 });
  expect([rig.look, rig.notices.at(-1).message]).toEqual([
    '3,3,3',
    expect.stringMatching(/after 3 of 6 frames, its packed data is damaged/),
  ]);

  const looped = playOn(stage(), file, { forMs: 370, loops: true });
  expect(looped.looks.map((look) => look[0]).join('')).toBe('123123123');
  expect(looped.notices.filter(({ event }) => event === 'playback-damaged')).toHaveLength(1);
});

function changed(change, options = { packer: PACKERS.zlib }) {
  const file = fseq(flat(6), options);
  change(file);
  return file;
}

test.each([
  ['cut off', fseq(flat(6)).subarray(0, 2000), /it has 2,000 bytes, and its header promises 4,652/],
  ['cut off in its header', fseq(flat(6)).subarray(0, 20), /ends in its header/],
  ['of version 3', changed((file) => (file[7] = 3)), /version 3.0/],
  ['packed some other way', changed((file) => (file[20] = 5)), /type 5/],
  ['without frames', changed((file) => file.writeUInt32LE(0, 14)), /no frames/],
  ['without a frame time', changed((file) => (file[18] = 0)), /0 ms/],
  ['of 4 billion channels', changed((file) => file.writeUInt32LE(4e9, 10)), /limit is 16,777,216 channels/],
  ['of 4 billion frames', changed((file) => file.writeUInt32LE(4e9, 14)), /limit is 24 hours/],
  ['with a huge block', changed((file) => file.writeUInt32LE(1e6, 14)), /limit is 256 MB/],
  ['with a wrong checksum', changed((file) => (file[file.length - 1] ^= 1)), /packed data is damaged/],
  ['with ranges of another size', fseq(flat(1), { ranges: [[0, 700]] }), /ranges have 700 channels/],
  ['with a huge zstd window', fseq(flat(1), { packer: [1, (bytes) => storedZstd(bytes, 30)] }), /limit of 32 MB/],
  [
    'whose block unpacks to 13 GB',
    fseq(flat(1), { packer: [1, () => Buffer.from(`28b52ffd0038${'02001000'.repeat(100_000)}03001000`, 'hex')] }),
    /more frames than its index says/,
  ],
])('a sequence %s is refused', async (_, content, message) => {
  await expect(renderOf(makeWall(), content)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});
