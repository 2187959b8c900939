import type { VNode } from 'preact';
import type { ScheduleDay } from '../../model/schedule.js';
import { Card } from '../parts/layout.js';

const DAY_MINUTES = 1440;
const COLOURS = ['#6cb6ff', '#f2bb5c', '#5fd39a', '#c9a7ff', '#ff8a80', '#7fe0e6', '#d8e27a', '#f5a3d3'];

const clockText = (minute: number): string =>
  [Math.floor(minute / 60), minute % 60].map((part) => String(part).padStart(2, '0')).join(':');
const weekday = (date: string): string =>
  new Date(date).toLocaleDateString(undefined, { timeZone: 'UTC', weekday: 'short', day: 'numeric' });

/** Seven days as bars, from midnight to midnight. `time` is the wall's, in ISO 8601. */
export function Week({ week, time }: { week: readonly ScheduleDay[]; time: string }): VNode {
  const plays = [...new Set(week.flatMap(({ spans }) => spans.flatMap(({ play }) => play ?? [])))].sort();
  const clips = plays.filter((play) => play !== 'off');
  const colourOf = (play: string): string => (play === 'off' ? '#000' : COLOURS[clips.indexOf(play) % COLOURS.length]!);
  const nowMinute = Number(time.slice(11, 13)) * 60 + Number(time.slice(14, 16));
  return (
    <Card name="week" title="This week">
      <div class="week">
        <span />
        <div class="hours quiet" aria-hidden="true">
          {[0, 6, 12, 18, 24].map((hour) => (
            <span>{hour}</span>
          ))}
        </div>
        {week.map(({ date, spans }, index) => {
          const played = spans.filter(({ play, from, to }) => play !== null && to > from);
          const words = played.map(({ from, to, play }) => `${clockText(from)} to ${clockText(to)}: ${play!}`);
          return (
            <>
              <span>{weekday(date)}</span>
              <svg
                role="img"
                aria-label={words.join(', ') || 'Nothing'}
                viewBox={`0 0 ${DAY_MINUTES} 1`}
                preserveAspectRatio="none"
              >
                {played.map(({ from, to, play }, at) => (
                  <rect x={from} width={to - from} height={1} fill={colourOf(play!)}>
                    <title>{words[at]}</title>
                  </rect>
                ))}
                {index === 0 && <rect class="now" x={nowMinute - 5} width={10} height={1} />}
              </svg>
            </>
          );
        })}
      </div>
      <ul class="key">
        {plays.map((play) => (
          <li key={play}>
            <svg viewBox="0 0 1 1" aria-hidden="true">
              <rect width={1} height={1} fill={colourOf(play)} />
            </svg>{' '}
            <bdi>{play}</bdi>
          </li>
        ))}
      </ul>
    </Card>
  );
}
