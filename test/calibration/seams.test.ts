import { describe, expect, it } from 'vitest';
import { calibrate } from '../../src/calibration/calibrate.js';
import { cautions } from '../../src/calibration/report.js';
import { average, CMY, lStar, madeUpPanel, meter, ONE_LAYER, range } from './made-up.js';
import { greysOf, judgeWall, measured, noisy, OILS } from './stacks.js';
import { calibratedWall, trueSeams, unequalModule } from './walls.js';

const sixModules = (seed, oil) => range(6).map((at) => unequalModule(seed * 1000 + at, oil));
const WALLS = Object.keys(OILS).map((oil, at) => [oil, 21 + at]);
const worstAboveBlack = (modules, luts) => Math.max(...trueSeams(modules, luts).slice(1));

describe('six unequal modules with tinted blacks', { timeout: 120_000 }, () => {
  it.each(WALLS)('of %s oil have no seam of 1, and the report is near the truth', async (oil, seed) => {
    const modules = sixModules(seed, oil);
    const uncalibrated = modules.map(() => CMY.layers.map(({ lut }) => lut));
    const { result, luts } = await calibratedWall(modules, { seed });
    expect(worstAboveBlack(modules, uncalibrated)).toBeGreaterThan(10);
    expect(trueSeams(modules, luts)[0]).toBeGreaterThan(3);
    expect(worstAboveBlack(modules, luts)).toBeLessThan(1);
    expect(Math.abs(result.seam.difference - worstAboveBlack(modules, luts))).toBeLessThan(0.3);
    const { tint, unevenness } = judgeWall(modules.map((lightAt, at) => greysOf(luts[at], lightAt)));
    expect(tint).toBeLessThan(1);
    expect(unevenness).toBeLessThan(0.5);
  });

  it.each(WALLS)('of %s oil have no seam of 2.5 when five are read quickly', async (oil, seed) => {
    const modules = sixModules(seed, oil);
    const { result, luts, counts } = await calibratedWall(modules, { seed, isQuick: true });
    expect(counts.slice(1)).toEqual([15, 15, 15, 15, 15]);
    expect(worstAboveBlack(modules, luts)).toBeLessThan(2.5);
    expect(Math.abs(result.seam.difference - worstAboveBlack(modules, luts))).toBeLessThan(0.7);
    expect(cautions(CMY, result).join()).not.toMatch(/misses unused|predict/);
  });
});

it('names the module that makes the worst seam', async () => {
  const modules = range(3).map((at) => unequalModule(at));
  const coarse = (levels) => modules[1](levels.map((level) => Math.min(255, level * 4)));
  const { result, luts } = await calibratedWall(modules.with(1, coarse), { read: (light) => light });
  expect(result.seam.modules).toContain(1);
  expect(result.seam.difference).toBeGreaterThan(worstAboveBlack([modules[0], modules[2]], [luts[0], luts[2]]));
});

it('reads more with a noisy meter than with a steady one, and most among the light greys', async () => {
  const [module, read] = [unequalModule(1), noisy(1)];
  const steady = await measured(CMY, 0, module);
  const extra = (await measured(CMY, 0, (levels) => read(module(levels)))).slice(steady.length);
  expect(extra.length).toBeGreaterThan(50);
  expect(average(extra.map(({ luminance }) => lStar(luminance / steady[0].luminance)))).toBeGreaterThan(60);
});

it('refuses a quick module that is not finished', async () => {
  const full = await measured(CMY, 0, unequalModule(1), 18);
  const begun = full.filter(({ levels }) => levels.every(Boolean)).slice(0, 16);
  expect(() => calibrate(CMY, [...full, ...begun.map((each) => ({ ...each, module: 4 }))])).toThrow(
    /module 4 .* is not finished/,
  );
});

it('matches modules of one layer quickly, and reports their seam', async () => {
  const shapes = ['square', 'smoothstep', 'sine', 'cube'];
  const truths = shapes.map((shape, at) => madeUpPanel({ shape, opens: 25 + 12 * at }));
  const modules = truths.map((truth, at) => (levels) => Array(3).fill((100 - 5 * at) * truth(levels[0])));
  const read = meter(1);
  const wall = await calibratedWall(modules, { isQuick: true, panel: ONE_LAYER, read: ([, y]) => [read(y)] });
  expect(Math.max(...wall.counts.slice(1))).toBeLessThanOrEqual(15);
  expect(worstAboveBlack(modules, wall.luts)).toBeLessThan(2);
  expect(Math.abs(wall.result.seam.difference - worstAboveBlack(modules, wall.luts))).toBeLessThan(0.7);
});
