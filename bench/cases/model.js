import { traceLevel } from '../../dist/simulation/optics/trace.js';
import { loadPanel } from '../../dist/profile/panel.js';

export const title = 'Optical model: fade and ripple (modelled, not measured on a panel)';

/** The share of its light, in per cent, that a held level has lost by its last second. */
function fade(panel, level, forMs) {
  const fresh = [...traceLevel(panel, level)];
  const start = fresh.reduce((sum, { light }) => sum + light, 0) / fresh.length;
  let [sum, ms] = [0, 0];
  for (const sample of traceLevel(panel, level, { forMs })) {
    if (sample.ms < forMs - 1000) continue;
    sum += sample.light * sample.lengthMs;
    ms += sample.lengthMs;
  }
  return 100 * (1 - sum / ms / start);
}

/** Peak to peak within a cycle, in per cent of the mean. */
function ripple(panel, level) {
  const lights = [...traceLevel(panel, level)].map(({ light }) => light);
  return (100 * (Math.max(...lights) - Math.min(...lights)) * lights.length) / lights.reduce((a, b) => a + b);
}

export async function measure({ quick }) {
  const bundled = loadPanel('ewd-cmy');
  const seconds = quick ? 5 : 60;
  const row = (what, value, without) => ({
    measure: `Modelled ${what}`,
    value: Number(value.toFixed(2)),
    unit: '%',
    baseline: `${without.value.toFixed(2)} % ${without.name}`,
  });
  const greys = [128, 224].map((value) => ({ value, level: bundled.layers[0].lut[value >> 2] }));
  const fades = ['block', 'spread'].flatMap((order) =>
    greys.map(({ value, level }) => {
      const [withResets, without] = [bundled.reset, undefined].map((reset) =>
        fade({ ...bundled, order, reset }, level, seconds * 1000),
      );
      return row(`fade of grey ${value} held for ${seconds} s with resets, ${order} order`, withResets, {
        value: without,
        name: 'without resets',
      });
    }),
  );
  const ripples = greys.map(({ value, level }) =>
    row(`ripple of grey ${value}, spread order`, ripple({ ...bundled, order: 'spread' }, level), {
      value: ripple(bundled, level),
      name: 'in block order',
    }),
  );
  return [...fades, ...ripples];
}
