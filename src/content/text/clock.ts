/** Text in single quotes, or a word. */
const PARTS = /'([^']*)'|\p{L}+/gu;
const RUNS_OF_A_LETTER = /(.)\1*/gu;

const twoDigits = (value: number): string => String(value).padStart(2, '0');

/** The time in a zone, by default the computer's, in a format such as `HH:mm`. A word that is not made of fields stays as it is. */
export function formatClock(format: string, dateMs: number, timeZone?: string): string {
  // Swedish writes a date as ISO 8601 does, so this is the zone's time as if it were UTC.
  const date = new Date(`${new Date(dateMs).toLocaleString('sv', { timeZone }).replace(' ', 'T')}Z`);
  const [hours, day, month, year] = [
    date.getUTCHours(),
    date.getUTCDate(),
    date.getUTCMonth() + 1,
    date.getUTCFullYear(),
  ];
  const named = (options: Intl.DateTimeFormatOptions) => (): string =>
    date.toLocaleString(undefined, { ...options, timeZone: 'UTC' });
  const numbers = {
    H: hours,
    h: hours % 12 || 12,
    m: date.getUTCMinutes(),
    s: date.getUTCSeconds(),
    d: day,
    D: day,
    M: month,
  };
  const fields: Partial<Record<string, () => string>> = {
    a: () => (hours < 12 ? 'am' : 'pm'),
    A: () => (hours < 12 ? 'AM' : 'PM'),
    MMM: named({ month: 'short' }),
    MMMM: named({ month: 'long' }),
  };
  for (const [letter, value] of Object.entries(numbers)) {
    fields[letter] = () => String(value);
    fields[letter + letter] = () => twoDigits(value);
  }
  // The two common conventions differ only in these spellings, so both are taken.
  fields.yy = fields.YY = () => twoDigits(year % 100);
  fields.yyyy = fields.YYYY = () => String(year);
  fields.EEE = fields.ddd = named({ weekday: 'short' });
  fields.EEEE = fields.dddd = named({ weekday: 'long' });
  // After an hour, people write HH:MM:SS too, and mean no month.
  const meant = format.replace(
    /'[^']*'|\b([Hh]{1,2}[:.])(?:MM|mm)(?:([:.])(?:SS|ss))?\b/g,
    (all, hour?: string, gap?: string) => (hour ? `${hour}mm${gap ? `${gap}ss` : ''}` : all),
  );
  return meant.replace(PARTS, (word, quoted?: string) => {
    const values = word.match(RUNS_OF_A_LETTER)!.map((run) => fields[run]?.());
    return quoted ?? (values.includes(undefined) ? word : values.join(''));
  });
}
