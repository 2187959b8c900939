import { DAY_MS } from '../common/duration.js';
import {
  type DateRange,
  type Schedule,
  type ScheduleDay,
  type ScheduleRow,
  type TimeOfDay,
} from '../model/schedule.js';
import { Calendar, isRising } from './calendar.js';

/** From `startMs` until `endMs`, this row is the first that matches. */
export interface Span {
  readonly startMs: number;
  readonly endMs: number;
  readonly row: ScheduleRow | undefined;
}

type Window = Pick<Span, 'startMs' | 'endMs'>;

const MIDNIGHT: TimeOfDay = { ms: 0 };
const END_OF_DAY: TimeOfDay = { ms: DAY_MS };
/** `sunrise` to `01:00` means the next night, even where the sun rises before then in June. */
const SMALL_HOURS_MS = 4 * 3_600_000;
const YEARLESS = 10_000;
/** Weekdays and dates fall the same way again after 28 years. */
const CALENDAR_CYCLE_DAYS = 28 * 366;
const YEAR_DAYS = 366;

function isInRange({ first, last }: DateRange, day: number): boolean {
  const at = new Date(day * DAY_MS);
  const date = (first < YEARLESS ? 0 : at.getUTCFullYear() * YEARLESS) + (at.getUTCMonth() + 1) * 100 + at.getUTCDate();
  return first <= last ? date >= first && date <= last : date >= first || date <= last;
}

/** Day 0 was a Thursday. */
const startsOn = ({ days, dates }: ScheduleRow, day: number): boolean =>
  (days?.includes((((day + 3) % 7) + 7) % 7) ?? true) && (dates?.some((range) => isInRange(range, day)) ?? true);

/** What a schedule plays at any time. It keeps no timers and no state, so a clock may leap as it likes. */
export class Timetable {
  readonly calendar: Calendar;

  readonly #rows: readonly ScheduleRow[];
  readonly #overnight: ReadonlySet<ScheduleRow>;

  constructor(schedule: Schedule) {
    this.calendar = new Calendar(schedule);
    this.#rows = schedule.rows;
    this.#overnight = new Set(schedule.rows.filter((row) => this.#endsNextDay(row)));
  }

  /** What is played while the clock cannot be trusted. */
  get timelessRow(): ScheduleRow | undefined {
    return this.#rows.findLast(({ days, dates, from, to }) => !(days ?? dates ?? from ?? to));
  }

  rowAt(instant: number): ScheduleRow | undefined {
    return this.spans(instant, instant + 1)[0]!.row;
  }

  /** The spans that fill this time, in order. */
  spans(startMs: number, endMs: number): Span[] {
    const [firstDay, lastDay] = [this.calendar.dayOf(startMs) - 2, this.calendar.dayOf(endMs) + 1];
    const windows: Span[] = [];
    for (const row of this.#rows)
      for (let day = firstDay; day <= lastDay; day++) {
        const window = startsOn(row, day) ? this.#windowOf(row, day) : undefined;
        if (window && window.endMs > startMs && window.startMs < endMs) windows.push({ ...window, row });
      }
    const inner = windows.flatMap((each) => [each.startMs, each.endMs]).filter((ms) => ms > startMs && ms < endMs);
    const edges = [...new Set([startMs, ...inner, endMs])].sort((a, b) => a - b);
    const spans: Span[] = [];
    for (const [index, ms] of edges.slice(0, -1).entries()) {
      const row = windows.find((window) => window.startMs <= ms && ms < window.endMs)?.row;
      const before = spans.at(-1);
      const fromMs = before && before.row === row ? spans.pop()!.startMs : ms;
      spans.push({ startMs: fromMs, endMs: edges[index + 1]!, row });
    }
    return spans;
  }

  /** Seven days, from the one that has this instant. */
  week(instant: number): ScheduleDay[] {
    const { calendar } = this;
    return Array.from({ length: 7 }, (_, index) => {
      const day = calendar.dayOf(instant) + index;
      const minuteOf = (ms: number): number => Math.round((calendar.localMs(ms) - day * DAY_MS) / 60_000);
      const spans = this.spans(calendar.instantOf(day, MIDNIGHT), calendar.instantOf(day, END_OF_DAY));
      return {
        date: new Date(day * DAY_MS).toISOString().slice(0, 10),
        spans: spans.map(({ startMs, endMs, row }) => ({
          from: minuteOf(startMs),
          to: minuteOf(endMs),
          play: row?.play ?? null,
        })),
      };
    });
  }

  /** Why each row that will never play from this time on will not, by its place in the schedule. */
  deadRows(instant: number): Map<number, string> {
    const today = this.calendar.dayOf(instant);
    const ends = this.#rows.flatMap(({ dates = [] }) => dates.map(({ last }) => Math.floor(last / YEARLESS)));
    // A row that dated rows hide may come out after the last of them.
    const afterDated = Math.max(today, Date.UTC(Math.max(1970, ...ends) + 1, 0) / DAY_MS);
    const dead = new Map<number, string>();
    for (const [index, row] of this.#rows.entries()) {
      const days = [...new Set([today - 1, afterDated].flatMap((first) => this.#daysOf(row, first)))];
      const windowsOf = (day: number): Window[] =>
        [this.#windowOf(row, day)].filter(({ startMs, endMs }) => endMs > Math.max(startMs, instant));
      const wins = ({ startMs, endMs }: Window): boolean => this.spans(startMs, endMs).some((span) => span.row === row);
      if (days.some((day) => windowsOf(day).some(wins))) continue;
      const isHidden = days.some((day) => windowsOf(day).length > 0);
      const isEmpty = days.some((day) => day > today);
      dead.set(
        index,
        isHidden
          ? 'the rows above it take all of its time'
          : isEmpty
            ? 'it ends before it starts'
            : 'none of its days is still to come',
      );
    }
    return dead;
  }

  /** A year's worth of the days on which a row starts. */
  #daysOf(row: ScheduleRow, first: number): number[] {
    const days: number[] = [];
    for (let day = first; day < first + CALENDAR_CYCLE_DAYS && days.length <= YEAR_DAYS; day++)
      if (startsOn(row, day)) days.push(day);
    return days;
  }

  /** This is settled for the whole year: `sunset` to `21:00` is empty in June, and not a window of 23 hours. */
  #endsNextDay({ from: start = MIDNIGHT, to: end = END_OF_DAY }: ScheduleRow): boolean {
    if (start.sun === end.sun) return end.ms <= start.ms;
    // Evening to morning is a night, even where a day is so short that the offsets make the two cross.
    if (start.sun && !isRising(start.sun) && isRising(end.sun)) return true;
    if (!end.sun && end.ms < SMALL_HOURS_MS) return true;
    const weeks = Array.from({ length: 53 }, (_, week) => Date.UTC(2026, 0) / DAY_MS + week * 7);
    return weeks.every((day) => this.calendar.instantOf(day, end) <= this.calendar.instantOf(day, start));
  }

  #windowOf(row: ScheduleRow, day: number): Window {
    const { calendar } = this;
    const [from, to] = [row.from ?? MIDNIGHT, row.to ?? END_OF_DAY];
    const lastDay = this.#overnight.has(row) ? day + 1 : day;
    const window = { startMs: calendar.instantOf(day, from), endMs: calendar.instantOf(lastDay, to) };
    if (window.endMs > window.startMs || from.sun || to.sun) return window;
    // Daylight saving has skipped all of it, so it plays that much later.
    const startMs = calendar.unchangedInstantOf(day, from.ms);
    return { startMs, endMs: startMs + (lastDay - day) * DAY_MS + to.ms - from.ms };
  }
}
