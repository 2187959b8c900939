import { writeCube } from '../support/cube.js';
import { saveJson } from '../support/processes.js';
import { bridgeRun, keptUp } from '../support/rigs.js';

export const title = '8,192 modules to levels at 44 frames a second, on one core, with dither or a 3D LUT';

const PANELS = {
  dither: ['With dither', { dither: true }],
  cube: ['With a colourLut of 33 points a side', { colourLut: 'look.cube' }],
};
export const parts = Object.keys(PANELS);

export async function measure({ brief, parts: names }) {
  writeCube(33);
  const rows = [];
  for (const [label, keys] of names.map((name) => PANELS[name])) {
    const panel = saveJson('panel.json', { extends: 'ewd-cmy', ...keys });
    const run = await bridgeRun({ universes: 4096, panel, seconds: brief ? 1 : 3 });
    rows.push(...keptUp(label, run), { measure: `${label}: peak memory`, value: run.memory, unit: 'MB' });
  }
  return rows;
}
