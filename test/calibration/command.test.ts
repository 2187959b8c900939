import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadPanel } from '../../src/profile/panel.js';
import { parseWall } from '../../src/profile/wall.js';
import { scratch } from '../support/files.js';
import { cli } from '../support/processes.js';
import { average, cmyRows, csv, LAYERS, range, readYaml, unevenness } from './made-up.js';

const READINGS = csv('layer,level,luminance', cmyRows());
const film = (frames) =>
  csv(
    'frame,lightness',
    range(41).map((frame) => [frame, 20 + 45 * Math.exp(-frame / frames)]),
  );

function calibrateIn(path, ...args) {
  return cli(['calibrate', 'r.csv', ...args], { cwd: path() });
}

describe('calibrate', () => {
  it('writes a whole profile that works from any folder, reports the errors and plots them', () => {
    const files = { 'base.yaml': 'extends: ewd-cmy\nrate: 120\n', 'own.yaml': 'extends: base.yaml\ndither: true\n' };
    const path = scratch({ 'r.csv': READINGS, ...files });
    const { status, stdout } = calibrateIn(path, '--panel', 'own.yaml', '--out', 'out.yaml', '--svg', 'out.svg');
    expect(status).toBe(0);
    expect(stdout).toMatch(/^magenta +to level 6\d +\d+\.\d\d +0\.[0-4]\d +\d+\.\d\d +0\.\d\d$/m);
    expect(readFileSync(path('out.svg'), 'utf8')).toMatch(/^<svg [^]*>before<[^]*>after \(predicted\)</);

    mkdirSync(path('away'));
    renameSync(path('out.yaml'), path('away/out.yaml'));
    const panel = loadPanel(path('away/out.yaml'));
    expect({ ...panel, layers: [] }).toEqual({ ...loadPanel(path('own.yaml')), layers: [] });
    for (const { colour, lut } of panel.layers)
      expect(average(unevenness(lut.map(LAYERS[colour]), 1))).toBeLessThan(0.5);
  });

  it('writes JSON by the name, and to standard output', () => {
    const path = scratch({ 'r.csv': READINGS });
    const args = ['--panel', 'ewd-cmy', '--entries', '256', '--curve', 'srgb', '--out'];
    calibrateIn(path, ...args, 'out.json');
    const saved = JSON.parse(readFileSync(path('out.json'), 'utf8'));
    expect(saved.layers[2].lut).toHaveLength(256);
    expect(readYaml(calibrateIn(path, ...args, '-').stdout)).toEqual(saved);
  });

  it('gives a panel for each module, and wall keys that load', () => {
    const rows = [3, 0].flatMap((module) => cmyRows(120 - 6 * module).map((row) => [module, ...row]));
    const path = scratch({ 'r.csv': csv('module,layer,level,luminance', rows) });
    const { stdout } = calibrateIn(path, '--panel', 'ewd-cmy', '--out', 'tile.yaml');
    expect(readdirSync(path()).sort()).toEqual(['r.csv', 'tile-module-0.yaml', 'tile-module-3.yaml', 'tile.yaml']);
    const wall = parseWall(stdout.slice(stdout.indexOf('\npanel:')), path('wall.yaml'));
    const whites = wall.modules.map(({ address, panel }) => (120 - 6 * address) * LAYERS.cyan(panel.layers[0].lut[63]));
    expect(wall.modules.map(({ address }) => address)).toEqual([0, 3]);
    for (const white of whites) expect(Math.abs(white - 102)).toBeLessThan(1);
  });

  it('writes volts.codes for pam-pwm', () => {
    const rows = range(127).map((level) => [level, 1 + 30 * (Math.max(0, level - 50) / 76) ** 2]);
    const path = scratch({ 'r.csv': csv('level,luminance', rows) });
    calibrateIn(path, '--panel', 'ewd-grey-127', '--out', 'out.yaml');
    const { volts, layers } = loadPanel(path('out.yaml'));
    expect([volts.codes[0] > 13.1, volts.codes[62], new Set(layers[0].lut).size]).toEqual([true, 18, 127]);
  });

  it('gathers an epd-grey table for each temperature range', () => {
    const path = scratch({ 'r.csv': film(30) });
    const cold = calibrateIn(path, '--panel', 'epd-grey-16', '--temperature', '-5:15', '--out', 'cold.yaml');
    expect(cold.stderr).toMatch(/darker at frame 40 than at 18. See --frames/);
    writeFileSync(path('r.csv'), film(5));
    expect(calibrateIn(path, '--panel', 'cold.yaml', '--out', 'both.yaml').stderr).toMatch(/\(-5:15\).*--temperature/);
    calibrateIn(path, '--panel', 'cold.yaml', '--temperature', '15:35', '--out', 'both.yaml');
    const framesAt = (celsius) => loadPanel(path('both.yaml'), celsius).grey.table[8].filter(Boolean).length;
    expect([framesAt(0), framesAt(25)]).toEqual([7, 3]);
  });

  it.each([
    [['--panel', 'own.yaml', '--out', 'own.yaml'], 2, /own.yaml is an input/],
    [['--panel', 'own.yaml', '--out', 'out.yaml', '--svg', 'r.csv'], 2, /r.csv is an input/],
    [['--panel', 'own.yaml', '--out', 'out.yaml', '--svg', './out.yaml'], 2, /would both write/],
    [['--panel', 'own.yaml', '--out', 'out.yaml', '--svg', 'absent/out.svg'], 1, /Cannot write absent/],
    [['--panel', 'own.yaml', '--out', 'out.yaml', '--frames', '20'], 2, /only for epd-grey/],
    [['--panel', 'epd-three-colour', '--out', 'out.yaml'], 2, /no greys to calibrate/],
    [['--panel', 'ewd-grey-127', '--out', 'out.yaml'], 2, /^r\.csv:2:1: unknown layer "cyan"/],
  ])('refuses %j and changes nothing', (args, status, message) => {
    const files = { 'own.yaml': 'extends: ewd-cmy\n', 'r.csv': READINGS };
    const path = scratch(files);
    expect(calibrateIn(path, ...args)).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
    expect(Object.fromEntries(readdirSync(path()).map((name) => [name, readFileSync(path(name), 'utf8')]))).toEqual(
      files,
    );
  });
});
