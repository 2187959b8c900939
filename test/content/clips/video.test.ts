import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { seenAt } from '../../engine/seen.js';
import { clipStage, hasFfmpeg, madeByFfmpeg } from '../../support/clips.js';
import { scratch } from '../../support/files.js';
import { changesIn, renderOf } from '../../support/media.js';
import { makeWall } from '../../support/walls.js';

const H264 = ['-c:v', 'libx264', '-preset', 'ultrafast', '-pix_fmt', 'yuv420p'];
/** Frame N is the grey 10 + 7 N, stored without loss. */
const counting = (rate, frames) =>
  madeByFfmpeg(
    'a.mkv',
    `color=black:16x16:r=${rate},format=gray,geq=lum=10+7*N`,
    '-frames:v',
    `${frames}`,
    '-c:v',
    'ffv1',
  );
const greys = (count) => Array.from({ length: count }, (_, frame) => 10 + 7 * frame);
const near = (colour) =>
  colour.map((value) => expect.toSatisfy((seen) => Math.abs(seen - value) <= 3, `near ${value}`));
const started = (clip, content, keys) =>
  clipStage({ clip: { file: 'input', ...clip } }, keys, { input: content })
    .play('clip')
    .until((rig) => rig.clips.playing);

describe.skipIf(!hasFfmpeg)('with ffmpeg', () => {
  test.each([
    ['untagged HD', '1280x720', 'bt709', 'unknown'],
    ['untagged SD', '640x480', 'bt601', 'unknown'],
    ['HD that is tagged as BT.601', '1280x720', 'bt601', 'smpte170m'],
    ['SD that is tagged as BT.709', '640x480', 'bt709', 'bt709'],
  ])('the colours of %s are right', async (_, size, matrix, tag) => {
    const source = `color=0x20c040:${size}:d=0.1,format=rgb24,scale=out_color_matrix=${matrix},format=yuv420p,setparams=colorspace=${tag}`;
    const rig = await started({}, madeByFfmpeg('a.mp4', source, ...H264, '-colorspace', tag));
    expect(seenAt(rig, 8, 8)).toEqual(near([32, 192, 64]));
  });

  test.each(['a.webm', 'a.avi', 'a.ts', 'a.mpg', 'a.mov', 'a.bmp', 'a.tiff', 'a.webp'])('%s is read', async (name) => {
    const options = /bmp|tiff|webp/.test(name) ? ['-frames:v', '1'] : [];
    const rig = await started({}, madeByFfmpeg(name, 'color=0x20c040:64x64:d=0.2', ...options));
    expect(seenAt(rig, 8, 8)).toEqual(near([32, 192, 64]));
  });

  test.each([
    ['a.webm', 'yuva420p', '-c:v libvpx-vp9'],
    ['a.webm', 'yuva420p', '-c:v libvpx -auto-alt-ref 0'],
    ['a.mov', 'yuva444p10le', '-c:v prores_ks'],
  ])('the background shows through %s in %s, made with %s', async (name, format, options) => {
    const half = madeByFfmpeg(name, `color=white@0.5:64x64:d=0.1,format=${format}`, ...options.split(' '));
    expect(seenAt(await started({ background: 'red' }, half), 8, 8)).toEqual(near([255, 128, 128]));
  });

  test('fit and background work as for a picture', async () => {
    const wide = madeByFfmpeg(
      'a.mkv',
      'color=blue:32x32:d=0.1,pad=64:32:16:0:lime',
      '-c:v',
      'ffv1',
      '-pix_fmt',
      'bgr0',
    );
    const contained = await started({ fit: 'contain', background: 'red' }, wide);
    expect([3, 4, 11, 12].map((y) => seenAt(contained, 8, y))).toEqual(
      [
        [255, 0, 0],
        [0, 0, 255],
        [0, 0, 255],
        [255, 0, 0],
      ].map(near),
    );
    const [covered, stretched] = [await started({ fit: 'cover' }, wide), await started({}, wide)];
    expect([seenAt(covered, 0, 0), seenAt(stretched, 0, 0)]).toEqual(
      [
        [0, 0, 255],
        [0, 255, 0],
      ].map(near),
    );
  });

  test('render gives every frame on its tick', async () => {
    const changes = changesIn(await renderOf(makeWall(), counting(30, 20)));
    expect(changes).toEqual(greys(20).map((grey, frame) => [frame * 2, String(grey)]));
  });

  // On the larger wall the video is too large to be kept, so each pass has an ffmpeg of its own.
  test.each(['2x2', '48x48'])('a loop shows every frame for its time, with no gap, on %s modules', async (grid) => {
    const rig = clipStage({ clip: 'input' }, { grid, fps: 25 }, { input: counting(25, 25) }).play('clip');
    const shown = [];
    // The clock stands still while the decoder is asked for something, so load on this computer changes nothing.
    const read = vi.spyOn(rig.decoders, 'read');
    for (await rig.until(() => rig.clips.playing); shown.length < 80; shown.push(parseInt(rig.wait(40).look)))
      for (let count; count !== read.mock.results.length; await read.mock.results.at(-1)?.value)
        count = read.mock.results.length;
    const from = shown.findIndex((grey) => grey !== 10);
    expect(shown.slice(from, from + 70)).toEqual([...greys(25), ...greys(25), ...greys(25)].slice(1, 71));
  });

  test('a video is the idle picture, or an item that plays once', async () => {
    const files = { input: counting(10, 3) };
    const idle = await clipStage({}, { idle: { picture: 'input', after: '0s' } }, files).until(
      (rig) => rig.looks.length > 3,
    );
    expect(idle.looks.map((look) => parseInt(look))).toEqual([10, 17, 24, 10]);
    const list = clipStage({ list: { playlist: [{ file: 'input' }, 'red.png'] } }, {}, files).play('list');
    expect((await list.until((rig) => rig.look === '200,0,0')).looks.map((look) => parseInt(look))).toEqual([
      10, 17, 24, 200,
    ]);
  });

  test.each([
    ['an HLS list', (path) => `#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n${path}\n#EXT-X-ENDLIST\n`],
    ['a concat list', () => 'ffconcat version 1.0\nfile private.ts\n'],
    ['a list behind the start of a video', (path) => `\0\0\0\x08ftyp\n#EXTM3U\n#EXTINF:1,\n${path}\n#EXT-X-ENDLIST\n`],
  ])('%s that is named as a video reads no other file', async (name, listOf) => {
    const rig = clipStage({ clip: 'list.mp4' }, {}, { 'private.ts': madeByFfmpeg('a.ts', 'color=white:64x64:d=0.5') });
    const { path } = rig.wall.clips[0];
    writeFileSync(path, listOf(path.replace('list.mp4', 'private.ts')));
    if (name === 'a concat list') execFileSync('ffmpeg', ['-v', 'error', '-i', path, '-f', 'null', '-']);
    await rig.play('clip').until(() => rig.warnings.some(({ code }) => code === 'clip-file'));
    expect(rig.wait(500).looks).toEqual([]);
  });

  test.each([
    ['cut off', () => madeByFfmpeg('a.mp4', 'testsrc=64x64:d=1', ...H264).subarray(0, 900), /MP4 video.*cannot read/],
    ['only sound', () => madeByFfmpeg('a.mp4', 'sine=d=0.2'), /it has no picture/],
  ])('a video that is %s is refused', async (_, content, message) => {
    await expect(renderOf(makeWall(), content())).rejects.toThrow(message);
  });
});

test('without ffmpeg, a video and a feed say what to install, and the rest plays', async () => {
  vi.stubEnv('PATH', scratch()('.'));
  onTestFinished(() => vi.unstubAllEnvs());
  const playlist = ['rain.mp4', 'udp://127.0.0.1:9', 'red.png'];
  const rig = clipStage({ list: { playlist } }, {}, { 'rain.mp4': '\0\0\0\x18ftypmp42' }).play('list');
  await rig.until(() => rig.look === '200,0,0');
  const message = expect.stringMatching(/needs ffmpeg.*apt install ffmpeg/);
  expect(rig.warnings).toMatchObject([{ message }, { message }]);
});
