import { getPosition } from 'suncalc';
import { describe, expect, test } from 'vitest';
import { Timetable } from '../../src/schedule/timetable.js';
import { png } from '../support/media.js';
import { makeWall } from '../support/walls.js';

const clips = Object.fromEntries(['winter', 'day', 'night', 'early'].map((name) => [name, 'a.png']));
const timetable = (timezone, location, schedule) =>
  new Timetable(makeWall({ clips, timezone, location, schedule }, { 'a.png': png(1, 1, () => [9]) }).schedule);
const playAt = (table, iso) => table.rowAt(Date.parse(iso))?.play;
const MINUTE = 60_000;
const YEAR = [Date.UTC(2027, 0), Date.UTC(2028, 0)];
const sunHeight = (ms, location) => getPosition(new Date(ms), ...location).altitude;

describe.each([
  ['Europe/London', [51.5, -0.1]],
  ['Australia/Sydney', [-33.9, 151.2]],
  ['America/Santiago', [-33.4, -70.6]],
  ['Australia/Lord_Howe', [-31.6, 159.1]],
  ['Pacific/Kiritimati', [1.9, -157.4]],
  ['Europe/Oslo', [69.6, 19]],
  ['Antarctica/McMurdo', [-77.8, 166.7]],
])('a year in %s', (timeZone, location) => {
  const format = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'short' });

  test('follows a slow reading of the clock on the wall, on each side of each change and between them', () => {
    const table = timetable(timeZone, location, [
      { dates: '12-20..01-06', from: '16:00', to: '24:00', play: 'winter' },
      { days: 'sat', from: '22:00', to: '02:30', play: 'night' },
      { days: 'fri-mon', from: '01:30', to: '09:00', play: 'early' },
      { dates: '2027-02-28..2027-11-01', days: 'weekdays', play: 'day' },
      { play: 'off' },
    ]);
    // The latest time that the clock has shown, so that a repeated hour changes nothing.
    const oracle = (ms) => {
      const [reading, earlier] = [format.format(ms), format.format(ms - 60 * MINUTE)];
      const wentBack = Date.parse(`${reading}Z`) - Date.parse(`${earlier}Z`) < 60 * MINUTE;
      const readings = wentBack
        ? Array.from({ length: 61 }, (_, back) => format.format(ms - back * MINUTE))
        : [reading];
      const [date, time] = readings.sort().at(-1).split(' ');
      const weekday = new Date(date).getUTCDay();
      if ((date.slice(5) >= '12-20' || date.slice(5) <= '01-06') && time >= '16:00') return 'winter';
      if ((weekday === 6 && time >= '22:00') || (weekday === 0 && time < '02:30')) return 'night';
      if ([5, 6, 0, 1].includes(weekday) && time >= '01:30' && time < '09:00') return 'early';
      return date >= '2027-02-28' && date <= '2027-11-01' && weekday % 6 !== 0 ? 'day' : 'off';
    };
    const spans = table.spans(...YEAR);
    const wrong = spans.flatMap(({ startMs, endMs, row }) => {
      const inner = Array.from(
        { length: Math.floor((endMs - startMs) / (100 * MINUTE)) },
        (_, step) => startMs + step * 100 * MINUTE,
      );
      return [startMs, ...inner, endMs - MINUTE].filter((ms) => oracle(ms) !== row.play).map((ms) => new Date(ms));
    });
    expect([spans.length > 500, wrong]).toEqual([true, []]);
    for (const { startMs, endMs, row } of spans.filter((_, at) => at % 7 === 0))
      expect([table.rowAt(startMs), table.rowAt(endMs - 1)]).toEqual([row, row]);
  });

  test('day and night follow the height of the sun, with no gap and no blink', () => {
    const table = timetable(timeZone, location, [
      { from: 'sunrise', to: 'sunset', play: 'day' },
      { from: 'sunset', to: 'sunrise', play: 'night' },
    ]);
    const spans = table.spans(...YEAR);
    expect(spans.slice(1, -1).filter(({ row, startMs, endMs }) => !row || endMs - startMs < 2 * MINUTE)).toEqual([]);
    const wrong = spans.flatMap(({ startMs, endMs, row }) =>
      Array.from(
        { length: Math.ceil((endMs - startMs) / (37 * MINUTE)) },
        (_, step) => startMs + step * 37 * MINUTE,
      ).filter((ms) => (row.play === 'day' ? sunHeight(ms, location) < -1.5 : sunHeight(ms, location) > 0.5)),
    );
    expect(wrong).toEqual([]);
  });
});

describe('daylight saving', () => {
  const london = (from, to) => timetable('Europe/London', undefined, [{ from, to, play: 'day' }]);
  const playedOn = (table, date) =>
    table
      .spans(Date.parse(`${date}T00:00Z`) - 60 * MINUTE, Date.parse(`${date}T12:00Z`))
      .filter(({ row }) => row)
      .map(({ startMs, endMs }) => [startMs, endMs].map((ms) => new Date(ms).toISOString().slice(11, 16)).join('-'));

  test.each([
    ['01:15', '01:45', '01:15-01:45', '00:15-00:45'],
    ['01:00', '02:00', '01:00-02:00', '00:00-02:00'],
    ['01:30', '02:15', '01:00-01:15', '00:30-02:15'],
    ['00:30', '01:30', '00:30-01:00', '23:30-00:30'],
  ])('%s to %s plays once in spring and once in autumn', (from, to, spring, autumn) => {
    expect([playedOn(london(from, to), '2027-03-28'), playedOn(london(from, to), '2027-10-31')]).toEqual([
      [spring],
      [autumn],
    ]);
  });
});

describe('a window with the sun at one end', () => {
  const one = (from, to, zone = 'Europe/London', location = [51.5, -0.1]) =>
    timetable(zone, location, [{ from, to, play: 'day' }]);

  test.each([
    ['sunset', '21:00', '2027-06-21T22:00Z', undefined],
    ['sunset', '21:00', '2027-12-21T17:00Z', 'day'],
    ['07:00', 'sunrise', '2027-06-21T12:00Z', undefined],
    ['07:00', 'sunrise', '2027-12-21T07:30Z', 'day'],
    ['22:00', 'sunrise', '2027-12-21T07:30Z', 'day'],
    ['sunset', '06:00', '2027-12-21T05:00Z', 'day'],
    ['sunrise', '01:00', '2027-12-21T00:30Z', 'day'],
    // Sunset in London on 21 June is at 20:21 UTC.
    ['sunrise', 'sunset - 30m', '2027-06-21T19:49Z', 'day'],
    ['sunrise', 'sunset - 30m', '2027-06-21T19:54Z', undefined],
  ])('%s to %s at %s is %s', (from, to, at, play) => expect(playAt(one(from, to), at)).toBe(play));

  test.each([
    ['sunset - 30m', 'sunrise + 30m', 'Europe/Oslo', [69.6, 19]],
    ['sunset - 3h', 'sunrise + 3h', 'Atlantic/Reykjavik', [64.1, -21.9]],
  ])('%s to %s is the night in %s, where some days are shorter than the offsets', (...row) => {
    const plays = ['2027-03-01T02:00Z', '2027-03-01T12:30Z', '2027-12-21T23:00Z'].map((at) => playAt(one(...row), at));
    expect(plays).toEqual(['day', undefined, 'day']);
  });

  test('is whole through a polar day, and empty through a polar night, whatever its offsets', () => {
    const table = one('sunrise + 1h', 'sunset - 30m', 'Europe/Oslo', [69.6, 19]);
    const plays = (month) =>
      table.spans(Date.UTC(2027, month, 5), Date.UTC(2027, month, 25)).map(({ row }) => row?.play);
    expect([plays(5), plays(11)]).toEqual([['day'], [undefined]]);
  });
});

test('a row that can never play is found, with the cause, and a rare one is not', () => {
  const table = timetable(
    'Europe/London',
    [51.5, -0.1],
    [
      { dates: '2026-01-01..2026-02-01', play: 'day' },
      { dates: '02-29', days: 'sun', play: 'day' },
      { dates: '2027-01-01..2029-12-31', play: 'winter' },
      { from: '08:00', to: '13:00', play: 'day' },
      { from: '13:00', to: '18:00', play: 'early' },
      { days: 'mon', from: '09:00', to: '17:00', play: 'night' },
      { play: 'off' },
      { days: 'sat', play: 'night' },
    ],
  );
  expect([...table.deadRows(YEAR[0])]).toEqual([
    [0, expect.stringMatching(/still to come/)],
    [5, expect.stringMatching(/rows above/)],
    [7, expect.stringMatching(/rows above/)],
  ]);
});
