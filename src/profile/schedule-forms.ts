// The ways in which people write days, dates and times. Each function gives undefined for what it cannot read.
import { DAY_MS, SUN_EVENTS, WEEKDAYS, type DateRange, type TimeOfDay } from '../model/schedule.js';

const HOUR_MS = 3_600_000;
const UNIT_MS: Readonly<Record<string, number>> = { h: HOUR_MS, m: 60_000, s: 1000 };
const DAY_GROUPS = new Map([
  ['weekdays', 'mon-fri'],
  ['weekends', 'sat-sun'],
  ['weekend', 'sat-sun'],
  ['daily', 'mon-sun'],
  ['all', 'mon-sun'],
]);

/** Word processors put dashes and narrow spaces in place of the plain ones. */
const plain = (text: string): string =>
  text
    .toLowerCase()
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(/\s+/g, ' ')
    .trim();

function eachOf<Item>(text: string, read: (part: string) => Item[] | undefined): Item[] | undefined {
  const items = plain(text)
    .split(/ ?[,;] ?/)
    .map(read);
  return items.includes(undefined) ? undefined : (items.flat() as Item[]);
}

export function readDays(text: string): number[] | undefined {
  return eachOf(text, (part) => {
    const names = (DAY_GROUPS.get(part) ?? part).split(/ ?(?:-|\.\.| to ) ?/);
    const [first = -1, last = first] = names.map((name) =>
      WEEKDAYS.findIndex((day) => name.length >= 2 && `${day}s`.startsWith(name)),
    );
    if (names.length > 2 || first < 0 || last < 0) return undefined;
    return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, step) => (first + step) % 7);
  });
}

function readDate(text: string): number | undefined {
  const [, year = '0', month, day] = /^(?:([12]\d{3})-)?(\d\d?)-(\d\d?)$/.exec(text) ?? [];
  // With no year, 29 February is a date.
  const date = new Date(Date.UTC(Number(year) || 2000, Number(month) - 1, Number(day)));
  if (date.getUTCMonth() + 1 !== Number(month) || date.getUTCDate() !== Number(day)) return undefined;
  return Number(year) * 10_000 + Number(month) * 100 + Number(day);
}

export function readDates(text: string): DateRange[] | undefined {
  return eachOf(text, (part) => {
    const ends = part.split(/ ?(?:\.\.\.?|…| to | - ) ?/).map(readDate);
    const [first, last] = [ends[0], ends.at(-1)];
    if (ends.length > 2 || first === undefined || last === undefined) return undefined;
    const hasYears = first > 10_000;
    return hasYears !== last > 10_000 || (hasYears && last < first) ? undefined : [{ first, last }];
  });
}

function readOffset(text: string): number | undefined {
  const parts = [...text.matchAll(/(\d+(?:\.\d+)?) ?(h(?:ours?|rs?)?|m(?:in(?:ute)?s?)?|s(?:ec(?:ond)?s?)?) ?/g)];
  const ms = parts.reduce((sum, [, count, unit]) => sum + Number(count) * UNIT_MS[unit![0]!]!, 0);
  return parts.map(([whole]) => whole).join('') === text && ms <= DAY_MS / 2 ? Math.round(ms) : undefined;
}

export function readTime(written: string): TimeOfDay | undefined {
  const text = plain(written)
    .replace(/^(noon|midday)$/, '12:00')
    .replace(/^midnight$/, '0:00');
  const [, word, sign, offset = ''] = /^([a-z]+)(?: ?([-+]) ?(.+))?$/.exec(text) ?? [];
  const sun = SUN_EVENTS.find((event) => event === word);
  const offsetMs = readOffset(offset);
  if (sun) return offsetMs === undefined ? undefined : { sun, ms: sign === '-' ? -offsetMs : offsetMs };
  const [, hours, minutes, seconds = '0', half] =
    /^(\d\d?)(?:[:.h]([0-5]\d)(?::([0-5]\d))?)? ?(?:([ap])\.?m\.?)?$/.exec(text) ?? [];
  if (half ? Number(hours) < 1 || Number(hours) > 12 : minutes === undefined) return undefined;
  const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : Number(hours);
  const ms = hour * HOUR_MS + Number(minutes ?? 0) * 60_000 + Number(seconds) * 1000;
  return ms <= DAY_MS ? { ms } : undefined;
}
