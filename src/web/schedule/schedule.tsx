import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ScheduleAnswer, ScheduleStatus } from '../../model/schedule.js';
import { useAnswer, useConnection } from '../bridge/connection.js';
import type { Shown } from '../bridge/state.js';
import { useWatched } from '../bridge/watched.js';
import { Screen } from '../frame/screen.js';
import { TaskButton } from '../parts/buttons.js';
import { Card } from '../parts/layout.js';
import { Rows } from './rows.js';
import './schedule.css';
import { Week } from './week.js';

/** The wall's own time, whatever zone this device is in. */
const wallTime = (iso: string): string =>
  new Date(`${iso.slice(0, 19)}Z`).toLocaleString(undefined, {
    timeZone: 'UTC',
    dateStyle: 'full',
    timeStyle: 'short',
  });

function Now({ schedule, time, shown }: { schedule: ScheduleStatus; time: string | null; shown: Shown }): VNode {
  const { api, failures } = useConnection();
  const { now, next, timezone, clockTrusted } = schedule;
  const by = shown.status.playing?.by;
  const trust = (): Promise<boolean> => failures.attempt(() => api.request('PUT', '/api/clock/trusted', { body: {} }));
  return (
    <Card name="now" title="Now and next" note={timezone}>
      <div class="stack">
        <p id="scheduled-now">
          Now:{' '}
          <b>
            <bdi>{now ?? 'nothing'}</bdi>
          </b>
          {by !== undefined && by !== 'schedule' && `, but the ${by} has chosen another clip`}
        </p>
        {clockTrusted && (
          <p id="scheduled-next">
            {next ? (
              <>
                Next:{' '}
                <b>
                  <bdi>{next.play ?? 'nothing'}</bdi>
                </b>
                , on {wallTime(next.at)}
              </>
            ) : (
              'Nothing changes this week.'
            )}
          </p>
        )}
        {!clockTrusted && (
          <p class="note warn">
            The bridge's clock says {time && wallTime(time)}, which is before it last ran. Until that is put right, it
            plays only the last row that has no times.
          </p>
        )}
        {!clockTrusted && shown.rights.mayChange && <TaskButton onPress={trust}>The clock is right</TaskButton>}
      </div>
    </Card>
  );
}

function Records({ status, rights }: Shown): VNode {
  const { api, failures } = useConnection();
  const [news, setNews] = useState('');
  const test = async (): Promise<void> => {
    setNews('');
    const reply = await api.json<{ failures: (string | null)[] }>('POST', '/api/alerts/test', { body: {} });
    setNews(
      reply.failures
        .map((cause, at) => `Webhook ${at + 1} ${cause === null ? 'took the test' : `failed: ${cause}`}.`)
        .join(' '),
    );
  };
  return (
    <Card name="records" title="Proof of play, and alerts">
      <div class="buttons">
        <TaskButton onPress={() => failures.attempt(() => api.download('/api/played.csv'))}>
          Download what was played
        </TaskButton>
        {status.remote?.alerts && rights.mayChange && (
          <TaskButton onPress={() => failures.attempt(test)}>Test the alerts</TaskButton>
        )}
      </div>
      <p id="alert-test" role="status">
        {news}
      </p>
    </Card>
  );
}

export function ScheduleScreen(shown: Shown): VNode {
  const { schedule, uptimeMs } = shown.status;
  const etag = useWatched(useConnection().state.etag);
  const [seen] = useState({ wall: shown.wall, walls: 0 });
  if (seen.wall !== shown.wall) Object.assign(seen, { wall: shown.wall, walls: seen.walls + 1 });
  const revision = [etag, seen.walls, JSON.stringify(schedule), Math.floor(uptimeMs / 60_000)].join();
  const { reply, failure } = useAnswer<ScheduleAnswer>('/api/schedule', revision);
  return (
    <Screen label="Schedule" look="narrow">
      {schedule && <Now schedule={schedule} time={reply?.time ?? null} shown={shown} />}
      {!reply && <p class={failure ? 'note bad' : 'quiet'}>{failure ?? 'Reading…'}</p>}
      {reply?.time && <Week week={reply.week} time={reply.time} />}
      {reply && <Rows answer={reply} rights={shown.rights} />}
      <Records {...shown} />
    </Screen>
  );
}
