import { describe, expect, it } from 'vitest';
import { makeWall } from '../support/walls.js';
import { oneModule, range, Stage } from '../drive/stage.js';

const DITHERED = { extends: 'ewd-cmy', dither: true };
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The wall's levels in each of some ticks. */
const history = (stage, ticks) => range(ticks).map(() => (stage.run(), stage.levels.levels.slice()));

describe('dither in time', () => {
  it('gives the 65,536 16-bit values at least 4,096 means over 120 ticks, none more than 1/120 below the last', () => {
    const panel = { ...DITHERED, size: { width: 256, height: 256 } };
    const stage = oneModule(panel, { patch: { mode: 'rgb16', layout: 'raster' } }, 'levels');
    stage.showPicture({ width: 256, height: 256, rgb: new Uint16Array(65_536 * 3).map((_, at) => at / 3) });
    const sums = new Uint32Array(65_536 * 3);
    for (let tick = 0; tick < 120; tick++) {
      const [{ payload }] = stage.run();
      for (let at = 0; at < sums.length; at++) sums[at] += payload[at];
    }
    for (const layer of range(3)) {
      const own = sums.filter((_, at) => at % 3 === layer);
      expect(new Set(own).size).toBeGreaterThanOrEqual(4096);
      expect(own.findIndex((sum, value) => sum < own[value - 1] - 1)).toBe(-1);
      expect([own[0], own[65_535]]).toEqual([0, 255 * 120]);
    }
  });

  it('shows an 8-bit value between two LUT entries', () => {
    const stage = oneModule(DITHERED, { patch: { mode: 'rgb' } }, 'levels').show(() => 201);
    const { lut } = stage.wall.panel.layers[0];
    const shown = history(stage, 120).map((levels) => levels[0]);
    const wanted = lut[49] + (lut[50] - lut[49]) * ((201 * 63) / 255 - 49);
    expect(Math.abs(mean(shown) - wanted)).toBeLessThanOrEqual(1 / 120);
    expect([...new Set(shown)].sort()).toEqual([Math.floor(wanted), Math.ceil(wanted)]);
  });

  it.each([30, 101, 150, 201])('does not pulse on a flat field of %i', (value) => {
    const stage = new Stage(makeWall({ panel: DITHERED, grid: { columns: 6, rows: 2 } }), 'levels').show(() => value);
    const means = history(stage, 60).map((levels) => mean(levels.filter((_, at) => at % 3 === 0)));
    // Pixels in step would swing by a whole level.
    expect(Math.max(...means) - Math.min(...means)).toBeLessThan(0.03);
  });

  it('leaves a pixel at 0 V from the tick in which it goes black', () => {
    const stage = oneModule(DITHERED, { patch: { mode: 'rgb' } }, 'levels').show(() => 77);
    stage.run(7);
    for (const levels of history(
      stage.show(() => 0),
      30,
    ))
      expect(Math.max(...levels)).toBe(0);
  });

  it('steps once a cycle, whichever ticks the console sends in', () => {
    const stage = oneModule({ ...DITHERED, rate: 30 }, { patch: { mode: 'rgb' } }, 'levels');
    const shown = range(120).map((tick) => history(tick % 3 === 0 ? stage.show(() => 101) : stage, 1)[0].join());
    const changes = range(120).filter((tick) => tick > 0 && shown[tick] !== shown[tick - 1]);
    expect(changes).toEqual(range(59).map((cycle) => 2 * cycle + 2));
  });

  it('is off in direct mode', () => {
    for (const levels of history(
      oneModule(DITHERED).show(() => 77),
      10,
    ))
      expect(new Set(levels)).toEqual(new Set([77]));
  });
});

describe('dither in space', () => {
  const levelsOf = (name, colour) => {
    const stage = new Stage(makeWall({ panel: { extends: name, spatialDither: true } }), 'levels');
    return stage
      .show(() => colour)
      .run()
      .flatMap(({ payload }) => [...payload]);
  };

  it.each([0, 60, 128, 255])('mixes the two greys nearest to %i', (value) => {
    const levels = levelsOf('epd-grey-16', value);
    expect(mean(levels)).toBeCloseTo(value / 17, 1);
    expect(new Set(levels)).toEqual(new Set([Math.floor(value / 17), Math.ceil(value / 17)]));
  });

  it.each([
    [
      [255, 0, 0],
      [0, 0, 1],
    ],
    [
      [255, 128, 128],
      [0, 0.5, 0.5],
    ],
    [
      [64, 64, 64],
      [0.75, 0.25, 0],
    ],
    [
      [128, 0, 0],
      [0.5, 0, 0.5],
    ],
  ])('mixes black, white and red for %j', (colour, shares) => {
    const levels = levelsOf('epd-three-colour', colour);
    for (const ink of range(3)) expect(mean(levels.map((level) => Number(level === ink)))).toBeCloseTo(shares[ink], 1);
  });
});
