/** Monday first. */
export const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'] as const;
export const SUN_EVENTS = ['dawn', 'sunrise', 'sunset', 'dusk'] as const;
export type SunEvent = (typeof SUN_EVENTS)[number];

/** So long after midnight by the clock, or after something that the sun does. */
export interface TimeOfDay {
  readonly sun?: SunEvent;
  readonly ms: number;
}

/** Both ends count. A date is written as one number: 1220 is every 20 December, and 20271220 that of 2027. */
export interface DateRange {
  readonly first: number;
  readonly last: number;
}

/** A row as the profile has it, which is what the page edits. */
export type WrittenRow = Readonly<Record<string, unknown>>;

export interface ScheduleRow {
  /** Places in `WEEKDAYS`. */
  readonly days?: readonly number[];
  readonly dates?: readonly DateRange[];
  readonly from?: TimeOfDay;
  readonly to?: TimeOfDay;
  /** A clip's name, or `off`. */
  readonly play: string;
  readonly fadeMs: number;
  readonly written: WrittenRow;
}

export interface Schedule {
  /** Absent: the computer's own. */
  readonly timezone?: string;
  readonly location?: readonly [latitude: number, longitude: number];
  readonly rows: readonly ScheduleRow[];
}

export interface ScheduleStatus {
  /** What the schedule chooses, whether or not something outranks it. Null where no row matches. */
  readonly now: string | null;
  /** The next change within a week, with its time in ISO 8601. */
  readonly next: { readonly play: string | null; readonly at: string } | null;
  readonly timezone: string;
  readonly clockTrusted: boolean;
}

/** What `GET /api/schedule` gives. */
export interface ScheduleAnswer extends Omit<Schedule, 'rows'> {
  readonly rows: readonly WrittenRow[];
  readonly clips: readonly string[];
  /** The time in the schedule's zone, in ISO 8601; null if there is no schedule. */
  readonly time: string | null;
  readonly week: readonly ScheduleDay[];
}

/** One local day, for a picture of the week. Times are minutes after its midnight, by the clock. */
export interface ScheduleDay {
  readonly date: string;
  readonly spans: readonly { readonly from: number; readonly to: number; readonly play: string | null }[];
}
