import type { z } from 'zod';
import { nearest } from '../common/text.js';
import { OFF, type Clip } from '../model/clip.js';
import type { Schedule, ScheduleRow, WrittenRow } from '../model/schedule.js';
import type { scheduleKeys } from './schedule-schema.js';
import type { ProfileSource } from './source.js';

type Settings = z.output<z.ZodObject<typeof scheduleKeys>>;

export function compileSchedule(
  source: ProfileSource,
  settings: Settings,
  clips: readonly Clip[],
): Schedule | undefined {
  const { timezone, location, schedule = [] } = settings;
  const names = clips.map(({ name }) => name);
  const rows = schedule.map(({ play: chosen, fade: fadeMs = 0, ...when }, index): ScheduleRow => {
    const written = (source.data as { schedule: WrittenRow[] }).schedule[index]!;
    // A clip may be named "no", which is otherwise another word for off.
    const play = chosen === false ? (names.find((name) => name === written.play) ?? OFF) : chosen;
    if (play !== OFF && !names.includes(play)) {
      const near = nearest(play, names);
      const cure = near === undefined ? 'Add it under "clips", or write off.' : `Did you mean "${near}"?`;
      source.report(['schedule', index, 'play'], `there is no clip named "${play}". ${cure}`);
    }
    for (const key of ['from', 'to'] as const)
      if (when[key]?.sun && !location)
        source.report(
          ['schedule', index, key],
          `${when[key].sun} needs the wall's place, such as "location: [51.5, -0.1]"`,
        );
    return { ...when, play, fadeMs, written };
  });
  return rows.length > 0 ? { timezone, location, rows } : undefined;
}
