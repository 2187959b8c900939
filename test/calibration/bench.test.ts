import { describe, expect, it } from 'vitest';
import { parseReadings } from '../../src/calibration/readings.js';
import { loadPanel } from '../../src/profile/panel.js';
import { modelledResponse } from '../../src/simulation/optics/steady.js';
import { scratch } from '../support/files.js';
import { cli } from '../support/processes.js';
import { average, calibrateText, CMY, csv, lStar, meter, range, SHAPES, steps, unevenness } from './made-up.js';

/** Reflectance in percent at some RMS volts. */
const oil =
  (opens, full, shape = 'square') =>
  (volts) =>
    3 + 45 * SHAPES[shape](Math.min(1, Math.max(0, (volts - opens) / (full - opens))));
const OIL = oil(7, 21);
const HEADER = 'Voltage (V),Reflectance (%)';
const sweep = (truth, most = 30, read = meter(1)) =>
  range(most + 1).map((volts) => [volts, read(truth(volts)).toFixed(2)]);
/** Level g is on for g + 1 of 256 subframes. */
const rms = (drive) => (level) => (level === 0 ? 0 : drive * Math.sqrt((level + 1) / 256));
const errorOf = (lut, truth, drive) => average(unevenness(lut.map(rms(drive)).map(truth), truth(drive)));
const lutsOf = (text) => calibrateText(text).general.correction.luts;

function calibrated(text, panel = 'ewd-cmy') {
  const path = scratch({ 'r.csv': text });
  const run = cli(['calibrate', 'r.csv', '--panel', panel, '--out', 'out.yaml', '--svg', 'out.svg'], { cwd: path() });
  expect(run.status, run.stderr).toBe(0);
  return { ...run, panel: loadPanel(path('out.yaml')) };
}

describe('a curve from a bench supply', () => {
  it('serves every layer, suggests the drive, and gives previews that look like it', () => {
    const { stdout, stderr, panel } = calibrated(csv(HEADER, sweep(OIL)));
    expect(stdout).toMatch(/Suggested volts.drive: 2[12](\.5)?, .* for the panel's 26 V/);
    expect(stderr).not.toMatch(/Warning/);
    for (const [layer, { lut }] of panel.layers.entries()) {
      expect(errorOf(lut, OIL, 26)).toBeLessThan(0.5);
      const misses = modelledResponse(panel, layer).map((y, level) => lStar(y) - lStar(OIL(rms(26)(level)) / 48));
      expect(average(misses.map(Math.abs))).toBeLessThan(0.5);
      expect(Math.max(...misses.map(Math.abs))).toBeLessThan(2);
    }
  });

  it('says a fault of one curve once, for all its layers', () => {
    const { stderr } = calibrated(`${HEADER}\n0,3\n8,3\n12,6\n16,17\n20,33\n24,41\n`);
    expect(stderr.match(/^.*the fit misses.*$/gm)).toEqual([
      expect.stringContaining('Warning, cyan, magenta, yellow: '),
    ]);
  });

  it('gives named layers their own, and never drives past its end', () => {
    const truths = [oil(5, 17), oil(8, 18, 'smoothstep'), oil(3, 15, 'cube')];
    const rows = range(41, 0.5).map((volts) => [volts, ...truths.map((truth) => truth(volts).toFixed(2))]);
    const { stdout, panel } = calibrated(csv('Voltage (V),Cyan,Magenta,Yellow', rows));
    expect(stdout).toMatch(/stops short of the panel's 26 V/);
    expect(panel.volts.drive).toBeGreaterThan(17);
    expect(panel.volts.drive).toBeLessThanOrEqual(18);
    for (const [layer, truth] of truths.entries())
      expect(errorOf(panel.layers[layer].lut, truth, panel.volts.drive)).toBeLessThan(0.5);
  });

  it('never raises the drive by itself', () => {
    const { stdout, panel } = calibrated(csv(HEADER, sweep(oil(10, 35), 40)));
    expect([panel.volts.drive, stdout]).toEqual([26, expect.stringMatching(/drive: 35.*set it and volts.limit/)]);
  });

  it('gives pam-pwm codes from its own threshold', () => {
    const truth = oil(2, 16);
    const { panel } = calibrated(csv(HEADER, sweep(truth, 20)), 'ewd-grey-127');
    const rises = steps(panel.volts.codes.map((volts) => lStar(truth(volts) / 48)));
    expect(Math.max(...rises.map((rise) => Math.abs(rise / average(rises) - 1)))).toBeLessThan(0.5);
    expect(lStar(truth(panel.volts.codes[0]) / 48) - lStar(3 / 48)).toBeLessThan(2);
  });

  it.each([
    ['Duty (%),Reflectance (%)', (duty) => [duty]],
    ['Duty cycle,Reflectance', (duty) => [duty / 100]],
    ['PWM (%),R (%)', (duty) => [`${duty}%`]],
    ['Voltage (V),Duty (%),Luminance', (duty) => [26, duty]],
  ])('may be in duty, under %s', (header, cells) => {
    const rows = range(51, 2).map((duty) => [...cells(duty), OIL(26 * Math.sqrt(duty / 100)).toFixed(2)]);
    expect(errorOf(lutsOf(csv(header, rows))[1], OIL, 26)).toBeLessThan(0.5);
  });

  const rows = sweep(OIL);
  const each = (cells) => rows.map(([volts, light]) => cells(volts, light));
  it.each([
    [
      'with semicolons and decimal commas',
      csv(
        'Voltage [V];Reflectance [%]',
        each((v, r) => [`${v},0;${r.replace('.', ',')}`]),
      ),
    ],
    [
      'with units in its cells',
      csv(
        'Voltage,Reflectance',
        each((v, r) => [`${v} V`, `${r}%`]),
      ),
    ],
    [
      'in millivolts',
      csv(
        'U (mV),Reflectance (%)',
        each((v, r) => [v * 1000, r]),
      ),
    ],
    ['with a slash before each unit', csv('Applied voltage / V,Reflectance / %', rows)],
    ['under a title, with a row of units', `Sample 4\n\n${csv('Volts,Reflectance\nV,%', rows)}`],
    ['with brackets at full width', csv('Voltage（V）,Reflectance（％）', rows)],
    ['from the top down', csv(HEADER, rows.toReversed())],
    [
      'in negative volts',
      csv(
        HEADER,
        each((v, r) => [-v, r]),
      ),
    ],
    ['lying sideways', `Voltage (V),${each((v) => v)}\nReflectance (%),${each((_, r) => r)}\n`],
    [
      'with an empty column of layers',
      csv(
        `Layer,${HEADER}`,
        each((v, r) => ['', v, r]),
      ),
    ],
    ['swept back down', csv(HEADER, [...rows, ...sweep(oil(4, 19)).slice(1, -1).reverse()])],
  ])('reads the same %s', (_, text) => expect(lutsOf(text)).toEqual(lutsOf(csv(HEADER, rows))));

  it('says that it left out the way down', () => {
    const warnings = [];
    const text = csv(HEADER, [...rows, ...rows.slice(1, -1).reverse()]);
    parseReadings('r.csv', Buffer.from(text), CMY, { warn: (message) => warnings.push(message) });
    expect(warnings).toEqual([expect.stringMatching(/skipped 29 rows on the way back down/)]);
  });

  it.each([
    [csv(HEADER, rows.with(18, [18, 4])), /^r\.csv:20:1: the curve falls from .* at 17 V .* to 4 at 18 V[^\n]*$/],
    [csv(HEADER, rows.slice(12)), /^r\.csv:2:1: the curve is already rising at 12 V/],
    [csv(HEADER, rows.with(3, ['3x', 3])), /^r\.csv:5:1: the voltage must be a number/],
    [csv(HEADER, rows.with(30, [30, 1e308])), /^r\.csv:32:1: 1e\+308 cannot be right/],
    [
      csv(
        HEADER,
        each((v, r) => [v * 10, r]),
      ),
      /hardly rises by 26 V/,
    ],
    [
      csv(
        'Duty (%),Reflectance',
        each((v, r) => [v * 4, r]),
      ),
      /^r\.csv:28:1: the duty must be from 0% to 100%/,
    ],
    [
      csv(
        `Layer,${HEADER}`,
        each((v, r) => ['cyan', v, r]),
      ),
      /has no curve. Name every layer, or none/,
    ],
  ])('is refused with its row: %#', (text, message) => expect(() => calibrateText(text)).toThrow(message));
});
