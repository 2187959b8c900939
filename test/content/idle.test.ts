import { GifWriter } from 'omggif';
import { describe, expect, test } from 'vitest';
import { encodePng } from '../../src/files/pictures/png.js';
import { GREEN, RED, solid, stage } from '../support/stage.js';
import { knownPixel, makeWall, paint } from '../support/walls.js';
import { seenAt, waitSkipping } from '../engine/seen.js';

function gif(colours, hundredths) {
  const bytes = Buffer.alloc(4096);
  const writer = new GifWriter(bytes, 2, 2, { palette: colours, loop: 0 });
  for (const at of colours.keys()) writer.addFrame(0, 0, 2, 2, Array(4).fill(at), { delay: hundredths[at] });
  return bytes.subarray(0, writer.end());
}

const FILES = {
  'blue.png': encodePng(paint(4, 2, () => [0, 0, 200])),
  'known.png': encodePng(paint(16, 8)),
  'blink.gif': gif([0xffffff, 0x000000], [10, 30]),
};
const keysFor = (idle, keys) => ({ idle: { picture: 'blue.png', after: '1s', ...idle }, ...keys });
const idling = (idle, keys) => stage(keysFor(idle, keys), FILES);
const changes = (rig) => rig.ticks.filter(({ look }, at, all) => look !== all[at - 1]?.look);
const leave = (rig, colour) => {
  return rig.repeat(500, 25, () => rig.sacnWall(colour)).wait(2500);
};

describe('when it is shown', () => {
  test('after 10 s from the start by default, and nothing is sent before', () => {
    const rig = idling({ after: undefined }, { fps: 10 });
    expect(waitSkipping(rig, 9950).look).toBe('unsent');
    expect(waitSkipping(rig, 100).look).toBe('0,0,200');
  });

  test('never while a desk holds a look with keep-alives, even a black one', () => {
    const rig = idling({ after: '300ms' });
    expect(rig.repeat(5000, 1000, () => rig.sacnWall([0])).looks).toEqual(['0,0,0']);
  });

  test('`after` counts from the loss, which is 2.5 s after an sACN desk falls silent', () => {
    const rig = idling().sacnWall(RED);
    expect(rig.wait(3400).look).toBe('255,0,0');
    expect(rig.wait(400).look).toBe('0,0,200');
  });

  test.each(['sacnWall', 'artnetWall'])('a desk takes over at once, with no glimpse of the last one: %s', (send) => {
    const rig = leave(idling(), RED).wait(2000);
    expect(rig[send](GREEN).wait(34).looks).toEqual(['255,0,0', '0,0,200', '0,255,0']);
    expect(rig.engine.compositor.idle.isShown).toBe(false);
  });

  test('a pattern covers it, and a reload neither hides it nor fades it in again', () => {
    const rig = idling({ fade: '1s' }).wait(3000);
    rig.ticks.length = 0;
    rig.engine.reload(makeWall(keysFor({ fade: '1s' }), FILES));
    rig.wait(50).engine.compositor.testPattern.set(rig.wall, 'red');
    rig.wait(50).engine.compositor.testPattern.pattern = null;
    expect(rig.wait(50).looks).toEqual(['0,0,200', '255,0,0', '0,0,200']);
  });
});

describe('the fade', () => {
  test.each([
    ['rgb', RED],
    ['cmy', [0, 255, 255]],
    ['direct', RED],
  ])('goes evenly from the held look, in %s mode', (mode, colour) => {
    const rig = waitSkipping(leave(idling({ fade: '2s' }, { patch: { mode } }), colour), 4000);
    const steps = changes(rig).filter(({ look }) => look !== 'unsent');
    const reds = steps.map(({ look }) => parseInt(look));
    expect([steps[0].look, steps.at(-1).look]).toEqual(['255,0,0', '0,0,200']);
    expect(Math.max(...reds.slice(1).map((red, at) => Math.abs(reds[at] - red)))).toBeLessThanOrEqual(3);
    expect(Math.abs(steps.at(-1).at - steps[1].at - 2000)).toBeLessThan(50);
  });

  test('is a cut on e-paper, where an animation also slows to the pace of updates', () => {
    const rig = idling({ picture: 'blink.gif', fade: '2s' }, { panel: 'epd-grey-16' }).wait(6000);
    const [, first, second] = changes(rig);
    expect([parseInt(first.look), parseInt(second.look)]).toEqual([15, 0]);
    expect(second.at - first.at).toBeGreaterThan(1000 + (58 * 1000) / 60);
  });
});

describe('the picture', () => {
  test('is upright on turned modules, whatever the mode', () => {
    const modules = [
      { address: 1, x: 0, y: 0, rotate: 90 },
      { address: 0, x: 8, y: 0, rotate: 180, flip: true },
    ];
    const rig = idling({ picture: 'known.png' }, { modules, patch: { mode: 'cmy16' } }).wait(1100);
    for (let y = 0; y < 8; y++) for (let x = 0; x < 16; x++) expect(seenAt(rig, x, y)).toEqual(knownPixel(x, y));
  });

  test('takes fit and background', () => {
    const rig = idling({ fit: 'contain', background: 'red' }).wait(1100);
    expect([seenAt(rig, 0, 3), seenAt(rig, 0, 4)]).toEqual([RED, [0, 0, 200]]);
  });

  test('an animation keeps its timing, round after round', () => {
    const rig = waitSkipping(idling({ picture: 'blink.gif' }, { fps: 100 }), 1950);
    expect(changes(rig).map(({ at }) => Math.round(at))).toEqual([0, 1000, 1100, 1400, 1500, 1800, 1900]);
  });

  test('a file that cannot be used is reported at its key', () => {
    expect(() => idling({ picture: 'gone.png' })).toThrow(/wall\.json:1:\d+: .*gone\.png/);
    expect(() => idling({ background: 'nope' })).toThrow(/idle\.background is "nope"/);
  });
});

describe('under the masters', () => {
  const keys = { patch: { master: { universe: 3, channel: 1 } } };

  test("the bridge's dims it", () => {
    const rig = idling().wait(1100);
    rig.engine.master.set(51);
    expect(rig.wait(17).look).toBe('0,0,40');
  });

  test('a desk that was faded out and switched off does not keep it dark', () => {
    const rig = idling({}, keys).sacnWall([0]);
    expect(rig.wait(5000).look).toBe('0,0,200');
  });

  test('a fader that sends only the master dims it, and does not count as a desk', () => {
    const rig = idling({}, keys);
    expect(rig.repeat(2000, 100, () => rig.sacn(3, solid([51], 1))).look).toBe('0,0,40');
  });
});
