import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/common/errors.js';
import { calibrateText, cmyRows, csv, lStar, ONE_LAYER, range } from './made-up.js';

const HEADER = 'layer,level,luminance';
const rows = cmyRows();
const clean = csv(HEADER, rows);
const lutsOf = (text, panel = undefined) => calibrateText(text, panel).general.correction.luts;
const withRow = (at, row) => csv(HEADER, rows.with(at, row));

describe('readings as a spreadsheet saves them', () => {
  it.each([
    ['semicolons and decimal commas', clean.replaceAll(',', ';').replaceAll('.', ',')],
    ['quoted decimal commas', clean.replace(/(\d+)\.(\d+)/g, '"$1,$2"')],
    ['tabs in UTF-16', Buffer.from(`\ufeff${clean.replaceAll(',', '\t')}`, 'utf16le')],
    ['a title, a mark and Windows lines', `\ufeffTile 4, by daylight,,\n,,\n${clean}`.replaceAll('\n', '\r\n')],
    ['empty rows', clean.replaceAll('\n', '\n,,\n\n')],
    ['capitals, units and spaces', csv('Layer, LEVEL ,Luminance (cd/m²)', rows).replaceAll('cyan', ' Cyan ')],
    ['initials for layers', clean.replace(/^(c|m|y)\w+/gm, (_, initial) => initial.toUpperCase())],
    [
      'rows in any order',
      csv(
        HEADER,
        rows.toSorted((a, b) => a[2].localeCompare(b[2])),
      ),
    ],
    [
      'other columns in any order',
      csv(
        'luminance,note,level,layer',
        rows.map(([a, b, c]) => [c, 'ok', `${b}.0`, a]),
      ),
    ],
    [
      'repeated levels',
      csv(
        HEADER,
        rows.flatMap(([a, b, c]) => [
          [a, b, c * 0.99],
          [a, b, c * 1.01],
        ]),
      ),
    ],
    ['one slip among three repeats', csv(HEADER, [...rows, ...rows, ['cyan', 100, 9999]])],
    [
      'another unit',
      csv(
        HEADER,
        rows.map(([a, b, c]) => [a, b, (c / 1e5).toExponential(6)]),
      ),
    ],
    [
      'L* in place of luminance',
      csv(
        'layer,level,lightness',
        rows.map(([a, b, c]) => [a, b, lStar(c / 125)]),
      ),
    ],
    [
      'an empty module column',
      csv(
        `module,${HEADER}`,
        rows.map((row) => ['', ...row]),
      ),
    ],
  ])('%s', (_, text) => expect(lutsOf(text)).toEqual(lutsOf(clean)));

  it.each(['grey', 'Gray', 'black', ''])('lets a single layer be called "%s"', (name) => {
    const own = rows.slice(0, 52).map((row) => row.slice(1));
    const named = csv(
      HEADER,
      own.map((row) => [name, ...row]),
    );
    expect(lutsOf(named, ONE_LAYER)).toEqual(lutsOf(csv('level,luminance', own), ONE_LAYER));
  });

  it('takes the layer "all" for every layer', () => {
    const together = csv(
      HEADER,
      rows.slice(0, 52).map((row) => row.with(0, 'all')),
    );
    expect(lutsOf(together)).toEqual(Array(3).fill(lutsOf(clean)[0]));
  });

  it('continues readings that stop just short of the top', () => {
    const luts = lutsOf(
      csv(
        HEADER,
        rows.filter(([, level]) => level < 255),
      ),
    );
    expect(luts[0][63]).toBe(255);
    expect(Math.abs(luts[0][32] - lutsOf(clean)[0][32])).toBeLessThanOrEqual(1);
  });
});

describe('readings that cannot be used', () => {
  const only = (keep) =>
    csv(
      HEADER,
      rows.filter(([layer, level]) => layer !== 'cyan' || keep(level)),
    );
  const reversed = rows.map(([layer, level, light]) => [layer, layer === 'yellow' ? 255 - level : level, light]);
  const tiles = [0, 1].flatMap((module) => cmyRows(module ? 1 : 120).map((row) => [module, ...row]));
  it.each([
    ['', /^r\.csv:1:1: no header row names the columns layer, level and luminance/],
    [`${HEADER}\n`, /too few readings: there are none/],
    ['level,luminance\n0,1\n', /no column is named layer/],
    [withRow(3, ['cyam', 15, 4]), /^r\.csv:5:1: unknown layer "cyam".*did you mean cyan/],
    [withRow(3, ['', 15, 4]), /^r\.csv:5:1: the layer is missing/],
    [withRow(3, ['cyan', 256, 4]), /^r\.csv:5:6: level must be a whole number from 0 to 255, not "256"/],
    [withRow(3, ['cyan', 1.5, 4]), /^r\.csv:5:6: level must be a whole number/],
    [withRow(3, ['cyan', 15, '#N/A']), /^r\.csv:5:9: luminance must be a number, 0 or more, not "#N\/A"/],
    [withRow(3, ['cyan', 15, -4]), /^r\.csv:5:9: luminance must be a number, 0 or more/],
    [withRow(51, ['cyan', 255, '"1,200"']), /^r\.csv:53:10: "1,200" may have a thousands separator/],
    [only((level) => level % 85 === 0), /^r\.csv:5:1: cyan has too few readings: 4 levels/],
    [only((level) => level > 0), /^r\.csv:2:1: cyan has too few readings.*Measure level 0/],
    [only((level) => level <= 200), /^r\.csv:42:1: cyan has too few readings: they stop at level 200/],
    [only(() => false), /cyan has too few readings: none/],
    [csv(HEADER, reversed), /^r\.csv:\d+:1: yellow falls from 1\d\d.* at level 0 \(row 157\)/],
    [withRow(30, ['cyan', 150, 350]), /^r\.csv:33:1: cyan falls from 350 at level 150 \(row 32\)/],
    [
      csv(
        HEADER,
        rows.map(([layer, level]) => [layer, level, 0]),
      ),
      /^r\.csv:53:1: cyan is flat/,
    ],
    [csv(`module,${HEADER}`, tiles), /share no range: module 0's black is as light as module 1's white/],
    [csv(`module,${HEADER}`, tiles.with(1, ['', 'cyan', 5, 4])), /^r\.csv:3:1: the module is missing/],
  ])('are refused with the row and the cause (%#)', (text, message) => {
    expect(() => calibrateText(text)).toThrow(message);
    expect(() => calibrateText(text)).toThrow(InputError);
  });

  it("are not taken for another panel's", () => {
    expect(() => calibrateText(clean, ONE_LAYER)).toThrow(
      /^r\.csv:2:1: unknown layer "cyan": this panel has one layer/,
    );
  });

  it('give a short list of mistakes, however many there are', () => {
    const text = csv(
      HEADER,
      range(5000).map(() => ['blue', 0, 1]),
    );
    expect(() => calibrateText(text)).toThrow(/^(.*\n){20}There are more mistakes after these\.$/);
  });
});
