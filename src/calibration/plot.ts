import type { Panel } from '../model/panel.js';
import { chartsSvg, layerColour, type Chart, type ChartPoint, type Series } from '../simulation/optics/chart.js';
import { measuredOf, type Calibration, type LayerResult } from './result.js';

const numbered = (values: readonly number[]): ChartPoint[] => values.map((value, at) => [at, value]);

function layerCharts(results: readonly LayerResult[], step: string, isStack: boolean): Chart[] {
  const yLabel = `${results[0]!.colour}: lightness (L*)`;
  const colour = layerColour(results[0]!.colour);
  const measured = results.flatMap(({ readings, curve, goal }): Series[] => [
    { name: 'fitted', colour, style: 'line', points: numbered(curve.map((light) => goal.lightnessOf(light))) },
    {
      name: 'readings',
      colour: '#444',
      style: 'dots',
      points: readings.map(({ level, luminance }) => [level, goal.lightnessOf(luminance)]),
    },
  ]);
  const greys = (when: 'before' | 'after', look: Pick<Series, 'name' | 'colour' | 'style'>): Series[] =>
    results.map((result) => ({ ...look, points: numbered(result[when].lightness) }));
  const series = [
    ...greys('before', { name: 'before', colour: '#888', style: 'dashed' }),
    ...greys('after', { name: 'after (predicted)', colour, style: 'line' }),
  ];
  return [
    { xLabel: step, yLabel, series: measured },
    { xLabel: 'grey, from black to white', yLabel: isStack ? 'whole stack: lightness (L*)' : yLabel, series },
  ];
}

/** For each layer, the readings with their fitted curve, and the greys before and after. Modules share the charts. */
export function calibrationSvg(panel: Panel, calibration: Calibration, title = panel.name): string {
  const step = panel.scheme === 'epd-grey' ? 'frames of darkening' : 'drive level';
  const rows = panel.layers.map((_, layer) => {
    const results = measuredOf(calibration).map(({ layers }) => layers[layer]!);
    return layerCharts(results, step, calibration.method !== 'layers');
  });
  return chartsSvg(title, rows, rows.length > 1 ? 240 : 320);
}
