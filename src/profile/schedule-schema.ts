import { z } from 'zod';
import { alsoAs, amount, duration, list, orOff, section, text } from './fields.js';
import { readDates, readDays, readTime } from './schedule-forms.js';

const MAX_ROWS = 200;

/** Text that `read` understands. A list of texts is the same as one with commas. */
function readBy<Value>(read: (text: string) => Value | undefined, error: string): z.ZodType<Value> {
  const piece = z.string({ error }).max(1000, { error });
  return z.union([piece, z.array(piece).max(100)]).transform((written, context) => {
    const value = read([written].flat().join());
    if (value === undefined) context.addIssue({ code: 'custom', message: error });
    return value as Value;
  });
}

/** The zone rules take BST for Bangladesh, and EST for a zone with no summer time. */
const MISLEADING_ZONE = /^\s*(?!gmt|cet|eet|wet)[a-z]{2}t\s*$/i;

/** Gives a zone's name as the zone rules spell it. */
function readZone(name: string): string | undefined {
  if (MISLEADING_ZONE.test(name)) return undefined;
  try {
    const timeZone = name.trim().replaceAll(' ', '_');
    const known = new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
    return known.toLowerCase() === timeZone.toLowerCase() ? known : timeZone;
  } catch {
    return undefined;
  }
}

/** As maps write them: 0.1° W is -0.1. */
const degrees = (number: string, side: string): string => (/[SW]/.test(side) ? '-' : '') + number.replace('−', '-');

const time = readBy(readTime, "must be a time such as '16:00', 4pm, sunrise or sunset - 30m");

const row = section({
  days: readBy(readDays, 'must be days such as sat, mon-fri or "mon, wed"')
    .optional()
    .describe('The days on which it starts, such as `mon-fri` or `[sat, sun]`.'),
  dates: readBy(readDates, 'must be month-day or year-month-day, such as 12-25, 12-20..01-06 or 2027-03-01..2027-03-31')
    .optional()
    .describe('The dates on which it starts, such as `12-25`, `12-20..01-06` or `2027-03-01..2027-03-31`.'),
  from: time
    .optional()
    .describe("Its start, such as `'16:00'`, `4pm`, `dawn`, `sunrise`, `dusk` or `sunset - 30m`; midnight by default."),
  to: time.optional().describe('Its end, which may be on the next day; midnight by default.'),
  play: orOff(text(64)).describe('A clip. `off` is dark, or leaves e-paper as it is.'),
  fade: duration(0, 3_600_000).optional().describe('The time that it takes to fade in.'),
});

export const scheduleKeys = {
  timezone: readBy(readZone, 'must be a time zone such as Europe/London or America/New_York')
    .optional()
    .describe("The zone of the schedule and of clocks; by default the computer's."),
  location: alsoAs(
    z.tuple([amount(-90, 90), amount(-180, 180)], { error: 'must be [latitude, longitude], such as [51.5, -0.1]' }),
    {
      pattern: /^([-−]?[\d.]+)°? ?([NS]?)[, ] *([-−]?[\d.]+)°? ?([EW]?)$/,
      read: (latitude, north, longitude, east) => [degrees(latitude, north), degrees(longitude, east)],
    },
  )
    .optional()
    .describe("Latitude and longitude, for the sun's times. South and west are negative."),
  schedule: list(row)
    .max(MAX_ROWS, { error: `may have at most ${MAX_ROWS} rows` })
    .optional()
    .describe('What plays when.'),
};
