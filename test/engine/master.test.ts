import { describe, expect, test } from 'vitest';
import { solid, stage } from '../support/stage.js';
import { makeWall, PLAIN_PANEL } from '../support/walls.js';
import { seenAt } from './seen.js';

const ONE = { grid: { columns: 1, rows: 1 } };
const dim = (rig, level) => {
  rig.engine.master.set(level);
  return rig.wait(17);
};

describe("the bridge's master", () => {
  test.each([
    ['rgb', [200, 100, 0], '100,50,0'],
    ['cmy', [55, 155, 255], '100,50,0'],
    ['rgb16', [200, 0, 100, 0, 0, 0], '100,50,0'],
    ['cmy16', [55, 255, 155, 255, 255, 255], '100,50,0'],
    ['grey', [200], '100,100,100'],
    ['direct', [200, 100, 0], '100,50,0'],
  ])('dims %s towards dark, with no new packet', (mode, pixel, half) => {
    // A short packet takes the general path, and a whole one the fast path.
    for (const length of [384, 6]) {
      const rig = stage({ ...ONE, patch: { mode } });
      const full = seenAt(rig.sacn(1, solid(pixel, length)).wait(200), 0, 0);
      expect(seenAt(dim(rig, 128), 0, 0).join()).toBe(half);
      expect(dim(rig, 0).look).toBe('0,0,0');
      expect(seenAt(dim(rig, 255), 0, 0)).toEqual(full);
    }
  });

  test.each(['ewd-cmy', 'epd-grey-16', 'epd-three-colour'])('comes before the LUT of %s', (panel) => {
    const send = (colour) =>
      stage({ ...ONE, panel })
        .sacnWall(colour)
        .wait(200);
    const dimmed = dim(send([255, 200, 100]), 51);
    expect(dimmed.levels).toEqual(send([51, 40, 20]).levels);
    expect(dimmed.engine.state(false).levels).toEqual(send([51, 40, 20]).engine.state(false).levels);
  });

  test('with dither, the mean is the exact product', () => {
    const rig = stage({ ...ONE, panel: { ...PLAIN_PANEL, dither: true } });
    dim(rig.sacnWall([3]).wait(200), 128);
    expect(rig.levels.reduce((sum, level) => sum + level) / 192).toBeCloseTo(1.506, 1);
  });

  test('direct levels are capped first, and red ink never becomes white', () => {
    const direct = (panel) => stage({ ...ONE, panel, patch: { mode: 'direct' } }).sacnWall([255]);
    expect(dim(direct('epd-grey-16').wait(200), 85).levels[0]).toBe(5);
    const inks = direct('epd-three-colour').wait(200);
    expect([200, 128, 127, 0].map((level) => dim(inks, level).levels[0])).toEqual([2, 2, 0, 0]);
  });

  test('it dims patterns, outlasts a reload, and sends nothing to modules that have had no data', () => {
    const rig = dim(stage(), 10);
    expect(rig.look).toBe('unsent');
    rig.engine.compositor.testPattern.set(rig.wall, 'white');
    rig.wait(17).engine.reload(makeWall());
    expect(rig.wait(17).looks).toEqual(['10,10,10']);
  });

  test.each([-1, 256, 1.5, '7', null])('%j is refused', (level) => {
    expect(() => stage().engine.master.set(level)).toThrow(/0 to 255/);
  });
});

describe("the desk's master", () => {
  const patch = { master: { universe: 1, channel: 193 } };
  const packet = (value, master) => Uint8Array.from([...solid([value], 192), master]);

  test('is full until its channel has had data, and multiplies with the other', () => {
    const rig = stage({ ...ONE, patch });
    expect(rig.sacn(1, solid([200], 192)).wait(200).look).toBe('200,200,200');
    expect(rig.engine.compositor.deskLevel).toBeNull();
    expect(rig.sacn(1, packet(200, 102)).wait(200).look).toBe('80,80,80');
    expect(dim(rig, 51).look).toBe('16,16,16');
  });

  test('is not inverted by cmy', () => {
    const rig = stage({ ...ONE, patch: { ...patch, mode: 'cmy' } });
    expect(rig.sacn(1, packet(0, 51)).wait(200).look).toBe('51,51,51');
  });

  test('on a universe of its own, it changes with its frame', () => {
    const rig = stage({ patch: { master: { universe: 3, channel: 1 } } });
    rig.sacnSync(9).repeat(1000, 25, (frame) => {
      const [value, master] = frame % 2 ? [255, 51] : [51, 255];
      for (const universe of [1, 2]) rig.sacn(universe, solid([value]), { syncAddress: 9 }).wait(5);
      rig.sacn(3, Uint8Array.of(master), { syncAddress: 9 }).sacnSync(9);
    });
    expect(new Set(rig.ticks.slice(20).map(({ look }) => look))).toEqual(new Set(['51,51,51']));
  });

  test.each([
    ['after', [1, 2, 3]],
    ['before', [3, 1, 2]],
  ])('so it does with no sync, when it is sent %s the pixels', (_, order) => {
    const rig = stage({ patch: { master: { universe: 3, channel: 1 } }, fps: 500 });
    rig.repeat(800, 19, (frame) => {
      const [value, master] = frame % 2 ? [255, 51] : [51, 255];
      for (const universe of order) rig.artnet(universe - 1, solid([universe === 3 ? master : value])).wait(2);
    });
    expect(new Set(rig.ticks.filter(({ at }) => at > 500).map(({ look }) => look))).toEqual(new Set(['51,51,51']));
  });

  test('keeps its level when its own source is lost, and is forgotten when the profile drops it', () => {
    const rig = stage({ ...ONE, patch: { master: { universe: 2, channel: 1 } }, input: { onLoss: 'blank' } });
    rig.sacn(2, Uint8Array.of(51), { source: 2 }).repeat(6000, 100, () => rig.sacn(1, solid([255])));
    expect(rig.look).toBe('51,51,51');
    rig.engine.reload(makeWall(ONE));
    expect(rig.wait(17).look).toBe('255,255,255');
  });

  test('does not dim a test pattern', () => {
    const rig = stage({ ...ONE, patch }).sacn(1, packet(200, 0));
    rig.wait(200).engine.compositor.testPattern.set(rig.wall, 'white');
    expect(rig.wait(17).looks).toEqual(['0,0,0', '255,255,255']);
  });
});
