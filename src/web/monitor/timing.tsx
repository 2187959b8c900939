import type { ComponentChildren, VNode } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import type { Status } from '../../model/status.js';
import { Card, Toned } from '../parts/layout.js';
import { capitalised, figure, NONE } from '../parts/words.js';

interface Reading {
  readonly at: number;
  readonly value: number | undefined;
}

const SPAN_MS = 60_000;
/** Readings further apart than this are not joined: the page was not watching. */
const GAP_MS = 6000;

/** The next of 1, 2, 5, 10... */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, value)));
  return [1, 2, 5, 10].map((step) => step * power).find((top) => top >= value) ?? 1;
}

function pathOf(readings: readonly Reading[], now: number, top: number): string {
  const moves = readings.map(({ at, value }, index) => {
    if (value === undefined) return '';
    const before = readings[index - 1];
    const isJoined = before?.value !== undefined && at - before.at < GAP_MS;
    return `${isJoined ? 'L' : 'M'}${(1 - (now - at) / SPAN_MS).toFixed(4)} ${(1 - value / top).toFixed(3)}`;
  });
  return moves.join('');
}

/** The first series is drawn strongly, and any other faintly. */
function plot(title: string, reading: string, unit: string, now: number, ...series: Reading[][]): VNode {
  const top = roundUp(Math.max(...series.flat().map(({ value = 0 }) => value)));
  return (
    <figure>
      <figcaption class="line">
        <span>
          {title} <span class="quiet">{`0–${figure(top)}${unit}`}</span>
        </span>
        <b>{reading}</b>
      </figcaption>
      <svg class="trace" viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
        <path class="axis" d="M0 0H1M0 .5H1M0 1H1" />
        {series.map((readings, index) => (
          <path class={index ? 'faint' : undefined} d={pathOf(readings, now, top)} />
        ))}
      </svg>
    </figure>
  );
}

/** Plots of the frame rate and the delay, and the counters of what was skipped or dropped. */
export function Timing({ status: { timing, packets, drops, reader } }: { status: Status }): VNode {
  const history = useRef<{ at: number; timing: Status['timing'] }[]>([]);
  const now = useMemo(() => {
    const at = performance.now();
    history.current = [...history.current.filter((each) => at - each.at < SPAN_MS), { at, timing }];
    return at;
  }, [timing]);
  const series = (read: (timing: Status['timing']) => number | undefined): Reading[] =>
    history.current.map(({ at, timing }) => ({ at, value: read(timing) }));
  const { delayMs } = timing;
  const [rates, means, peaks] = [
    series(({ frameRate }) => frameRate),
    series(({ delayMs }) => delayMs?.mean),
    series(({ delayMs }) => delayMs?.max),
  ];
  const dropped = Object.entries(drops).filter(([, count]) => count > 0);
  const counters: [string, ComponentChildren][] = [
    ['Longest delay, last second', delayMs ? `${figure(delayMs.max, 1)} ms` : NONE],
    ['Packets', `${figure(packets)} (${figure(timing.packetRate)}/s)`],
    ['Packets are read', reader === 'batched' ? 'in batches' : 'one at a time'],
    ['Frames skipped', `${figure(timing.framesSkipped)} of ${figure(timing.frames)}`],
    [`Ticks missed, at ${timing.fps}/s`, `${figure(timing.missedTicks)} of ${figure(timing.ticks)}`],
    ...dropped.map(([cause, count]): [string, ComponentChildren] => [
      capitalised(cause.replaceAll('-', ' ')),
      <Toned tone="warn">{figure(count)}</Toned>,
    ]),
  ];
  return (
    <Card name="timing" title="Timing" note="the last minute">
      <div id="timing">
        {plot('Frame rate', `${figure(timing.frameRate)}/s`, '/s', now, rates)}
        {plot('Delay', delayMs ? `${figure(delayMs.mean, 1)} ms` : NONE, ' ms', now, means, peaks)}
        <dl>{counters.map(([name, value]) => [<dt>{name}</dt>, <dd>{value}</dd>])}</dl>
      </div>
    </Card>
  );
}
