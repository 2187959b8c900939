import { describe, expect, test } from 'vitest';
import { parseWall } from '../../src/profile/wall.js';
import { scratch } from '../support/files.js';
import { png } from '../support/media.js';
import { cli } from '../support/processes.js';

const HEAD = 'panel: ewd-cmy\ngrid: 2x1\nclips: { day: a.png, night: a.png, winter: a.png }\n';
const folder = (text = '') => scratch({ 'a.png': png(1, 1, () => [9]), 'wall.yaml': HEAD + text })('wall.yaml');
const read = (text) => parseWall(HEAD + text, folder());
const rowOf = (keys) => read(`location: 51.5, -0.1\nschedule:\n  - { play: day, ${keys} }`).schedule.rows[0];
const HOUR = 3_600_000;

describe('a row reads the same however it is typed', () => {
  test.each([
    [
      'from',
      { ms: 16.5 * HOUR },
      ["'16:30'", '16:30', '16.30', '4:30pm', '4:30 PM', '4:30\u202fp.m.', '16:30:00', '16h30'],
    ],
    ['from', { ms: 8 * HOUR }, ['0800', '8h', '“08:00”', '‘8 am’']],
    ['from', { sun: 'dawn', ms: HOUR / 2 }, ['30 min after dawn']],
    ['from', { sun: 'dawn', ms: -HOUR }, ['1 hour before Dawn']],
    [
      'days',
      [0, 2, 4],
      ['Mon, Wed and Fri', "'Mon, Wed, and Fri,'", 'mon/wed/fri', 'Mon. Wed. Fri.', 'mon, wed & fri'],
    ],
    ['days', [0, 1, 2, 3, 4], ['Mon.-Fri.', 'Monday through Friday', 'weekday', 'mon - fri']],
    ['days', [0, 1, 2, 3, 4, 5, 6], ['Every day']],
    [
      'dates',
      [{ first: 1220, last: 106 }],
      ['12-20–01-06', '20 Dec - 6 Jan', 'Dec 20–Jan 6', '20 Dec–6 Jan', 'December 20th to Jan. 6'],
    ],
    [
      'dates',
      [{ first: 20270301, last: 20270301 }],
      ['2027/03/01', '1 Mar 2027', '01-Mar-2027', 'March 1, 2027', '2027–03–01'],
    ],
    ['to', { ms: 0 }, ['0:00', '12am', 'Midnight']],
    [
      'to',
      { sun: 'sunset', ms: -1.5 * HOUR },
      ['sunset - 90m', 'Sunset-1.5h', 'sunset – 1h 30m', 'sunset -90 minutes'],
    ],
    ['days', [4, 5, 6], ['fri-sun', 'Friday–Sunday', 'fri, sat, sun', '[fri, weekends]', 'Fri to Sun', 'fr..su']],
    ['dates', [{ first: 1220, last: 106 }], ['12-20..01-06', '12-20 .. 1-6', '12-20…01-06', '[12-20 to 01-06]']],
    [
      'dates',
      [
        { first: 20270301, last: 20270301 },
        { first: 229, last: 229 },
      ],
      ['2027-03-01, 02-29', '[2027-03-01, 02-29]'],
    ],
  ])('%s', (key, value, forms) => {
    for (const form of forms) expect(rowOf(`${key}: ${form}`)[key], form).toEqual(value);
  });

  test('off, in YAML of either version and in JSON', () => {
    for (const off of ['off', 'OFF', 'false'])
      expect(read(`schedule: [{ play: ${off} }]`).schedule.rows[0].play).toBe('off');
  });
});

test.each([
  ['schedule: [{ play: dya }]', /4:\d+: there is no clip named "dya". Did you mean "day"/],
  ['schedule: [{ play: day, from: sunrise }]', /sunrise needs the wall's place/],
  ['schedule: [{ play: day, from: "24:01" }]', /from is "24:01", but must be a time such as/],
  ['schedule: [{ play: day, from: 9 }]', /must be a time such as/],
  ['schedule: [{ play: day, days: t }]', /must be days such as/],
  ['schedule: [{ play: day, dates: 25-12 }]', /must be month-day/],
  ['schedule: [{ play: day, dates: 2027-02-29 }]', /must be month-day/],
  ['schedule: [{ play: day, dates: 2027-03-02..2027-03-01 }]', /must be month-day/],
  ['timezone: London', /must be a time zone such as Europe\/London/],
  ['location: [151.2, -33.9]', /from -90 to 90/],
  ['mqtt: { url: "mqtt://h", topic: "a/#" }', /without # or \+/],
  ['mqtt: { url: "mqtt://h", password: "env:HOME" }', /begins with EWD_/],
  ['alerts: [{ webhook: "env:EWD_TOKEN" }]', /not a token/],
  ['alerts: [{ webhook: "http://h", on: [no-data, output_down] }]', /code "output_down". Did you mean "output-down"/],
  ['heartbeat: { url: "env:EWD_WATCH_TOKEN" }', /not a token/],
])('%s is refused with its cause', (text, message) => expect(() => read(text)).toThrow(message));

test.each([
  'alerts: [{ webhook: "htp://h/s3cret" }]',
  'alerts: "https://h/s3cret"',
  'heartbeat: [s3cret]',
  'mqtt: { url: "u:s3cret@h" }',
  'mqtt: { url: "mqtt://h", password: [s3cret] }',
  'alerts: [{ url: "https://h/s3cret" }]',
])('no message about %s repeats the secret', (text) => {
  try {
    expect(read(text).remote.alerts).toHaveLength(1);
  } catch (error) {
    expect([error.name, error.message.includes('s3cret')]).toEqual(['ProfileError', false]);
  }
});

describe('check', () => {
  const sign = `timezone: Europe/London
location: [51.5, -0.1]
schedule:
  - { dates: 12-20..01-06, from: '16:00', to: '24:00', play: winter }
  - { days: mon-sat, from: sunrise, to: sunset - 30m, play: day }
  - { days: sat, from: '22:00', to: '02:00', play: night }
`;
  test('--at says what would be on', () => {
    const wall = folder(sign);
    const at = (time) => JSON.parse(cli(['check', wall, '--json', '--at', time]).stdout).scheduled;
    expect(['2027-03-28T00:59Z', '2027-03-28T01:45Z'].map(at)).toEqual(['night', null]);
    expect(cli(['check', wall, '--at', '2027-06-01 12:00']).stdout).toMatch(
      /At 2027-06-01T12:00:00\+01:00 .* plays "day", by row 2/,
    );
    expect(cli(['check', wall, '--at', 'tomorrow'])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/such as 2027-03-28T01:45Z/),
    });
  });

  test('warns of a row that can never play, and of a variable that is not set', () => {
    const { status, stderr } = cli([
      'check',
      folder(`${sign}  - { play: off }\n  - { play: day }\nheartbeat: env:EWD_BEAT`),
    ]);
    expect([status, stderr]).toEqual([
      0,
      expect.stringMatching(/Row 5 of the schedule can never play[^]*EWD_BEAT is not set/),
    ]);
  });
});

test.each([
  ['timezone: BST', /timezone .* such as Europe\/London/],
  ['timezone: est', /timezone .* such as Europe\/London/],
  ['schedule: [{ play: day, dates: 01/03/2027 }]', /must be month-day/],
  ['schedule: [{ play: day, dates: 30 Feb }]', /must be month-day/],
  ['schedule: [{ play: day, dates: 3 Maybe }]', /must be month-day/],
  ['schedule:\n  - play: day\n\tfrom: 8:00', /:6:1: .*not with tabs$/],
  ['```', /:4:1: .*remove the lines of ```$/],
])('%j is refused, and not guessed at', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test.each(['51.5° N, 0.1° W', '51.5 -0.1', '51.5, −0.1'])('the location %s is London', (place) => {
  const scheduleAt = (location) => read(`timezone: GMT\nlocation: ${location}\nschedule: [{ play: day }]`).schedule;
  expect(scheduleAt(place)).toEqual(scheduleAt('[51.5, -0.1]'));
});
