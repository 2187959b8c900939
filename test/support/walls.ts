import { parseWall } from '../../src/profile/wall.js';
import { scratch } from './files.js';

/** Three layers whose LUTs change nothing, and no reset: a level is the console's own byte. */
export const PLAIN_PANEL = { scheme: 'pwm', size: { width: 8, height: 8 }, rate: 240, volts: { drive: 26, limit: 28 } };

/** A wall from keys, by default 2x2 plain modules on two universes. `panel` may be a name or a panel's keys. */
export function makeWall({ panel = PLAIN_PANEL, ...keys } = {}, files = {}) {
  const isNamed = typeof panel === 'string';
  const path = scratch(isNamed ? files : { 'panel.json': JSON.stringify(panel), ...files });
  const shape = keys.modules ? {} : { grid: { columns: 2, rows: 2 } };
  return parseWall(JSON.stringify({ panel: isNamed ? panel : 'panel.json', ...shape, ...keys }), path('wall.json'));
}

/** The picture that the QLC+ workspaces and captures hold. */
export const knownPixel = (x, y) => [(5 * x + 1) % 256, (16 * y + 2) % 256, (7 * x + 13 * y + 3) % 256];

export function paint(width, height, pixel = knownPixel) {
  const rgb = new Uint8Array(width * height * 3);
  for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) rgb.set(pixel(x, y), (y * width + x) * 3);
  return { width, height, rgb };
}
