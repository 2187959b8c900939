import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { calibrate } from '../../src/calibration/calibrate.js';
import { ciede2000 } from '../../src/calibration/colour.js';
import { modelledColour } from '../../src/calibration/from-model.js';
import { cautions } from '../../src/calibration/report.js';
import { loadPanel } from '../../src/profile/panel.js';
import { repo } from '../support/files.js';
import { average, calibrateText, CMY, csv, meter, range } from './made-up.js';
import { greysOf, judgeWall, lab, madeUpStack, measured, noisy, OILS } from './stacks.js';

const MODEL = modelledColour(CMY);
const judge = ({ general }, lightAt) => judgeWall([greysOf(general.correction.luts, lightAt)]);

// From the table of Sharma, Wu and Dalal (2005).
it.each([
  [[50, 2.6772, -79.7751], [50, 0, -82.7485], 2.0425],
  [[50, -1.3802, -84.2814], [50, 0, -82.7485], 1],
  [[50, 0, 0], [50, -1, 2], 2.3669],
  [[50, 2.49, -0.001], [50, -2.49, 0.0009], 7.1792],
  [[50, 2.49, -0.001], [50, -2.49, 0.0011], 7.2195],
  [[50, 2.5, 0], [50, 0, -2.5], 4.3065],
  [[50, 2.5, 0], [73, 25, -18], 27.1492],
])('CIEDE2000 of %j and %j is %d', (a, b, difference) => {
  expect(ciede2000(a, b)).toBeCloseTo(difference, 4);
  expect(ciede2000(b, a)).toBeCloseTo(difference, 4);
});

describe('a stack', () => {
  it.each(Object.keys(OILS))('of %s oil is made even from luminance alone', async (oil) => {
    const [tile, read] = [madeUpStack(20, oil), noisy(2)];
    const result = calibrate(CMY, await measured(CMY, 0, (levels) => [read(tile(levels))[1]], 26));
    expect(result.method).toBe('stack-luminance');
    expect(judge(result, tile).unevenness).toBeLessThan(0.4);
  });

  it('keeps the bundled LUTs when luminance finds them nearly even', async () => {
    const read = meter(4);
    const readings = await measured(CMY, 0, (levels) => [read(MODEL(levels)[1])]);
    expect(calibrate(CMY, readings).general.correction.luts).toEqual(CMY.layers.map(({ lut }) => lut));
  });

  it('is checked against readings that the fit did not use', async () => {
    const tile = madeUpStack(3);
    const readings = await measured(CMY, 0, tile, 26);
    const checkOf = (all) => calibrate(CMY, all).general.checks.find(({ subject }) => subject === 'greys');
    const slip = readings.findLastIndex(({ levels }) => levels.every((level) => level > 100 && level < 200));
    const [x, y, z] = readings[slip].xyz;
    const white = tile([255, 255, 255]);
    const slipped = ciede2000(lab([x, y, z], white), lab([x * 1.1, y, z], white));
    expect(checkOf(readings).meanError).toBeLessThan(0.4);
    // A fit that had used the wrong reading would have moved towards it.
    expect(
      Math.abs(checkOf(readings.with(slip, { ...readings[slip], xyz: [x * 1.1, y, z] })).worstError - slipped),
    ).toBeLessThan(0.4);
  });

  it('has a mean panel for the modules that were not measured', async () => {
    const dimmer = (levels) => MODEL(levels).map((value) => value * 0.98);
    const readings = [...(await measured(CMY, 0, MODEL, 18)), ...(await measured(CMY, 1, dimmer, 18))];
    const { tint, unevenness } = judge(calibrate(CMY, readings), MODEL);
    expect(Math.max(tint, unevenness)).toBeLessThan(0.5);
  });

  it('of pam-pwm layers gets codes and LUTs that suit each other', async () => {
    const pam = loadPanel('ewd-grey-127');
    const panel = {
      ...pam,
      optics: CMY.optics,
      layers: CMY.layers.map(({ colour }) => ({ colour, lut: pam.layers[0].lut })),
    };
    const result = calibrate(panel, await measured(panel, 0, modelledColour(panel), 64));
    const { tint, unevenness } = judge(
      result,
      modelledColour({ ...panel, volts: { ...panel.volts, codes: result.general.correction.codes } }),
    );
    // These layers snap open, so their darkest greys cannot be neutral.
    expect(tint).toBeLessThan(2);
    expect(unevenness).toBeLessThan(1);
  });

  it('is calibrated from a file of version 1', () => {
    expect(judge(calibrateText(readFileSync(repo('test/data/readings-v1.csv'))), MODEL).unevenness).toBeLessThan(0.5);
  });
});

describe('rows that name one layer of a stack', () => {
  const rowsWith = (others, read = (light) => light) =>
    CMY.layers.flatMap(({ colour }, layer) =>
      range(52, 5).map((level) => [
        colour,
        level,
        read(MODEL(range(3).map((at) => (at === layer ? level : others)))[1]),
      ]),
    );
  const together = (level) => ['all', level, MODEL([level, level, level])[1]];
  const uncalibrated = { ...CMY, layers: CMY.layers.map(({ colour }) => ({ colour, lut: range(256) })) };
  const calibrated = (rows) => calibrateText(csv('layer,level,luminance', rows), uncalibrated);

  it('are refused when the others were open and black was not read', () => {
    expect(() => calibrated(rowsWith(255, meter(1)))).toThrow(
      /^r\.csv:2:1: level 0 reads 2\d% to 8\d% of white.*held open.*"all,0"/,
    );
  });

  it('are refused when the others were closed and white was not read', () => {
    expect(() => calibrated(rowsWith(0))).toThrow(/no reading of white.*"all,255"/);
  });

  it.each([
    ['open', [...rowsWith(255), together(0)]],
    ['closed', [...rowsWith(0, meter(1)), together(255)]],
  ])('give neutral, even greys with that row, when the others were %s', (_, rows) => {
    const result = calibrated(rows);
    expect(judge(result, MODEL).tint).toBeLessThan(1);
    expect(judge(result, MODEL).unevenness).toBeLessThan(0.5);
    expect(cautions(CMY, result).join()).toMatch(/greys: none was read/);
  });

  it('are refused when noise through open layers hides the dark greys', () => {
    expect(() => calibrated([...rowsWith(255, meter(1)), together(0)])).toThrow(
      /held open, the noise is \d\.\d% of the range/,
    );
  });

  it('are refused when the light changed between open layers', () => {
    const rows = rowsWith(255).map(([layer, level, light]) => [layer, level, layer === 'cyan' ? light * 0.8 : light]);
    expect(() => calibrated(rows)).toThrow(/yellow at level 0 reads 8\d%.*the light changed/);
  });

  it('are checked in CIEDE2000 when each layer was read by itself', () => {
    const errorWith = (noise) => {
      const read = meter(5, noise);
      const rows = range(52, 5).map((level) => ['all', level, read(2 + level ** 2 / 650)]);
      return average(calibrated(rows).general.checks.map(({ meanError }) => meanError));
    };
    expect(errorWith(0)).toBeLessThan(0.05);
    expect(errorWith(0.03)).toBeGreaterThan(0.2);
  });
});
