// The commands of a wall that runs by itself.
import { z } from 'zod';
import { Refusal } from '../../common/errors.js';
import { commandsFor, NO_INPUT } from '../command.js';
import type { Engine } from '../../engine/engine.js';
import type { ScheduleAnswer } from '../../model/schedule.js';
import { atTemperature } from '../../wall/temperature.js';
import type { WallSession } from '../wall-session.js';
import type { Sign } from './sign.js';

const command = commandsFor<{
  readonly engine: Engine;
  readonly sign: Sign;
  readonly bridge: { readonly session: WallSession };
  readonly onChange: () => void;
}>();

const TEMPERATURE_USAGE = 'The body must give degrees Celsius from -100 to 150, as in {"celsius": 12.5}';
const degrees = z.number({ error: TEMPERATURE_USAGE }).min(-100).max(150);
const temperature = z.union(
  [
    z.strictObject({ celsius: degrees }).transform(({ celsius }) => celsius),
    z.strictObject({ temperature: degrees }).transform((body) => body.temperature),
    degrees,
  ],
  { error: TEMPERATURE_USAGE },
);

export const SIGN_COMMANDS = {
  readSchedule: command({
    description: 'Gives the `rows`, the `time` and the coming `week`.',
    right: 'watch',
    route: { method: 'GET', path: '/api/schedule' },
    schema: NO_INPUT,
    run({ engine: { wall }, sign }): ScheduleAnswer {
      const { schedule, timezone, location } = wall;
      const timetable = schedule && sign.scheduler?.timetableOf(schedule);
      const rows = schedule?.rows.map(({ written }) => written) ?? [];
      return {
        rows,
        clips: wall.clips.map(({ name }) => name),
        timezone,
        location,
        time: timetable?.calendar.format(Date.now()) ?? null,
        week: timetable?.week(Date.now()) ?? [],
      };
    },
  }),
  trustClock: command({
    description: 'Says that the clock is right.',
    right: 'control',
    route: { method: 'PUT', path: '/api/clock/trusted' },
    schema: NO_INPUT,
    run({ sign, onChange }) {
      sign.scheduler?.clock.trust();
      onChange();
      return {};
    },
  }),
  setTemperature: command({
    description: "Sets e-paper's temperature, in `celsius`.",
    right: 'control',
    route: { method: 'PUT', path: '/api/temperature' },
    schema: temperature,
    async run({ engine, sign, bridge, onChange }, celsius) {
      sign.temperature = celsius;
      await bridge.session.runAgainIf(() => atTemperature(engine.wall, sign.temperature) !== engine.wall);
      onChange();
      return { celsius };
    },
  }),
  testAlerts: command({
    description: 'Tests each webhook, and gives the `failures`.',
    right: 'control',
    route: { method: 'POST', path: '/api/alerts/test' },
    schema: NO_INPUT,
    async run({ engine, sign }) {
      if (!sign.remote || !engine.wall.remote?.alerts.length)
        throw new Refusal('not-found', 'The profile has no alerts');
      return { failures: await sign.remote.testAlerts() };
    },
  }),
  playLogParts: command({
    description: 'Says where the proof of play is, so that another thread can read it.',
    right: 'watch',
    schema: NO_INPUT,
    run({ sign }) {
      if (!sign.playLog) throw new Refusal('not-found', 'The profile has no clips, so no proof of play is kept');
      return sign.playLog.parts(performance.now());
    },
  }),
};
