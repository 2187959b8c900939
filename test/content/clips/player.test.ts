import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import * as fitting from '../../../src/common/picture-fit.js';
import { Decoders } from '../../../src/content/playback/decoders.js';
import { parseWall } from '../../../src/profile/wall.js';
import { seenAt, waitSkipping } from '../../engine/seen.js';
import { clipStage, COLOURS, flatPng } from '../../support/clips.js';
import { fseq, gif, saved, startPlaying } from '../../support/media.js';
import { GREEN } from '../../support/stage.js';
import { knownPixel, makeWall, paint } from '../../support/walls.js';
import { encodePng } from '../../../src/files/pictures/png.js';

const CLIPS = { red: 'red.png', green: { file: 'green.png', number: 2 }, blue: 'blue.png' };
const [R, G, B] = ['200,0,0', '0,200,0', '0,0,200'];
const COUNTING = gif(
  2,
  2,
  [0x0a0a0a, 0x141414, 0x1e1e1e, 0x282828],
  [0, 1, 2, 3].map((pixels) => ({ pixels, delay: 20 })),
);
const counting = (keys) => clipStage({ ...CLIPS, count: 'count.gif' }, keys, { 'count.gif': COUNTING }).wait(10);
const greys = (rig) => rig.changes().map(([at, look]) => [at, parseInt(look)]);

describe('choosing', () => {
  test('the desk outranks the operator, who outranks the schedule, and each comes back', () => {
    const rig = clipStage(CLIPS);
    const after = (by, clip) => (rig.clips.choose(by, clip), [rig.wait(10).look, rig.clips.playing?.by]);
    expect(after('operator', 'red')).toEqual([R, 'operator']);
    expect(after('schedule', 'blue')).toEqual([R, 'operator']);
    expect(after('desk', rig.wall.clips[1])).toEqual([G, 'desk']);
    expect(after('desk', undefined)).toEqual([R, 'operator']);
    expect(after('operator', undefined)).toEqual([B, 'schedule']);
    expect(after('schedule', undefined)).toEqual(['0,0,0', undefined]);
  });

  test('a clip covers --play and the idle picture, and a desk covers it', () => {
    const rig = clipStage(CLIPS, { idle: { picture: 'blue.png', after: '0s' } }).wait(20);
    startPlaying(rig, saved(flatPng([9, 9, 9]))).wait(20);
    expect(rig.play('red').wait(20).sacnWall(GREEN).wait(200).looks).toEqual([B, '9,9,9', R, '0,255,0']);
  });

  test('off is dark, and hides the idle picture until it ends', () => {
    const rig = clipStage({}, { idle: { picture: 'blue.png', after: '0s' } }).wait(20);
    rig.clips.choose('schedule', 'off');
    expect([rig.wait(500).look, rig.clips.playing]).toEqual(['0,0,0', { clip: 'off', by: 'schedule', item: null }]);
    rig.clips.choose('schedule', undefined);
    expect(rig.wait(20).look).toBe(B);
  });

  test('off leaves e-paper as it is', () => {
    const rig = counting({ panel: 'epd-grey-16', idle: { picture: 'count.gif', after: '0s' } }).wait(5000);
    const { levels } = rig;
    rig.clips.choose('schedule', 'off');
    for (let step = 0; step < 8; step++) expect(rig.wait(1000).levels).toEqual(levels);
  });

  test('choosing the same clip again starts it again', () => {
    const rig = counting().play('count').wait(500).play('count').wait(300);
    expect(rig.looks.map((look) => parseInt(look))).toEqual([10, 20, 30, 10, 20]);
  });

  test('is upright on turned modules, whatever the mode', () => {
    const modules = [
      { address: 1, x: 0, y: 0, rotate: 90 },
      { address: 0, x: 8, y: 0, rotate: 180, flip: true },
    ];
    const files = { 'known.png': encodePng(paint(16, 8)) };
    const rig = clipStage({ known: 'known.png' }, { modules, patch: { mode: 'cmy16' } }, files).play('known');
    rig.wait(10);
    for (let y = 0; y < 8; y++) for (let x = 0; x < 16; x++) expect(seenAt(rig, x, y)).toEqual(knownPixel(x, y));
  });

  test('a sequence is a clip too', () => {
    const show = fseq([5, 6].map((value) => Buffer.alloc(768, value)));
    const rig = clipStage({ show: 'show.fseq' }, {}, { 'show.fseq': show }).play('show').wait(140);
    expect(rig.looks).toEqual(['5,5,5', '6,6,6', '5,5,5']);
  });
});

describe('a choice that cannot be played', () => {
  const IDLE = { idle: { picture: 'blue.png', after: '0s' } };
  const BAD = { file: 'logo.png', folder: { folder: 'ads' }, playlist: { playlist: ['logo.png', 'other.png'] } };

  test.each(Object.keys(BAD))('leaves a wall that the schedule has off dark: a %s', (kind) => {
    const rig = clipStage({ bad: BAD[kind] }, IDLE);
    rig.clips.choose('schedule', 'off');
    expect(rig.wait(50).play('bad').wait(3000).looks).toEqual(['0,0,0']);
    expect(rig.clips.playing).toMatchObject({ clip: 'off', by: 'schedule' });
    expect(rig.warnings[0]).toMatchObject({ code: 'clip-file', message: expect.stringContaining('"bad"') });
  });

  test('leaves e-paper that the schedule has off alone', () => {
    const rig = clipStage({ bad: BAD.file }, { panel: 'epd-grey-16', ...IDLE });
    rig.clips.choose('schedule', 'off');
    const { levels } = rig.wait(1000);
    expect(rig.play('bad').wait(5000).levels).toEqual(levels);
  });

  test('does not disturb the clip beneath it', () => {
    const [plain, disturbed] = [0, 1].map(() => counting({ clips: { count: 'count.gif', bad: BAD.file }, ...IDLE }));
    for (const rig of [plain, disturbed]) rig.clips.choose('schedule', 'count');
    disturbed.wait(300).play('bad').wait(500).play(undefined);
    expect(greys(disturbed.wait(500))).toEqual(greys(plain.wait(1300)));
  });

  test('lets the schedule move on, with its fade, and takes over once it is mended', () => {
    const rig = clipStage({ bad: BAD.file, ...CLIPS }, IDLE);
    rig.clips.choose('schedule', 'off');
    rig.wait(50).play('bad').wait(50).clips.choose('schedule', 'red', { fadeMs: 1000 });
    expect([rig.wait(510).look, rig.wait(600).look]).toEqual(['100,0,0', R]);
    writeFileSync(rig.wall.clips[0].path, COLOURS['green.png']);
    expect([rig.wait(2500).look, rig.clips.playing.by, rig.warnings]).toEqual([G, 'operator', []]);
    expect(rig.looks).not.toContain(B);
  });

  test('gives way past another that cannot be played', () => {
    const rig = clipStage({ ...BAD, ...CLIPS }, IDLE);
    for (const [by, clip] of Object.entries({ desk: 'file', operator: 'folder', schedule: 'red' }))
      rig.clips.choose(by, clip);
    expect(rig.wait(2500).looks).toEqual([R]);
  });

  test('gives way when its folder is emptied, and comes back when it is filled', () => {
    const rig = clipStage({ ads: { folder: 'ads', for: '500ms' }, ...CLIPS }, IDLE);
    const [folder, file] = [rig.wall.clips[0].path, join(rig.wall.clips[0].path, '1.png')];
    mkdirSync(folder);
    writeFileSync(file, COLOURS['green.png']);
    rig.clips.choose('schedule', 'off');
    rig.play('ads').wait(700);
    rmSync(file);
    expect(rig.wait(3000).warnings).toMatchObject([{ code: 'clip-file' }]);
    writeFileSync(file, COLOURS['red.png']);
    expect(rig.wait(3000).looks).toEqual([G, '0,0,0', R]);
  });

  test('is no longer warned of once it is withdrawn, replaced or outranked', () => {
    for (const [by, clip] of [['operator'], ['operator', 'red'], ['desk', 'red']]) {
      const rig = clipStage({ bad: BAD.folder, ...CLIPS }).play('bad');
      const isWarned = () => rig.wait(100).warnings.some(({ code }) => code === 'clip-file');
      expect([isWarned(), (rig.clips.choose(by, clip), isWarned())]).toEqual([true, false]);
    }
  });
});

describe('time', () => {
  test.each([
    [1, 200],
    [4, 50],
    [0.5, 400],
  ])('at speed %d a frame of 200 ms lasts %d, round after round', (speed, ms) => {
    const rig = counting().play('count');
    rig.clips.speed = speed;
    const expected = [10, 20, 30, 40, 10, 20].map((grey, frame) => [frame * ms, grey]);
    expect(greys(waitSkipping(rig, ms * 5.5))).toEqual(expected);
  });

  test('speed 0 pauses, and the clip goes on from there', () => {
    const rig = waitSkipping(counting().play('count'), 300);
    rig.clips.speed = 0;
    expect(waitSkipping(rig, 5000).look).toBe('20,20,20');
    rig.clips.speed = 1;
    expect([waitSkipping(rig, 60).look, waitSkipping(rig, 100).look]).toEqual(['20,20,20', '30,30,30']);
  });

  test('a crossfade goes evenly, and one that is cut short does not jump', () => {
    const rig = clipStage(CLIPS).play('red').wait(10).play('blue', { fadeMs: 1000 });
    expect(waitSkipping(rig, 510).look).toBe('100,0,100');
    expect(waitSkipping(rig.play('green', { fadeMs: 1000 }), 1010).look).toBe(G);
    const looks = rig.looks.map((look) => look.split(',').map(Number));
    const steps = looks.slice(1).flatMap((look, at) => look.map((value, part) => Math.abs(value - looks[at][part])));
    expect(Math.max(...steps)).toBe(2);
  });

  test('e-paper cuts, shows every frame, and has time for each', () => {
    const rig = counting({ panel: 'epd-grey-16' });
    const values = [];
    rig.play('count', { fadeMs: 3000 }).repeat(30_000, 10, () => values.push(rig.engine.state(false).levels[0]));
    const starts = [...values.keys()].filter((at) => at > 0 && values[at] !== values[at - 1]);
    expect(starts.slice(0, 9).map((at) => values[at])).toEqual([10, 20, 30, 40, 10, 20, 30, 40, 10]);
    expect(Math.min(...starts.slice(1).map((at, index) => at - starts[index])) * 10).toBeGreaterThan(1967);
  });

  test('between two updates, e-paper keeps its picture of text that has scrolled on', () => {
    const rig = clipStage({ news: { text: 'Open late', scroll: 20 } }, { panel: 'epd-grey-16' });
    const look = () => rig.engine.compositor.look().bytes.join();
    rig.play('news').wait(2500);
    const before = look();
    expect([(rig.wait(500), look() === before), (rig.wait(2000), look() === before)]).toEqual([true, false]);
  });
});

describe('a reload', () => {
  const reload = (rig, keys) => {
    const profile = { panel: 'panel.json', grid: '2x2', fps: 100, ...keys };
    rig.engine.reload(parseWall(JSON.stringify(profile), rig.wall.files[0]));
    return rig;
  };

  test('does not disturb a clip that is unchanged', () => {
    const rig = counting().play('count').wait(300);
    reload(rig, { name: 'Next', clips: { other: 'red.png', count: { file: 'count.gif', number: 9 } } }).wait(400);
    expect(greys(rig)).toEqual([10, 20, 30, 40].map((grey, frame) => [frame * 200, grey]));
  });

  test('that adds modules while a chosen clip is bad lets it fill them once it is mended', () => {
    const clips = { logo: 'logo.png' };
    const rig = clipStage(clips).play('logo').wait(50);
    reload(rig, { grid: '3x2', clips }).wait(50);
    writeFileSync(rig.wall.clips[0].path, COLOURS['green.png']);
    expect(rig.wait(2500).look).toBe(G);
  });

  test('takes up a changed clip or wall with no dark tick, and ends a clip that has gone', () => {
    const rig = clipStage(CLIPS).play('red').wait(50);
    reload(rig, { clips: { red: 'blue.png' } }).wait(50);
    reload(rig, { grid: '3x1', clips: { red: 'blue.png' } }).wait(50);
    expect(rig.looks).toEqual([R, B]);
    expect(reload(rig, { clips: { blue: 'blue.png' } }).wait(50).clips.playing).toBeNull();
  });
});

describe('a file', () => {
  test('on a large wall plays in the same few frames of memory, and the one on show outlasts a reload', () => {
    const palette = Array.from({ length: 32 }, (_, at) => at * 0x010101);
    const frames = [...palette.keys()].map((pixels) => ({ pixels, delay: pixels === 20 ? 300 : 5 }));
    const rig = clipStage({ count: 'count.gif' }, { grid: '12x8' }, { 'count.gif': gif(2, 2, palette, frames) });
    const read = vi.spyOn(rig.decoders, 'read');
    rig.wait(10).play('count');
    for (let step = 0; step < 50; step++) rig.wait(250).engine.reload({ ...rig.wall });
    const shown = rig.looks.map((look) => parseInt(look));
    expect(shown.slice(shown.indexOf(1), shown.indexOf(1) + 64)).toEqual(
      Array.from({ length: 64 }, (_, at) => (at + 1) % 32),
    );
    const given = read.mock.results.flatMap(({ value }) => value.items.map(({ picture }) => picture.rgb.buffer));
    expect(new Set(given).size).toBeLessThan(given.length / 2);
  });

  test('is decoded once for each change, however often it is chosen or the wall is reloaded', () => {
    const [firstFrame, read] = ['firstFrame', 'read'].map((name) => vi.spyOn(Decoders.prototype, name));
    const rig = clipStage({ red: 'red.png' }).wait(10);
    const path = rig.wall.clips[0].path;
    for (let round = 0; round < 3; round++)
      rig
        .play('red')
        .wait(1500)
        .engine.reload({ ...rig.wall });
    writeFileSync(`${path}.new`, COLOURS['blue.png']);
    renameSync(`${path}.new`, path);
    expect([rig.wait(1100).look, firstFrame.mock.calls.length, read.mock.calls.length]).toEqual([B, 2, 0]);
    vi.restoreAllMocks();
  });

  test('that is bad is warned of before it is chosen, and plays once it is mended', () => {
    const rig = clipStage({ logo: 'logo.png', red: 'red.png' }).play('red').wait(10);
    expect(rig.warnings).toMatchObject([{ code: 'clip-file', message: expect.stringMatching(/"logo".*no such file/) }]);
    expect(rig.play('logo').wait(100).clips.playing).toBeNull();
    writeFileSync(rig.wall.clips[0].path, COLOURS['green.png']);
    expect([rig.wait(2500).look, rig.clips.playing.clip, rig.warnings]).toEqual([G, 'logo', []]);
  });

  test.skipIf(process.platform === 'win32')('that is a pipe is refused, and holds up no other clip', () => {
    const rig = clipStage({ pipe: 'pipe', red: 'red.png' });
    execFileSync('mkfifo', [rig.wall.clips[0].path]);
    expect(rig.play('pipe').wait(50).play('red').wait(10).look).toBe(R);
    expect(rig.warnings).toMatchObject([{ message: expect.stringMatching(/is a pipe/) }]);
  });

  test('that is a long animation is decoded only a little ahead, and in every round', () => {
    const frames = Array.from({ length: 300 }, (_, frame) => ({ pixels: frame % 4, delay: 10 }));
    const files = { 'long.gif': gif(2, 2, [0x0a0a0a, 0x141414, 0x1e1e1e, 0x282828], frames) };
    const rig = clipStage({ long: 'long.gif' }, { grid: '12x12', fps: 10 }, files);
    const decoded = vi.spyOn(fitting, 'fitPicture');
    rig.play('long').wait(500);
    const count = decoded.mock.calls.filter(([{ width }]) => width === 2).length;
    expect([count >= 5, count < 25]).toEqual([true, true]);
    decoded.mockRestore();
    expect(rig.wait(31_000).looks.map((look) => parseInt(look))).toEqual(
      Array.from({ length: 316 }, (_, frame) => 10 + 10 * (frame % 4)),
    );
  });

  test('that is a picture is among the files of the wall, and any other among its media', () => {
    const clips = { red: 'red.png', show: 'show.fseq', ads: { playlist: [{ folder: 'ads' }, 'blue.png'] } };
    const wall = makeWall({ clips }, { ...COLOURS, 'show.fseq': fseq([Buffer.alloc(3)]) });
    const names = (paths) => paths.map((path) => path.split('/').at(-1));
    expect([names(wall.files.slice(2)), names(wall.media)]).toEqual([
      ['red.png', 'blue.png'],
      ['show.fseq', 'ads'],
    ]);
  });
});
