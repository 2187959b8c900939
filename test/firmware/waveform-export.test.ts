import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { scratch } from '../support/files.js';
import { cli } from '../support/processes.js';

const [WAIT, DARKEN, LIGHTEN] = [0, 1, 2];
const table = (frames) =>
  Array.from({ length: 16 }, (_, grey) => Array.from({ length: 4 }, (_, frame) => Number(frame < frames(grey))));
const [cold, warm] = [table((grey) => 4 - (grey >> 2)), table((grey) => (grey < 8 ? 1 : 0))];
const tables = [
  { from: 20, to: 40, table: warm },
  { from: 0, to: 20, table: cold },
];
const twoRanges = JSON.stringify({ extends: 'epd-grey-16', waveform: { clear: 2, frames: 4, tables } });
const expected = (rows) => rows.map((row) => [LIGHTEN, LIGHTEN, ...row.map((bit) => (bit ? DARKEN : WAIT))]);

/** `[new][frame]`, for one old grey. */
const rowsOf = ({ phases }, old) => phases[0].map((_, grey) => phases.map((phase) => phase[grey][old]));

describe('waveform --export', () => {
  it("writes the paper's waveform for epdiy: 40 frames to white, and 18 that darken black and not white", () => {
    const [{ mode, ranges }] = JSON.parse(cli(['waveform', 'epd-grey-16', '--export', 'epdiy']).stdout).modes;
    const rows = rowsOf(ranges[0], 0);
    expect(mode).toBe(2);
    expect(rows[0]).toEqual([...Array(40).fill(LIGHTEN), ...Array(18).fill(DARKEN)]);
    expect(rows[15]).toEqual([...Array(40).fill(LIGHTEN), ...Array(18).fill(WAIT)]);
    expect(rowsOf(ranges[0], 15)).toEqual(rows);
  });

  it('writes every range of temperature for epdiy, from cold to warm, or the one that is asked for', () => {
    const path = scratch({ 'panel.json': twoRanges });
    cli(['waveform', path('panel.json'), '--export', 'epdiy', '--out', path('wave.json')]);
    const all = JSON.parse(readFileSync(path('wave.json'), 'utf8'));
    expect(all.temperature_ranges.range_bounds).toEqual([
      { from: 0, to: 20 },
      { from: 20, to: 40 },
    ]);
    expect(all.modes[0].ranges.map((range) => rowsOf(range, 7))).toEqual([cold, warm].map(expected));
    const one = JSON.parse(cli(['waveform', path('panel.json'), '--export', 'epdiy', '--temperature', '5']).stdout);
    expect(one.modes[0].ranges.map((range) => rowsOf(range, 7))).toEqual([expected(cold)]);
  });

  it('writes an .iwf 1.0 file and a table for each range', () => {
    const path = scratch({ 'my panel;1.json': twoRanges });
    expect(cli(['waveform', path('my panel;1.json'), '--export', 'iwf', '--out', path('out')]).status).toBe(0);
    expect(readFileSync(path('out/my panel;1.iwf'), 'utf8')).toBe(
      '[WAVEFORM]\nVERSION = 1.0\nPREFIX = my_panel_1\nMODES = 1\nTEMPS = 2\nT0RANGE = 0\nT1RANGE = 20\n\n' +
        '[MODE0]\nNAME = GC16\nT0FC = 6\nT1FC = 6\n',
    );
    for (const [index, rows] of [cold, warm].entries())
      expect(parse(readFileSync(path(`out/my_panel_1_M0_T${index}.csv`)), { cast: true })).toEqual(
        expected(rows).map((codes, grey) => ['0:15', grey, ...codes]),
      );
  });

  it('refuses an .iwf range under 0 C, and exports its table alone', () => {
    const path = scratch({ 'p.json': twoRanges.replace('"from":0', '"from":-15') });
    const args = ['waveform', path('p.json'), '--export', 'iwf', '--out', path('out')];
    expect(cli(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(/under 0 C.*starts at -15 C/) });
    expect(readdirSync(path())).toEqual(['p.json']);
    expect(cli([...args, '--temperature', '-10']).status).toBe(0);
  });

  it.each([
    [['ewd-cmy', '--export', 'iwf'], /epd-grey panel, and this panel is pwm/],
    [['epd-grey-16', '--export', 'iwf', '--out', '-'], /several files/],
    [['epd-grey-16', '--export', 'iwf', '--level', '3'], /cannot be used with/],
    [['epd-grey-16', '--export', 'wbf'], /epdiy, iwf/],
    [['epd-grey-16'], /--level/],
  ])('refuses %j, and writes nothing', (args, cause) => {
    const path = scratch();
    const { status, stderr } = cli(['waveform', ...args], { cwd: path() });
    expect([status, stderr, readdirSync(path())]).toEqual([2, expect.stringMatching(cause), []]);
  });
});
