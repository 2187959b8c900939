import { describe, expect, it } from 'vitest';
import { parseReadings } from '../../src/calibration/readings.js';
import { scratch } from '../support/files.js';
import { cli } from '../support/processes.js';
import { CMY, cmyRows, csv, lStar, range } from './made-up.js';

const HEADER = 'layer,level,luminance';
const COLOURS = ['cyan', 'magenta', 'yellow'];
const rows = cmyRows().map(([layer, level, light]) => [layer, level, Number(light).toFixed(2)]);
const of = (layer) => rows.filter(([name]) => name === layer);
const lightsAt = (at) => COLOURS.map((layer) => of(layer)[at][2]);
const wide = range(52).map((at) => [at * 5, ...lightsAt(at)]);
const paired = range(52).map((at) => lightsAt(at).flatMap((light) => [at * 5, light]));
const mapped = (header, change) => csv(header, rows.map(change));

function read(text, options = {}) {
  const warnings = [];
  const readings = parseReadings('r.csv', Buffer.from(text), CMY, { warn: (each) => warnings.push(each), ...options });
  const values = readings.map(({ layer, level, luminance }) => `${layer} ${level} ${luminance.toPrecision(6)}`).sort();
  return { readings, values, warnings };
}
const clean = read(csv(HEADER, rows)).values;

describe('a sheet of readings', () => {
  it.each([
    ...[
      'Lv [cd/m2]',
      'Y',
      'Lux',
      'Y (cd/m²)',
      'L [cd/m^2]',
      'cd/m2',
      'luminance_cd/m2',
      'Illuminance (lx)',
      'nits',
    ].map((name) => [`a column named ${name}`, csv(`layer,level,${name}`, rows)]),
    ['a row of units', csv(`${HEADER}\n,(0-255),cd/m2`, rows)],
    ['units in the cells', mapped(HEADER, ([a, b, c]) => [a, b, `${c} cd/m²`])],
    ['notes underneath', `${csv(HEADER, rows)}\nRead by daylight, on a cloudy day\n"Cyan was slow"\n`],
    ['a column for each layer', csv('Level,Cyan,Magenta,Yellow', wide)],
    ['those by initial', csv('level,C,M,Y', wide)],
    ['those with units', csv('Drive level,Cyan (cd/m2),Magenta,Yellow [cd/m2]', wide)],
    ['those named for the light', csv('level,Lv cyan,Lv magenta,Lv yellow', wide)],
    [
      'a row for each layer',
      csv(
        `Layer,${range(52, 5)}`,
        COLOURS.map((layer) => [layer, ...of(layer).map((row) => row[2])]),
      ),
    ],
    ['tables side by side', csv('Cyan,,Magenta,,Yellow,\nlevel,Lv,level,Lv,level,Lv', paired)],
    ['a pair of columns for each layer', csv(COLOURS.map((layer) => `${layer} level,${layer} Lv`).join(), paired)],
    [
      'a titled table for each layer',
      COLOURS.map((layer) =>
        csv(
          `${layer} layer\nlevel,Lv`,
          of(layer).map((row) => row.slice(1)),
        ),
      ).join('\n'),
    ],
    ['merged cells', mapped(HEADER, ([a, b, c]) => [b === 0 ? a : '', b, c])],
    ['a column of temperatures', mapped(`${HEADER},temperature`, (row) => [...row, 21])],
  ])('is read with %s', (_, text) => expect(read(text)).toMatchObject({ values: clean, warnings: [] }));

  it('is read with a column named L*', () => {
    expect(
      read(mapped('layer,level,L*', ([a, b, c]) => [a, b, lStar(c / 125)])).readings[60].luminance * 125,
    ).toBeCloseTo(rows[60][2], 2);
  });

  it.each([
    ['X,Y,Z', '30,40,10'],
    ['Lv,x,y', '40,0.375,0.5'],
    ['Y,x,y', '40,0.375,0.5'],
  ])('gives a colour from %s', (names, cells) => {
    expect(read(`layer,level,${names}\ncyan,5,${cells}`).readings[0].xyz).toEqual([30, 40, 10]);
  });

  it('takes numbered columns as repeats', () => {
    expect(read('layer,level,Lv 1,Lv 2\ncyan,5,3.5,3.7').values).toEqual(['0 5 3.50000', '0 5 3.70000']);
  });

  it('names the columns when none is known, and takes --column', () => {
    const path = scratch({ 'r.csv': csv('layer,level,Helligkeit', rows) });
    const run = (...flags) =>
      cli(['calibrate', 'r.csv', '--panel', 'ewd-cmy', '--out', '-', ...flags], { cwd: path() });
    expect(run()).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/"layer", "level", "Helligkeit".*--column/),
    });
    expect(run('--column', 'helligkeit').status).toBe(0);
    expect(() => read(csv(HEADER, rows), { column: 'Lv' })).toThrow(/no column is named "Lv"/);
  });

  it('warns of a blank reading, and of a number underneath', () => {
    const { values, warnings } = read(`${csv(HEADER, rows.with(7, ['cyan', 35, '']))}Mean,127,41.5\n`);
    expect(values).toEqual(clean.filter((value) => !value.startsWith('0 35 ')));
    expect(warnings).toEqual([
      expect.stringMatching(/1 row with a blank reading \(row 9\)/),
      expect.stringMatching(/row 158/),
    ]);
  });

  it('is refused for a mistyped level among the readings', () => {
    expect(() => read(csv(HEADER, rows.with(2, ['cyan', '1O', 4])))).toThrow(/^r\.csv:4:6: level must be/);
  });

  it.each([
    ['in every row', mapped(`${HEADER},note`, ([a, b, c]) => [a, b, c.replace('.', ',')])],
    ['in one row', csv(`${HEADER},note`, rows.with(0, ['cyan', 0, '2,40']))],
    ['before a note', mapped(`${HEADER},note`, ([a, b, c]) => [a, b, c.replace('.', ','), 'ok'])],
    ['under a column for each layer', csv('level,cyan,magenta,yellow', wide).replaceAll('.', ',')],
  ])('is refused for a bare decimal comma %s', (_, text) => {
    expect(() => read(text)).toThrow(/^r\.csv:2:1: .*Write decimals with a point/);
  });

  const inThousands = (locale, digits) => (light) =>
    `"${(light * 12).toLocaleString(locale, { minimumFractionDigits: digits, maximumFractionDigits: digits })}"`;
  it.each(['en', 'de', 'fr', 'de-CH'])('is read with the thousands and decimals of %s', (locale) => {
    expect(read(mapped(HEADER, ([a, b, c]) => [a, b, inThousands(locale, 2)(c)])).readings[51].luminance).toBeCloseTo(
      rows[51][2] * 12,
    );
  });

  it.each(['en', 'de'])('is refused for the separator in whole thousands of %s', (locale) => {
    expect(() => read(mapped(HEADER, ([a, b, c]) => [a, b, inThousands(locale, 0)(c)]))).toThrow(
      /"1[.,]\d{3}" may have a thousands separator/,
    );
  });

  it('is refused if a newer version wrote it', () => {
    expect(() => read(`# ewd-bridge readings version 2\n${csv(HEADER, rows)}`)).toThrow(/newer ewd-bridge/);
  });
});

describe.each([
  ['calibrate', HEADER, ['calibrate', 't.csv', '--panel', 'ewd-cmy', '--out', '-']],
  ['check', 'x,y,universe,channel', ['check', 'wall.yaml']],
])('%s', (_, header, args) => {
  it.each([',', '""', ',,,,,n'])('refuses 500,000 rows of %s in a small heap', (row) => {
    const wall = 'panel: ewd-cmy\ngrid: { columns: 1, rows: 1 }\npatch: { layout: map, map: t.csv }\n';
    const path = scratch({ 't.csv': `${header}\n${`${row}\n`.repeat(500_000)}`, 'wall.yaml': wall });
    const { status, stderr } = cli(args, {
      cwd: path(),
      env: { ...process.env, NODE_OPTIONS: '--max-old-space-size=120' },
    });
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/t\.csv:\d+:1: .*(too few readings|no row|limit of 200,000)/),
    ]);
  });
});
