import { describe, expect, test } from 'vitest';
import { formatClock } from '../../../src/content/text/clock.js';
import { readFont } from '../../../src/content/text/font.js';
import { seenAt, seenRows, waitSkipping } from '../../engine/seen.js';
import { clipStage } from '../../support/clips.js';

const showing = (clip, grid = '6x1', keys = {}) =>
  clipStage({ clip }, { grid, ...keys })
    .play('clip')
    .wait(10);
const trimmed = (rows) => {
  const lit = rows.filter((row) => row.includes('#'));
  const [left, right] = [Math.min(...lit.map((r) => r.indexOf('#'))), Math.max(...lit.map((r) => r.lastIndexOf('#')))];
  return lit.map((row) => row.slice(left, right + 1));
};
const inkOf = (rig) => seenRows(rig).join('').replaceAll('.', '').length;

test('text is white on black, in the middle, with no pixel in between', () => {
  const rig = showing({ text: 'HI' }, '2x1');
  expect(rig.look).toBe('0,0,0 + 255,255,255');
  expect(seenRows(rig)).toEqual([
    '##...##..######.',
    '##...##....##...',
    '##...##....##...',
    '#######....##...',
    '##...##....##...',
    '##...##....##...',
    '##...##..######.',
    '................',
  ]);
});

describe.each(['wide', 'narrow'])('the %s font', (font) => {
  test('has accents, Greek and Cyrillic, each letter with its own shape', () => {
    const glyphs = readFont(font);
    const letters = [...'EÉÈÊËeéèêëñçåøßłőΩΔΣλπωЖЩЯджя?€'];
    expect(new Set(letters.map((letter) => glyphs.get(letter).cells.join())).size).toBe(letters.length);
  });

  test.each(['É', 'g', 'Й'])('loses no pixel of %s on a wall 8 high', (text) => {
    expect(trimmed(seenRows(showing({ text, font })))).toEqual(trimmed(seenRows(showing({ text, font }, '6x3'))));
  });
});

test('an accent that a Mac stores apart is joined, and an unknown letter is a question mark', () => {
  expect(seenRows(showing({ text: 'e\u0301 漢' }))).toEqual(seenRows(showing({ text: '\u00e9 ?' })));
});

test('it wraps where it can, takes a height, and scrolls where it cannot fit', () => {
  const rows = seenRows(showing({ text: 'OPEN LATE' }, '6x2'));
  expect([rows.slice(0, 8), rows.slice(8)]).toEqual(['OPEN', 'LATE'].map((text) => seenRows(showing({ text }))));
  expect(inkOf(showing({ text: 'HI', height: 16 }, '6x2'))).toBe(4 * inkOf(showing({ text: 'HI' })));
  const long = showing({ text: 'OPEN LATE' });
  expect(seenRows(long.wait(1000))).not.toEqual(seenRows(long.wait(500)));
});

test('scroll is in pixels a second, and it comes round again', () => {
  const rig = showing({ text: 'H', scroll: 20 });
  const leftAfter = (ms) => seenRows(waitSkipping(rig, ms))[0].indexOf('#');
  expect([leftAfter(0), leftAfter(1000), leftAfter(500), leftAfter(1250 + 1000)]).toEqual([47, 27, 17, 27]);
});

test('it takes a colour, and lies over another clip or a background', () => {
  expect(showing({ text: 'HI', colour: 'ff8000', over: 'blue.png' }).look).toBe('0,0,200 + 255,128,0');
  const rig = showing({ text: 'HI', colour: 'black', background: 'white' }, '2x1');
  expect([seenAt(rig, 0, 0), seenAt(rig, 2, 0)]).toEqual([
    [0, 0, 0],
    [255, 255, 255],
  ]);
});

test('a clock changes on the minute, though its clip is paused', () => {
  const rig = clipStage({ time: { clock: 'HH:mm' } }, { grid: '6x1' });
  rig.dateMs = new Date(2027, 0, 5, 9, 59, 58).getTime();
  rig.play('time').clips.speed = 0;
  expect(seenRows(waitSkipping(rig, 1990))).toEqual(seenRows(showing({ text: '09:59' })));
  expect(seenRows(waitSkipping(rig, 150))).toEqual(seenRows(showing({ text: '10:00' })));
});

test.each([
  ['HH:mm:ss', '00:07:09'],
  ['HH:MM:SS', '00:07:09'],
  ['DD.MM.YY HH.MM', '05.03.27 00.07'],
  ['h:mm a', '12:07 am'],
  ['dd.MM.yyyy', '05.03.2027'],
  ['D/M/YY', '5/3/27'],
  ["H'h'mm", '0h07'],
  ['Open until HH:mm', 'Open until 00:07'],
  ['Doors shut at HH:mm', 'Doors shut at 00:07'],
])('the clock format %s', (format, text) => {
  expect(formatClock(format, new Date(2027, 2, 5, 0, 7, 9).getTime())).toBe(text);
});

test("a clock follows the profile's time zone", () => {
  expect(formatClock('yyyy-MM-dd HH:mm', Date.parse('2027-03-04T23:30Z'), 'Asia/Kolkata')).toBe('2027-03-05 05:00');
});
