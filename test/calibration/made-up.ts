import { parse } from 'yaml';
import { calibrate } from '../../src/calibration/calibrate.js';
import { parseReadings } from '../../src/calibration/readings.js';
import { loadPanel } from '../../src/profile/panel.js';

// Written out again here, so that the product's own formulas are not what judges it.
export const lStar = (y) => (y > 0.008856 ? 116 * Math.cbrt(y) - 16 : 903.3 * y);
export const fromLStar = (l) => (l > 8 ? ((l + 16) / 116) ** 3 : l / 903.3);
export const UNITS = {
  lightness: lStar,
  linear: (y) => y,
  srgb: (y) => (y > 0.0031308 ? 1.055 * y ** (1 / 2.4) - 0.055 : 12.92 * y),
};

export const range = (count, step = 1) => Array.from({ length: count }, (_, at) => at * step);
export const average = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const steps = (values) => values.slice(1).map((value, at) => value - values[at]);
const clamp = (value) => Math.min(1, Math.max(0, value));

/** From 0 to 1 over the same range. */
export const SHAPES = {
  straight: (x) => x,
  square: (x) => x ** 2,
  cube: (x) => x ** 3,
  saturating: (x) => Math.expm1(-2.5 * x) / Math.expm1(-2.5),
  sine: (x) => Math.sin((Math.PI * x) / 2),
  smoothstep: (x) => x * x * (3 - 2 * x),
  logistic: (x) => 0.5 + Math.tanh(5 * (x - 0.5)) / (2 * Math.tanh(2.5)),
  kneed: (x) => (x < 0.4 ? 1.75 * x : 0.7 + (x - 0.4) / 2),
  wavy: (x) => x + Math.sin(6 * Math.PI * x) / 30,
};

/** A panel's true luminance at a level: `dark` up to `opens`, and 1 from `full`. The shape is in luminance or in L*. */
export function madeUpPanel({ shape = 'square', opens = 40, full = 255, dark = 0.04, inLightness = false } = {}) {
  return (level) => {
    const share = SHAPES[shape](clamp((level - opens) / (full - opens)));
    return inLightness ? fromLStar(lStar(dark) + (100 - lStar(dark)) * share) : dark + (1 - dark) * share;
  };
}

/** A meter that is wrong by up to `error` of each reading, the same way for the same seed. */
export function meter(seed, error = 0.005) {
  return (luminance) => {
    seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0;
    return luminance * (1 + error * (seed / 2 ** 31 - 1));
  };
}

/** How far in L* each grey is from even, between the first and `white`. */
export function unevenness(lights, white) {
  const black = lStar(lights[0] / white);
  return lights.map((y, grey) => Math.abs(lStar(y / white) - (black + ((100 - black) * grey) / (lights.length - 1))));
}

export const CMY = loadPanel('ewd-cmy');
export const ONE_LAYER = { ...CMY, layers: [{ colour: 'grey', lut: range(256) }] };

export const csv = (header, rows) => `${header}\n${rows.map((row) => row.join(',')).join('\n')}\n`;

export const LAYERS = {
  cyan: madeUpPanel({ shape: 'square', opens: 40 }),
  magenta: madeUpPanel({ shape: 'smoothstep', opens: 62 }),
  yellow: madeUpPanel({ shape: 'straight', opens: 23, dark: 0.08 }),
};

/** Rows of layer, level and luminance at 52 levels. */
export const cmyRows = (white = 120, read = meter(1)) =>
  Object.entries(LAYERS).flatMap(([layer, truth]) =>
    range(52, 5).map((level) => [layer, level, read(white * truth(level)).toFixed(3)]),
  );

export function calibrateText(text, panel = CMY, options = {}) {
  const readings = parseReadings('r.csv', Buffer.isBuffer(text) ? text : Buffer.from(text), panel);
  return calibrate(panel, readings, { source: 'r.csv', ...options });
}

export const readYaml = (bytes) => parse(bytes.toString());
