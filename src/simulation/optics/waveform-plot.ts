import { driverFor } from '../../drive/driver.js';
import type { Panel } from '../../model/panel.js';
import { chartsSvg, INK, layerColour, type ChartPoint, type Series } from './chart.js';
import { subframeMs, traceLevel, type TraceOptions } from './trace.js';

/** The columns that the time axis is drawn in. */
const COLUMNS = 800;

/** A line of any length, kept as the ends and extremes of each column, which draw the same. */
class ThinnedLine {
  readonly #columnMs: number;
  readonly #columns: Record<'first' | 'low' | 'high' | 'last', ChartPoint>[] = [];

  constructor(totalMs: number) {
    this.#columnMs = totalMs / COLUMNS;
  }

  add(ms: number, value: number): void {
    const point = [ms, value] as const;
    const at = Math.floor(ms / this.#columnMs);
    const column = (this.#columns[at] ??= { first: point, low: point, high: point, last: point });
    if (value < column.low[1]) column.low = point;
    if (value > column.high[1]) column.high = point;
    column.last = point;
  }

  /** Without the points in the middle of a level stretch. */
  points(msPerUnit: number): ChartPoint[] {
    return this.#columns
      .flatMap(({ first, low, high, last }) => [...new Set([first, low, high, last])].sort((a, b) => a[0] - b[0]))
      .filter(([, value], at, all) => value !== all[at - 1]?.[1] || value !== all[at + 1]?.[1])
      .map(([ms, value]) => [ms / msPerUnit, value]);
  }
}

/** One pixel's volts and modelled light against time. */
export function waveformSvg(panel: Panel, level: number, options: Omit<TraceOptions, 'samplesEach'> = {}): string {
  const totalMs = options.forMs ?? subframeMs(panel) * driverFor(panel).subframes;
  const samplesEach = Math.min(128, Math.ceil((256 * subframeMs(panel)) / totalMs));
  const [volts, light, red] = [new ThinnedLine(totalMs), new ThinnedLine(totalMs), new ThinnedLine(totalMs)];
  for (const sample of traceLevel(panel, level, { ...options, samplesEach })) {
    // Just short of the next sample, so that the two ends of an edge keep their order.
    const endMs = sample.ms + sample.lengthMs * (1 - 1e-6);
    volts.add(sample.ms, sample.volts);
    volts.add(endMs, sample.volts);
    light.add(endMs, sample.light);
    red.add(endMs, sample.redness);
  }

  const [msPerUnit, xLabel] = totalMs > 5000 ? [1000, 'time (s)'] : [1, 'time (ms)'];
  const { colour } = panel.layers[options.layer ?? 0]!;
  const white: ChartPoint[] = [0, totalMs / msPerUnit].map((time) => [time, 1]);
  const lights: Series[] = [
    { name: 'white', colour: '#999', style: 'dashed', points: white },
    { name: 'luminance', colour: layerColour(colour), style: 'line', points: light.points(msPerUnit) },
  ];
  if (panel.scheme === 'epd-three-colour')
    lights.push({ name: 'redness', colour: '#dc2626', style: 'line', points: red.points(msPerUnit) });
  const voltage: Series = { colour: INK, style: 'line', points: volts.points(msPerUnit) };
  const title = `${panel.name}: ${panel.layers.length > 1 ? `${colour}, ` : ''}level ${level}`;
  const rows = [
    [{ xLabel, yLabel: 'volts', series: [voltage] }],
    [{ xLabel, yLabel: 'modelled light', series: lights }],
  ];
  return chartsSvg(title, rows, 190);
}
