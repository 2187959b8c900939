import type { Status } from '../../model/status.js';
import { byId, html, show, svg, toned, type Child } from './dom.js';
import { capitalised, figure, NONE } from './words.js';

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
function plot(title: string, reading: string, unit: string, now: number, ...series: Reading[][]): Element {
  const top = roundUp(Math.max(...series.flat().map(({ value = 0 }) => value)));
  const caption = html('span', '', title, ' ', html('span', 'quiet', `0–${figure(top)}${unit}`));
  return html(
    'figure',
    '',
    html('figcaption', 'line', caption, html('b', '', reading)),
    svg(
      'svg',
      { class: 'trace', viewBox: '0 0 1 1', preserveAspectRatio: 'none', 'aria-hidden': true },
      svg('path', { class: 'axis', d: 'M0 0H1M0 .5H1M0 1H1' }),
      ...series.map((readings, index) => svg('path', { class: index ? 'faint' : '', d: pathOf(readings, now, top) })),
    ),
  );
}

/** Plots of the frame rate and the delay, and the counters of what was skipped or dropped. */
export class TimingView {
  private history: { at: number; timing: Status['timing'] }[] = [];

  show({ timing, packets, drops, reader }: Status): void {
    const now = performance.now();
    this.history = [...this.history.filter(({ at }) => now - at < SPAN_MS), { at: now, timing }];
    const series = (read: (timing: Status['timing']) => number | undefined): Reading[] =>
      this.history.map(({ at, timing }) => ({ at, value: read(timing) }));
    const { delayMs } = timing;
    const [rates, means, peaks] = [
      series(({ frameRate }) => frameRate),
      series(({ delayMs }) => delayMs?.mean),
      series(({ delayMs }) => delayMs?.max),
    ];
    const dropped = Object.entries(drops).filter(([, count]) => count > 0);
    const counters: [string, Child][] = [
      ['Longest delay, last second', delayMs ? `${figure(delayMs.max, 1)} ms` : NONE],
      ['Packets', `${figure(packets)} (${figure(timing.packetRate)}/s)`],
      ['Packets are read', reader === 'batched' ? 'in batches' : 'one at a time'],
      ['Frames skipped', `${figure(timing.framesSkipped)} of ${figure(timing.frames)}`],
      [`Ticks missed, at ${timing.fps}/s`, `${figure(timing.missedTicks)} of ${figure(timing.ticks)}`],
      ...dropped.map(([cause, count]): [string, Child] => [
        capitalised(cause.replaceAll('-', ' ')),
        toned('warn', figure(count)),
      ]),
    ];
    show(
      byId('timing'),
      plot('Frame rate', `${figure(timing.frameRate)}/s`, '/s', now, rates),
      plot('Delay', delayMs ? `${figure(delayMs.mean, 1)} ms` : NONE, ' ms', now, means, peaks),
      html('dl', '', ...counters.flatMap(([name, value]) => [html('dt', '', name), html('dd', '', value)])),
    );
  }
}
