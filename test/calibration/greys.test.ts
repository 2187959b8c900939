import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { calibrate } from '../../src/calibration/calibrate.js';
import { fitRising } from '../../src/calibration/fit.js';
import { average, lStar, madeUpPanel, meter, ONE_LAYER, range, SHAPES, steps, unevenness, UNITS } from './made-up.js';

const measure = (truth, read, levels = range(52, 5), module = undefined) =>
  levels.map((level) => ({ line: level + 2, module, layer: 0, level, luminance: read(truth(level)) }));
const lutOf = (result) => result.correction.luts[0];

describe('calibrating pwm', () => {
  it.each(Object.keys(SHAPES))('makes 64 even greys from 52 noisy readings of %s panels', (shape) => {
    const panels = fc.record({
      shape: fc.constant(shape),
      opens: fc.integer({ min: 0, max: 110 }),
      full: fc.constantFrom(255, 255, 243, 222, 204),
      dark: fc.constantFrom(0, 0.01, 0.03, 0.06, 0.12),
      inLightness: fc.boolean(),
    });
    const property = fc.property(panels, fc.nat(), (keys, seed) => {
      const truth = madeUpPanel(keys);
      fc.pre(Math.max(...steps(range(256).map((level) => lStar(truth(level))))) <= 3);
      const lut = lutOf(calibrate(ONE_LAYER, measure(truth, meter(seed))).general);
      const errors = unevenness(lut.map(truth), truth(255));
      expect(lut).toHaveLength(64);
      expect(lut[0]).toBe(0);
      expect(Math.min(...steps(lut))).toBeGreaterThanOrEqual(0);
      expect(average(errors)).toBeLessThanOrEqual(0.5);
      expect(Math.max(...errors)).toBeLessThanOrEqual(3);
    });
    fc.assert(property, { numRuns: 60 });
  });

  it.each([41, 42, 43, 44, 45])('finds a threshold at %i to within a level, between readings', (opens) => {
    const truth = madeUpPanel({ shape: 'straight', opens, dark: 0.02 });
    const { deadZone } = calibrate(ONE_LAYER, measure(truth, meter(opens))).general.layers[0];
    expect(Math.abs(deadZone - opens)).toBeLessThanOrEqual(1);
  });

  it.each(Object.keys(UNITS))('is even in the unit of the %s curve, from black as it is', (curve) => {
    const truth = madeUpPanel({ dark: 0.1, opens: 20 });
    const lut = lutOf(calibrate(ONE_LAYER, measure(truth, meter(3)), { curve, entries: 256 }).general);
    const [black, white] = [UNITS[curve](0.1), UNITS[curve](1)];
    const misses = lut.map((level, at) => (UNITS[curve](truth(level)) - black) / (white - black) - at / 255);
    expect(lut).toHaveLength(256);
    expect(Math.max(...misses.map(Math.abs))).toBeLessThan(0.01);
  });

  it('reports errors that the true curve bears out', () => {
    const truth = madeUpPanel({ opens: 70 });
    const { general } = calibrate(ONE_LAYER, measure(truth, meter(9)));
    const before = unevenness(
      range(64).map((grey) => truth(Math.round((grey * 255) / 63))),
      1,
    );
    expect(general.layers[0].before.worstError).toBeCloseTo(Math.max(...before), 0);
    expect(general.layers[0].before.meanError).toBeCloseTo(average(before), 0);
    expect(general.layers[0].after.meanError).toBeCloseTo(average(unevenness(lutOf(general).map(truth), 1)), 0);
  });

  it('smooths a meter that is four times as noisy', () => {
    const truth = madeUpPanel({ shape: 'smoothstep' });
    const errors = range(20).map((seed) => {
      const lut = lutOf(calibrate(ONE_LAYER, measure(truth, meter(seed, 0.02))).general);
      return average(unevenness(lut.map(truth), 1));
    });
    expect(average(errors)).toBeLessThan(0.4);
  });

  it('matches modules to the range that they share', () => {
    const tiles = [
      [100, { opens: 30, dark: 0.04 }],
      [82, { opens: 58, dark: 0.06, shape: 'smoothstep' }],
      [91, { opens: 44, dark: 0.03, shape: 'straight', inLightness: true }],
    ].map(
      ([white, keys]) =>
        (level) =>
          white * madeUpPanel(keys)(level),
    );
    const readings = tiles.flatMap((truth, at) => measure(truth, meter(at), undefined, 7 - at));
    const { modules } = calibrate(ONE_LAYER, readings);
    expect(modules.map(({ module }) => module)).toEqual([5, 6, 7]);
    const greys = modules.map((result) => lutOf(result).map((level) => lStar(tiles[7 - result.module](level) / 82)));
    const seams = range(64).map(
      (grey) => Math.max(...greys.map((g) => g[grey])) - Math.min(...greys.map((g) => g[grey])),
    );
    expect(Math.max(...seams.slice(1))).toBeLessThan(1);
    expect(modules.map((result) => lutOf(result)[0])).toEqual([0, 0, 0]);
    for (const each of greys) expect(each[63]).toBeCloseTo(100, 0);
  });
});

it('fits a finite curve that never falls, through any readings', () => {
  const point = fc.record({ x: fc.integer({ min: 1, max: 255 }), y: fc.double({ min: 0, max: 100, noNaN: true }) });
  const points = fc.uniqueArray(point, { selector: ({ x }) => x, minLength: 3, maxLength: 60, size: 'max' });
  fc.assert(
    fc.property(points, (rest) => {
      const curve = fitRising([{ x: 0, y: 10 }, ...rest.sort((a, b) => a.x - b.x)], 255);
      expect(curve).toHaveLength(256);
      expect(Math.min(...steps(curve))).toBeGreaterThanOrEqual(-1e-9);
    }),
  );
});
