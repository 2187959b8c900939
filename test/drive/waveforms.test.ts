import { describe, expect, it } from 'vitest';
import { describeWall } from '../../src/stream/descriptor.js';
import { makeWall, PLAIN_PANEL } from '../support/walls.js';
import { codesOf, oneModule, PLAY_ONCE, range, Stage, times } from './stage.js';

const codeVolts = (stage) => describeWall(stage.wall).panel.codeVolts;

describe('pwm in spread order', () => {
  it.each([8, 13])('has the duty of block order, evenly spaced, on a module %i wide', (width) => {
    const panel = { ...PLAIN_PANEL, order: 'spread', size: { width, height: 11 } };
    const levelOf = (pixel, layer) => (pixel * 3 + layer) % 256;
    const stage = oneModule(panel).show((x, y) => range(3).map((layer) => levelOf(y * width + x, layer)));
    const [record] = stage.run();
    for (const at of range(width * 11 * 3)) {
      const level = at % 256;
      const on = codesOf(record, Math.floor(at / 3), at % 3).flatMap((code, subframe) => (code ? [subframe] : []));
      expect(on).toHaveLength(level === 0 ? 0 : level + 1);
      const gaps = on.map((subframe, index) => (on[index + 1] ?? on[0] + 256) - subframe);
      expect(gaps.filter((gap) => Math.abs(gap - 256 / on.length) >= 1)).toEqual([]);
    }
  });
});

describe('pam-pwm', () => {
  const small = { extends: 'ewd-grey-127', size: { width: 16, height: 16 } };

  it('sends all 127 greys as two neighbouring codes, 30 times a second', () => {
    const [record] = oneModule(small)
      .show((x, y) => y * 16 + x)
      .run();
    expect(record).toMatchObject({ scheme: 2, bits: 8, subframes: 2, layers: 1, periodUs: 33_333 });
    for (const level of range(127))
      expect(codesOf(record, level)).toEqual([Math.ceil(level / 2), Math.floor(level / 2)]);
    expect(codesOf(record, 200)).toEqual([63, 63]);
  });

  it('has codes evenly from 10 to 18 V', () => {
    const volts = codeVolts(oneModule(small));
    expect([volts.length, volts[0]]).toEqual([64, 0]);
    for (const step of range(63)) expect(volts[step + 1]).toBeCloseTo(10 + (8 * step) / 62, 3);
  });

  it('reaches every grey from a console, and takes colour by its luma', () => {
    const levelsOf = (mode, pixel) => [
      ...oneModule(small, { patch: { mode, layout: 'raster' } }, 'levels')
        .show(pixel)
        .run()[0].payload,
    ];
    expect([...new Set(levelsOf('grey', (x, y) => y * 16 + x))]).toEqual(range(127));
    const primaries = levelsOf('rgb', (x) => range(3).map((at) => (at === x ? 255 : 0)));
    expect(primaries.slice(0, 3)).toEqual([0.299, 0.587, 0.114].map((share) => Math.round(share * 126)));
  });

  it('drives a whole 648x480 panel from 608 universes', () => {
    const patch = { mode: 'direct', layout: 'raster', channelsPerUniverse: 512 };
    const stage = new Stage(makeWall({ panel: 'ewd-grey-127', grid: { columns: 1, rows: 1 }, patch }));
    const [{ payload }] = stage.show((x, y) => (x + 5 * y) % 127).run();
    expect([stage.wall.universes.length, payload.length]).toEqual([608, 2 * 648 * 480]);
    const wrong = range(648 * 480).filter(
      (at) => payload[at] + payload[at + 648 * 480] !== ((at % 648) + 5 * Math.floor(at / 648)) % 127,
    );
    expect(wrong).toEqual([]);
  });
});

describe('epd-grey', () => {
  /** The frames of -15 V that end each row of Table 1, from G0 to G15. */
  const DARKENING = [18, 15, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0];
  const row = (level) => [...times(18 - DARKENING[level], 0), ...times(DARKENING[level], 2)];

  it('clears to white and plays each row of Table 1, in 0.97 s', () => {
    const stage = oneModule('epd-grey-16').show((x) => x);
    const [record] = stage.run();
    expect(record).toMatchObject({ scheme: 3, bits: 2, subframes: 58, periodUs: 966_667, flags: PLAY_ONCE + 1 });
    for (const level of range(16)) expect(codesOf(record, level)).toEqual([...times(40, 1), ...row(level)]);
    expect(codeVolts(stage)).toEqual([0, 15, -15]);
  });

  it('can clear to black first, as the older method does', () => {
    const [record] = oneModule({ extends: 'epd-grey-16', waveform: { method: 'black-first' } })
      .show((x) => x)
      .run();
    for (const level of range(16))
      expect(codesOf(record, level)).toEqual([...times(18, 2), ...times(18, 1), ...row(level)]);
  });

  it.each([
    [-5, 3],
    [9.5, 3],
    [10, 2],
    [40, 2],
  ])('picks the table for %d C', (temperature, frames) => {
    const table = (dark) => times(16, [...times(18 - dark, 0), ...times(dark, 1)]);
    const tables = [
      { from: -5, to: 10, table: table(3) },
      { from: 10, to: 40, table: table(2) },
    ];
    const [record] = oneModule({ extends: 'epd-grey-16', waveform: { tables } }, { temperature })
      .show(() => 4)
      .run();
    expect(codesOf(record, 0).filter((code) => code === 2)).toHaveLength(frames);
  });
});

describe('epd-three-colour', () => {
  const square = (cycles, half) => range(cycles).flatMap(() => [...times(half, 1), ...times(half, 2)]);
  const padded = (codes, length) => [...codes, ...times(length - codes.length, 0)];

  it('activates at 50 Hz and drives black, white and red, in 2.97 s', () => {
    const stage = oneModule('epd-three-colour').show((x) => x);
    const [record] = stage.run();
    expect(record).toMatchObject({ scheme: 4, bits: 2, subframes: 297, periodUs: 2_970_000, flags: PLAY_ONCE + 1 });
    expect(codesOf(record, 0)).toEqual(padded([...square(33, 1), ...times(50, 1)], 297));
    expect(codesOf(record, 1)).toEqual(padded([...square(33, 1), ...times(50, 2)], 297));
    expect(codesOf(record, 2)).toEqual([...square(33, 1), ...times(5, 2), ...times(226, 3)]);
    expect(codeVolts(stage)).toEqual([0, 15, -15, 4]);
  });

  it('can erase first, as the traditional method does', () => {
    const [record] = oneModule({ extends: 'epd-three-colour', waveform: { method: 'traditional' } })
      .show((x) => x)
      .run();
    expect(record.periodUs).toBe(5_160_000);
    expect(codesOf(record, 0)).toEqual(padded([...times(50, 2), ...square(4, 17), ...times(50, 1)], 516));
    expect(codesOf(record, 1)).toEqual(padded([...times(50, 2), ...square(4, 17), ...times(50, 2)], 516));
    expect(codesOf(record, 2)).toEqual([...times(80, 2), ...square(4, 17), ...times(300, 3)]);
  });

  it('takes the nearest of the three colours', () => {
    const colours = [
      [0, 0, 0],
      [255, 255, 255],
      [255, 0, 0],
      [200, 60, 40],
      [0, 0, 255],
      [120, 120, 120],
      [135, 135, 135],
    ];
    const stage = oneModule('epd-three-colour', { patch: { mode: 'rgb' } }, 'levels');
    const [{ payload }] = stage.show((x) => colours[x % 7]).run();
    expect([...payload.subarray(0, 7)]).toEqual([0, 1, 2, 2, 0, 0, 1]);
  });
});
