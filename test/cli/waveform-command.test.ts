import { DOMParser } from '@xmldom/xmldom';
import { parse } from 'csv-parse/sync';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { modelledPanels } from '../../scripts/modelled-panels.js';
import { plots } from '../../scripts/plots.js';
import { times } from '../drive/stage.js';
import { repo, scratch } from '../support/files.js';
import { cli } from '../support/processes.js';

const rowsOf = (...args) => parse(cli(['waveform', ...args]).stdout, { columns: true, cast: true });

describe('waveform', () => {
  it.each([
    ['ewd-cmy', '9', [...times(10, 26), ...times(246, 0)], 1000 / 240 / 256],
    ['ewd-grey-127', '1', [10, 0], 1000 / 60],
    ['epd-grey-16', '9', [...times(40, 15), ...times(12, 0), ...times(6, -15)], 1000 / 60],
    ['epd-three-colour', 'red', [...times(33, [15, -15]).flat(), ...times(5, -15), ...times(226, 4)], 10],
  ])('prints a row for each subframe of %s', (panel, level, volts, stepMs) => {
    const rows = rowsOf(panel, '--level', level);
    expect(rows.map((row) => row.volts)).toEqual(volts);
    expect(rows.at(-1).time_ms).toBeCloseTo((volts.length - 1) * stepMs, 5);
  });

  it('follows a pixel through a reset', () => {
    const rows = rowsOf('ewd-cmy', '--level', '255', '--layer', 'Yellow', '--for', '1.1s');
    const off = rows.filter(({ volts }) => volts === 0);
    expect([off.length, off[0].time_ms]).toEqual([128, 1000]);
    expect([rows[0].modelled_light, Math.round(rows.at(-1).modelled_light * 10)]).toEqual([0.02, 10]);
  });

  it("plots it, with the panel's name as text", () => {
    const name = '<b>A & B</b>';
    const path = scratch({ 'panel.json': JSON.stringify({ extends: 'epd-three-colour', name }) });
    expect(cli(['waveform', path('panel.json'), '--level', '2', '--svg', path('red.svg')]).status).toBe(0);
    const svg = readFileSync(path('red.svg'), 'utf8');
    const titles = new DOMParser().parseFromString(svg, 'image/svg+xml').getElementsByTagName('title');
    expect(titles[0].textContent).toBe(`${name}: level 2`);
    expect(svg).not.toMatch(/NaN|Infinity/);
  });

  it.each([
    [['epd-grey-16', '--level', '16'], /from 0 to 15 for epd-grey, not 16/],
    [['ewd-cmy', '--level', '1', '--layer', 'red'], /no layer red. It has cyan, magenta, yellow/],
    [['ewd-cmy', '--level', '1', '--for', '2h'], /--for may be at most 65/],
  ])('refuses %j', (args, message) => {
    expect(cli(['waveform', ...args])).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });
});

it('ships LUTs and plots that are fresh from the model', () => {
  const images = Object.entries(plots()).map(([name, svg]) => [`docs/images/${name}`, svg]);
  for (const [path, text] of [...Object.entries(modelledPanels()), ...images])
    expect(readFileSync(repo(path), 'utf8') === text, `${path} is stale: npm run generate`).toBe(true);
});
