import type { PixelTrace, Status } from '../../model/status.js';
import type { WallSummary } from '../../control/messages.js';
import { byId, html, quiet, show, svg, table, toned, type Child } from './dom.js';
import type { Point } from './viewport.js';
import { capitalised, dotted, figure, NONE, sourceNames } from './words.js';

/** Volts against time, a step for each subframe. */
function waveform(colour: string, volts: readonly number[], least: number, most: number): Element {
  const height = (value: number): number => (most - value) / (most - least);
  const steps = volts.map((value, index) => (value === volts[index - 1] ? '' : `H${index}V${height(value)}`));
  const line = `M0 ${height(volts[0] ?? 0)}${steps.join('')}H${volts.length}`;
  const mean = volts.reduce((sum, value) => sum + value, 0) / Math.max(1, volts.length);
  const label = `${figure(mean, 1)} V on average`;
  return svg(
    'svg',
    { class: `trace ${colour}`, viewBox: `0 0 ${volts.length || 1} 1`, preserveAspectRatio: 'none', role: 'img' },
    svg('title', {}, label),
    svg('path', { class: 'area', d: `${line}V${height(0)}H0Z` }),
    svg('path', { d: line }),
  );
}

function layerTable({ layers, periodMs }: PixelTrace, topLevel: number): Element {
  const volts = layers.flatMap((layer) => layer.volts);
  const [least, most] = [Math.min(0, ...volts), Math.max(0, ...volts)];
  const period = periodMs < 1000 ? `${figure(periodMs, 1)} ms` : `${figure(periodMs / 1000, 2)} s`;
  const range = least === most ? '0 V' : `${Number(least.toFixed(1))} to ${Number(most.toFixed(1))} V`;
  return table(
    ['Layer', `Level\u00a0of\u00a0${topLevel}`, `${range} over ${period}`],
    layers.map(({ colour, level, volts }) => [
      capitalised(colour),
      level === null ? toned('idle', 'undriven') : html('b', '', String(level)),
      waveform(colour, volts, least, least === most ? 1 : most),
    ]),
  );
}

function describe(trace: PixelTrace, wall: WallSummary, status: Status): Child[] {
  const module = wall.modules.find(({ address }) => address === trace.module);
  const place = dotted(
    `module ${trace.module}, row ${trace.row}, column ${trace.column}`,
    module?.flip === true && 'flipped',
    Boolean(module?.rotate) && `turned ${module?.rotate ?? 0}°`,
  );
  const isOverridden = status.pattern !== null && (status.pattern.module ?? trace.module) === trace.module;
  const channels = trace.channels.map(({ universe, channel, value, source }) => [
    String(universe),
    String(channel),
    isOverridden ? toned('pattern', 'overridden') : sourceNames(source === null ? [] : [source], status.sources),
    html('b', '', value === null ? NONE : String(value)),
  ]);
  return [
    html(
      'div',
      'line',
      html('p', '', html('b', '', `Pixel ${trace.x}, ${trace.y}`), ' ', html('span', 'quiet', place)),
      html('button', { type: 'button', 'data-test-module': trace.module }, `Test module ${trace.module}`),
    ),
    html('div', 'steps', table(['Universe', 'Channel', 'Source', 'Value'], channels), layerTable(trace, wall.topLevel)),
  ];
}

function hasModuleAt({ modules }: WallSummary, { x, y }: Point): boolean {
  return modules.some((at) => x >= at.x && x < at.x + at.width && y >= at.y && y < at.y + at.height);
}

/** The picked pixel, from the console's channels to the volts on each layer. */
export function showPixel(
  picked: Point | undefined,
  trace: PixelTrace | null,
  wall: WallSummary,
  status: Status,
): void {
  const panel = byId('pixel');
  if (!picked) show(panel, quiet('Pick a pixel to follow it from the console to the board.'));
  else if (!hasModuleAt(wall, picked)) show(panel, quiet(`No module hangs at ${picked.x}, ${picked.y}.`));
  else if (trace) show(panel, ...describe(trace, wall, status));
}
