import { getTimes } from 'suncalc';
import { Temporal } from 'temporal-polyfill';
import { getOrAdd } from '../common/maps.js';
import { DAY_MS } from '../common/duration.js';
import type { Schedule, TimeOfDay } from '../model/schedule.js';

/** A zone's offsets from UTC around one day, before and after the one change that there may be. */
interface Offsets {
  readonly beforeMs: number;
  readonly changeMs: number;
  readonly afterMs: number;
}

const MAX_DAYS_KEPT = 1000;

export const isRising = (event: TimeOfDay['sun']): boolean => event === 'dawn' || event === 'sunrise';

/** Turns a place's days and times into instants. A day is counted from 1 January 1970, and an instant is `Date.now`'s. */
export class Calendar {
  readonly timezone: string;

  readonly #location: Schedule['location'];
  readonly #offsets = new Map<number, Offsets>();

  constructor({ timezone = Temporal.Now.timeZoneId(), location }: Omit<Schedule, 'rows'>) {
    this.timezone = timezone;
    this.#location = location;
  }

  /** What the clock on the wall reads, as if it were UTC. */
  localMs(instant: number): number {
    const { beforeMs, changeMs, afterMs } = this.#offsetsOn(Math.floor(instant / DAY_MS));
    return instant + (instant < changeMs ? beforeMs : afterMs);
  }

  dayOf(instant: number): number {
    return Math.floor(this.localMs(instant) / DAY_MS);
  }

  /** A time that daylight saving repeats counts the first time. One that it skips is the moment of the change. */
  instantOf(day: number, { sun, ms }: TimeOfDay): number {
    if (sun) return this.#sunInstant(day, sun, ms);
    const { beforeMs, changeMs, afterMs } = this.#offsetsOn(day);
    const localMs = day * DAY_MS + ms;
    return localMs - beforeMs < changeMs ? localMs - beforeMs : Math.max(changeMs, localMs - afterMs);
  }

  /** As if the clocks were not to change on that day. */
  unchangedInstantOf(day: number, ms: number): number {
    return day * DAY_MS + ms - this.#offsetsOn(day).beforeMs;
  }

  /** ISO 8601 text, which is in this zone unless it has an offset. Undefined for anything else. */
  parse(text: string): number | undefined {
    try {
      if (/\d[T ].*(z|[+-][\d:]+)$/i.test(text)) return Temporal.Instant.from(text).epochMilliseconds;
      return Temporal.PlainDateTime.from(text).toZonedDateTime(this.timezone).epochMilliseconds;
    } catch {
      return undefined;
    }
  }

  /** ISO 8601, to the second, with this zone's offset. */
  format(instant: number): string {
    return this.#zoned(instant).toString({ smallestUnit: 'second', timeZoneName: 'never' });
  }

  #zoned(instant: number): Temporal.ZonedDateTime {
    return Temporal.Instant.fromEpochMilliseconds(Math.floor(instant)).toZonedDateTimeISO(this.timezone);
  }

  #offsetsOn(day: number): Offsets {
    if (this.#offsets.size > MAX_DAYS_KEPT) this.#offsets.clear();
    return getOrAdd(this.#offsets, day, () => {
      const [before, after] = [this.#zoned((day - 1) * DAY_MS), this.#zoned((day + 2) * DAY_MS)];
      const change = before.offset === after.offset ? null : before.getTimeZoneTransition('next');
      const changeMs = change?.epochMilliseconds ?? Infinity;
      return { beforeMs: before.offsetNanoseconds / 1e6, changeMs, afterMs: after.offsetNanoseconds / 1e6 };
    });
  }

  /** Where the sun stays up or down there is nothing to be early or late for, so the offset is left out. */
  #sunInstant(day: number, event: NonNullable<TimeOfDay['sun']>, offsetMs: number): number {
    const timesOn = (each: number): ReturnType<typeof getTimes> =>
      getTimes(new Date(this.instantOf(each, { ms: DAY_MS / 2 })), ...this.#location!);
    const times = timesOn(day);
    const instant = times[event]?.getTime();
    if (instant !== undefined) return instant + offsetMs;
    // Dawn and dusk are also missing on summer nights that never get dark.
    if (times.alwaysDown) return times.solarNoon.getTime();
    return (isRising(event) ? times : timesOn(day + 1)).nadir.getTime();
  }
}
