import { InputError } from '../../../common/errors.js';
import { variableOf } from '../../../model/remote.js';
import type { Wall } from '../../../model/wall.js';

export interface SignCheck {
  /** A clip's name, `off`, or null where no row matches. */
  readonly scheduled: string | null;
  readonly lines: readonly string[];
  readonly warnings: readonly string[];
}

function unsetVariables({ remote }: Wall): string[] {
  const { alerts = [], heartbeat, mqtt } = remote ?? {};
  const written = [...alerts.map(({ webhook }) => webhook), heartbeat?.url, mqtt?.url, mqtt?.username, mqtt?.password];
  return [...new Set(written.flatMap((text) => variableOf(text ?? '') ?? []))]
    .filter((name) => !process.env[name])
    .map((name) => `The variable ${name} is not set here. It must be set where the bridge runs.`);
}

/** What the schedule plays at a time, by default now, and what is wrong with it. */
export async function checkSign(wall: Wall, at: string | undefined): Promise<SignCheck> {
  const warnings = unsetVariables(wall);
  if (!wall.schedule && at === undefined) return { scheduled: null, lines: [], warnings };
  const schedule = wall.schedule ?? { timezone: wall.timezone, rows: [] };
  const timetable = new (await import('../../../schedule/timetable.js')).Timetable(schedule);
  const { calendar } = timetable;
  const instant = at === undefined ? Date.now() : calendar.parse(at);
  if (instant === undefined) throw new InputError(`--at "${at!}" is not a date and time, such as 2027-03-28T01:45Z.`);
  const row = timetable.rowAt(instant);
  const plays = row ? `plays "${row.play}", by row ${schedule.rows.indexOf(row) + 1}` : 'has no row that matches';
  for (const [index, cause] of timetable.deadRows(Math.min(instant, Date.now())))
    warnings.push(`Row ${index + 1} of the schedule can never play, because ${cause}.`);
  return {
    scheduled: row?.play ?? null,
    lines: [`At ${calendar.format(instant)} in ${calendar.timezone}, the schedule ${plays}.`],
    warnings: [...warnings].sort(),
  };
}
