import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parseReadings } from '../../src/calibration/readings.js';
import { cautions } from '../../src/calibration/report.js';
import { repo } from '../support/files.js';
import { calibrateText, CMY, cmyRows, csv } from './made-up.js';
import { measured } from './stacks.js';
import { unequalModule } from './walls.js';

const LINES = readFileSync(repo('test/data/readings-v1.csv'), 'utf8').split('\n');
const GREY = LINES.findLastIndex((line) => /^0(,1\d\d){3},/.test(line)) + 1;
/** The release's file, with some cells of some rows changed. */
const changed = (rows, columns, value) =>
  LINES.map((line, at) =>
    rows.includes(at + 1) ? line.split(',').map((cell, column) => (columns.includes(column) ? value : cell)) : line,
  ).join('\n');

it.each([
  ['one white', [4], [4, 5, 6], 1e308],
  ["a white's Z", [3], [6], 1e9],
  ['a white with a slipped point', [5], [5], 1000],
  ['a white of nothing', [4], [4, 5, 6], 0],
])('an impossible reading of %s is named, and its repeats are used', (_, rows, columns, value) => {
  const [text, warnings] = [changed(rows, columns, value), []];
  parseReadings('r.csv', Buffer.from(text), CMY, { warn: (message) => warnings.push(message) });
  expect(warnings).toEqual([expect.stringContaining(`check row ${rows[0]},`)]);
  const whiteOf = (each) => calibrateText(each).general.layers[0].goal.white;
  expect(whiteOf(text)).toBeCloseTo(whiteOf(LINES.join('\n')), 1);
});

it.each([1e308, 500])('a grey of %d, which has no repeats, is refused with its row', (value) => {
  expect(() => calibrateText(changed([GREY], [4], value))).toThrow(
    new RegExp(`^r.csv:${GREY}:1: .+ cannot be right.*$`),
  );
});

it("so is one at the end of a layer's own curve", () => {
  const text = csv('layer,level,luminance', cmyRows().with(51, ['cyan', 255, 1e308]));
  expect(() => calibrateText(text)).toThrow(/^r\.csv:53:1: 1e\+308 cannot be right/);
});

it('a grey that is far too dark is named', () => {
  expect(cautions(CMY, calibrateText(changed([GREY], [4, 5, 6], 2))).join()).toContain(`row ${GREY} is`);
});

it.each([1, 2, 30])('measure stores no impossible reading, when it is number %i', async (wrong) => {
  const module = unequalModule(1);
  let count = 0;
  const run = measured(CMY, 0, (levels) => (++count === wrong ? [1e308, 1e308, 1e308] : module(levels)));
  await expect(run).rejects.toThrow(/cannot be right/);
});
