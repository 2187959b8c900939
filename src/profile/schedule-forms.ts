// The ways in which people write days, dates and times. Each function gives undefined for what it cannot read.
import { DAY_MS, parseDuration } from '../common/duration.js';
import { SUN_EVENTS, WEEKDAYS, type DateRange, type TimeOfDay } from '../model/schedule.js';

const HOUR_MS = 3_600_000;
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const DAY_GROUPS = new Map([
  ['weekdays', 'mon-fri'],
  ['weekday', 'mon-fri'],
  ['weekends', 'sat-sun'],
  ['weekend', 'sat-sun'],
  ['daily', 'mon-sun'],
  ['everyday', 'mon-sun'],
  ['all', 'mon-sun'],
]);

/** Word processors put dashes and narrow spaces in place of the plain ones, and quotes that YAML does not take for quotes. */
const plain = (text: string): string =>
  text
    .toLowerCase()
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(/[‘’“”„]/g, '')
    .replace(/\s+/g, ' ')
    .trim();

function eachOf<Item>(text: string, read: (part: string) => Item[] | undefined): Item[] | undefined {
  const items = plain(text)
    .replace(/[,;]$/, '')
    .split(/,? and | ?[,;&] ?/)
    .map(read);
  return items.includes(undefined) ? undefined : (items.flat() as Item[]);
}

export function readDays(text: string): number[] | undefined {
  const listed = plain(text)
    .replace(/\bevery day\b/, 'daily')
    .replace(/\.? ?(?:-|\.{2,3}| (?:to|through|thru) ) ?/g, '-')
    .replaceAll('.', '')
    .replace(/(?:,? and | ?[,;&/] ?| )/g, ',');
  return eachOf(listed, (part) => {
    const names = (DAY_GROUPS.get(part) ?? part).split('-');
    const [first = -1, last = first] = names.map((name) =>
      WEEKDAYS.findIndex((day) => name.length >= 2 && `${day}s`.startsWith(name)),
    );
    if (names.length > 2 || first < 0 || last < 0) return undefined;
    return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, step) => (first + step) % 7);
  });
}

/** Only forms that cannot be taken in two ways: 01/03 is one day in Britain and another in America. */
const DATE_FORMS = [
  /^(?<month>\d\d?)-(?<day>\d\d?)$/,
  /^(?<year>[12]\d{3})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)$/,
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ -]?(?<month>[a-z]{3,})\.?(?:[ -](?<year>[12]\d{3}))?$/,
  /^(?<month>[a-z]{3,})\.? ?(?<day>\d\d?)(?:st|nd|rd|th)?(?: (?<year>[12]\d{3}))?$/,
];

function readDate(text: string): number | undefined {
  const {
    year = '0',
    month: written = '0',
    day,
  } = DATE_FORMS.map((form) => form.exec(text)).find(Boolean)?.groups ?? {};
  const month = MONTHS.findIndex((name) => name.startsWith(written)) + 1 || written;
  // With no year, 29 February is a date.
  const date = new Date(Date.UTC(Number(year) || 2000, Number(month) - 1, Number(day)));
  if (date.getUTCMonth() + 1 !== Number(month) || date.getUTCDate() !== Number(day)) return undefined;
  return Number(year) * 10_000 + Number(month) * 100 + Number(day);
}

export function readDates(text: string): DateRange[] | undefined {
  // A bare long dash stands between two dates, and a comma may stand before a year.
  const spaced = text
    .replace(/(\d[-/]\d\d?|[a-z] ?\d\d?|\d ?[a-z]{3,})[–—](?=\d\d?[-/ ]|\d{4}|[a-z])/gi, '$1..')
    .replace(/([a-z]{3}\.? ?\d\d?(?:st|nd|rd|th)?), ?(?=\d{4}(?![-/]|\.\d))/gi, '$1 ');
  return eachOf(spaced, (part) => {
    const ends = part.split(/ ?(?:\.\.\.?|…| to | - ) ?/).map(readDate);
    const [first, last] = [ends[0], ends.at(-1)];
    if (ends.length > 2 || first === undefined || last === undefined) return undefined;
    const hasYears = first > 10_000;
    return hasYears !== last > 10_000 || (hasYears && last < first) ? undefined : [{ first, last }];
  });
}

export function readTime(written: string): TimeOfDay | undefined {
  const text = plain(written)
    .replace(/^(noon|midday)$/, '12:00')
    .replace(/^midnight$/, '0:00')
    .replace(/^(\d\d?)h$/, '$1:00')
    .replace(/^(\d\d)(\d\d)$/, '$1:$2')
    .replace(/^(.+) before ([a-z]+)$/, '$2-$1')
    .replace(/^(.+) after ([a-z]+)$/, '$2+$1');
  const [, word, sign, offset = '0s'] = /^([a-z]+)(?: ?([-+]) ?(.+))?$/.exec(text) ?? [];
  const sun = SUN_EVENTS.find((event) => event === word);
  const offsetMs = Math.round(parseDuration(offset) ?? Infinity);
  if (sun) return offsetMs > DAY_MS / 2 ? undefined : { sun, ms: sign === '-' ? -offsetMs : offsetMs };
  const [, hours, minutes, seconds = '0', half] =
    /^(\d\d?)(?:[:.h]([0-5]\d)(?::([0-5]\d))?)? ?(?:([ap])\.?m\.?)?$/.exec(text) ?? [];
  if (half ? Number(hours) < 1 || Number(hours) > 12 : minutes === undefined) return undefined;
  const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : Number(hours);
  const ms = hour * HOUR_MS + Number(minutes ?? 0) * 60_000 + Number(seconds) * 1000;
  return ms <= DAY_MS ? { ms } : undefined;
}
