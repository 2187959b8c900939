import { getOrAdd } from '../../common/maps.js';
import type { Notify } from '../../common/notice.js';
import type { ClipPlayer } from '../../content/clips/clip-player.js';
import { DAY_MS } from '../../common/duration.js';
import type { Schedule, ScheduleRow, ScheduleStatus } from '../../model/schedule.js';
import { Timetable, type Span } from '../../schedule/timetable.js';
import type { TrustedClock } from './trusted-clock.js';

const LOOK_AHEAD_MS = 8 * DAY_MS;

/** Keeps the schedule's choice of clip in step with the clock. */
export class Scheduler {
  readonly clock: TrustedClock;

  readonly #clips: ClipPlayer;
  readonly #notify: Notify;
  readonly #timetables = new WeakMap<Schedule, Timetable>();
  /** What was last worked out. It holds while the time is within the first span. */
  #coming: { readonly schedule: Schedule; readonly spans: readonly Span[] } | undefined;

  constructor(clips: ClipPlayer, clock: TrustedClock, notify: Notify) {
    this.clock = clock;
    this.#clips = clips;
    this.#notify = notify;
  }

  timetableOf(schedule: Schedule): Timetable {
    return getOrAdd(this.#timetables, schedule, () => new Timetable(schedule));
  }

  /** To be called before each tick. A clip that two rows in turn play is not started again. */
  follow(schedule: Schedule | undefined): void {
    const row = schedule && this.#rowNow(schedule);
    if (row?.play === this.#clips.chosenBy('schedule')) return;
    this.#clips.choose('schedule', row?.play, { fadeMs: row?.fadeMs });
    const message = row ? `The schedule has chosen "${row.play}".` : 'The schedule has nothing for now.';
    this.#notify({ level: 'info', event: 'scheduled', message });
  }

  status(schedule: Schedule): ScheduleStatus {
    const { calendar } = this.timetableOf(schedule);
    const now = this.#rowNow(schedule)?.play;
    const change = this.clock.isTrusted ? this.#spans(schedule).find(({ row }) => row?.play !== now) : undefined;
    const next = change ? { play: change.row?.play ?? null, at: calendar.format(change.startMs) } : null;
    return { now: now ?? null, next, timezone: calendar.timezone, clockTrusted: this.clock.isTrusted };
  }

  #rowNow(schedule: Schedule): ScheduleRow | undefined {
    return this.clock.isTrusted ? this.#spans(schedule)[0]!.row : this.timetableOf(schedule).timelessRow;
  }

  #spans(schedule: Schedule): readonly Span[] {
    const now = Date.now();
    const first = this.#coming?.schedule === schedule ? this.#coming.spans[0] : undefined;
    if (!first || now < first.startMs || now >= Math.min(first.endMs, first.startMs + DAY_MS))
      this.#coming = { schedule, spans: this.timetableOf(schedule).spans(now, now + LOOK_AHEAD_MS) };
    return this.#coming!.spans;
  }
}
