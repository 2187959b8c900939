import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { waitSkipping } from '../../engine/seen.js';
import { clipStage, flatPng } from '../../support/clips.js';
import { gif } from '../../support/media.js';

const grey = (value) => flatPng([value, value, value]);
const FILES = {
  ...Object.fromEntries([1, 2, 3].map((value) => [`${value}.png`, grey(value)])),
  'two.gif': gif(
    2,
    2,
    [0x0a0a0a, 0x141414],
    [0, 1].map((pixels) => ({ pixels, delay: 30 })),
  ),
};
function playing(list, { clips, files, ...keys } = {}) {
  const rig = clipStage({ ...clips, list }, keys, { ...FILES, ...files });
  rig.path = (name) => join(dirname(rig.wall.files[0]), name);
  rig.greys = () => rig.changes().map(([at, look]) => [at, parseInt(look)]);
  rig.order = (ms) => (
    (rig.ticks.length = 0),
    waitSkipping(rig, ms)
      .greys()
      .map(([, value]) => value)
  );
  return rig.play('list');
}
const messages = (rig) => rig.warnings.filter(({ code }) => code === 'clip-file').map(({ message }) => message);

describe('a playlist', () => {
  test('gives each item its time: `for`, or once through, or 10 s for a still', () => {
    const playlist = [{ clip: 'one', for: '500ms' }, 'two.gif', { file: 'two.gif', for: '1s' }, '3.png'];
    expect(waitSkipping(playing({ playlist }, { clips: { one: '1.png' } }), 12_200).greys()).toEqual([
      [0, 1],
      [500, 10],
      [800, 20],
      [1100, 10],
      [1400, 20],
      [1700, 10],
      [2000, 20],
      [2100, 3],
      [12_100, 1],
    ]);
  });

  test('keeps time for an hour, though its items end between ticks', () => {
    const rig = waitSkipping(playing({ playlist: ['1.png', '2.png'], for: '5050ms' }, { fps: 12 }), 3_600_000);
    const changes = rig.greys();
    expect(Math.abs(changes.at(-1)[0] - (changes.length - 1) * 5050)).toBeLessThan(1000 / 12 + 1);
  });

  test('fades an item in over the one before, and says which is on', () => {
    const rig = playing(
      { playlist: ['red.png', { clip: 'sky', fade: '1s' }], for: '2s' },
      { clips: { sky: 'blue.png' } },
    );
    expect([waitSkipping(rig, 1990).look, rig.clips.playing.item]).toEqual(['200,0,0', 'red.png']);
    expect([waitSkipping(rig, 510).look, rig.clips.playing]).toEqual([
      '100,0,100',
      { clip: 'list', by: 'operator', item: 'sky' },
    ]);
  });

  test('plays a playlist within it once through', () => {
    const inner = { playlist: ['2.png', '3.png'], for: '200ms' };
    const rig = playing({ playlist: [{ file: '1.png', for: '200ms' }, 'inner'] }, { clips: { inner } });
    expect(waitSkipping(rig, 1100).greys()).toEqual([1, 2, 3, 1, 2, 3].map((value, at) => [at * 200, value]));
  });

  test('gives a bad item no time, warns for as long as it is bad, and plays it once it is good', () => {
    const rig = playing({ playlist: ['1.png', 'late.png', '3.png'], for: '1s' }, { files: { 'late.png': 'no' } });
    rig.repeat(4000, 100, () => expect(messages(rig.wait(0))).toEqual([expect.stringMatching(/"list".*late\.png/)]));
    expect(rig.greys()).toEqual([1, 3, 1, 3, 1].map((value, at) => [at * 1000, value]));
    writeFileSync(rig.path('late.png'), grey(2));
    waitSkipping(rig, 2500);
    expect([rig.order(3000).join(''), messages(rig)]).toEqual([expect.stringMatching(/123|231/), []]);
  });

  test('with nothing good leaves the wall to the idle picture, until there is something', () => {
    const rig = playing({ playlist: ['gone.png'] }, { idle: { picture: '3.png', after: '0s' } });
    expect([waitSkipping(rig, 3000).look, rig.clips.playing]).toEqual(['3,3,3', null]);
    writeFileSync(rig.path('gone.png'), grey(2));
    expect(waitSkipping(rig, 2500).look).toBe('2,2,2');
  });

  test('on e-paper gives each item time for an update, and cuts', () => {
    const rig = playing({ playlist: ['red.png', 'green.png'], for: '100ms', fade: '1s' }, { panel: 'epd-grey-16' });
    const changes = waitSkipping(rig, 20_000).changes();
    expect(new Set(changes.map(([, look]) => look)).size).toBe(2);
    expect(Math.min(...changes.slice(1).map(([at], index) => at - changes[index][0]))).toBeGreaterThan(1967);
  });
});

describe('a folder', () => {
  const LITTER = [
    '.DS_Store',
    '._ad 1.png',
    'Thumbs.db',
    'desktop.ini',
    'ad 4.png.crdownload',
    '~$ad.png',
    'old/a.png',
  ];
  const files = {
    'ads/Ad 10.png': grey(10),
    'ads/ad 2.png': grey(2),
    'ads/ad 1.png': grey(1),
    ...Object.fromEntries(LITTER.map((name) => [`ads/${name}`, 'litter'])),
  };
  const folder = () => playing({ folder: 'ads', for: '1s' }, { files });

  test('plays in natural order, each file for its time, and ignores litter', () => {
    const rig = waitSkipping(folder(), 3500);
    expect([rig.greys(), messages(rig)]).toEqual([[1, 2, 10, 1].map((value, at) => [at * 1000, value]), []]);
  });

  test('in a playlist plays once through', () => {
    const rig = playing(
      {
        playlist: [
          { folder: 'ads', for: '1s' },
          { file: '3.png', for: '1s' },
        ],
      },
      { files },
    );
    expect(waitSkipping(rig, 5500).greys()).toEqual([1, 2, 10, 3, 1, 2].map((value, at) => [at * 1000, value]));
  });

  test('sees files come, change and go', () => {
    const rig = waitSkipping(folder(), 500);
    writeFileSync(rig.path('ads/ad 3.png'), grey(3));
    writeFileSync(rig.path('ads/ad 1.png'), grey(7));
    rmSync(rig.path('ads/Ad 10.png'));
    expect(rig.order(4000)).toEqual([1, 2, 3, 7, 2]);
  });

  test.each([
    ['mended', (path) => writeFileSync(path, grey(5))],
    ['removed', rmSync],
  ])('warns of a bad file in every moment until it is %s', (_, cure) => {
    const rig = playing(
      { playlist: ['ads'], for: '1s' },
      { files: { ...files, 'ads/ad 5.png': grey(5).subarray(0, 50) } },
    );
    waitSkipping(rig, 2000).repeat(7000, 100, () =>
      expect(messages(rig)).toEqual([expect.stringMatching(/ad 5\.png/)]),
    );
    expect(rig.greys().map(([at]) => at % 1000)).toEqual(Array(10).fill(0));
    cure(rig.path('ads/ad 5.png'));
    expect(messages(waitSkipping(rig, 4000))).toEqual([]);
  });

  test('that is emptied stops showing its last file, and starts again when it is filled', () => {
    const rig = waitSkipping(folder(), 500);
    rmSync(rig.path('ads'), { recursive: true });
    expect([waitSkipping(rig, 3000).clips.playing, messages(rig)]).toEqual([null, [expect.stringMatching(/ads: /)]]);
    mkdirSync(rig.path('ads'));
    writeFileSync(rig.path('ads/new.png'), grey(9));
    expect([waitSkipping(rig, 2000).look, messages(rig)]).toEqual(['9,9,9', []]);
  });
});
