// The bundled panel's LUTs, from calibrating its own optical model. The keys above `layers` are kept as written.
import { readFileSync } from 'node:fs';
import { calibrate } from '../dist/calibration/calibrate.js';
import { modelledReadings } from '../dist/calibration/from-model.js';
import { numberList } from '../dist/calibration/profile.js';
import { loadPanel } from '../dist/profile/panel.js';
import { root } from './stamps.js';

export function modelledPanels() {
  const path = 'profiles/panels/ewd-cmy.yaml';
  const panel = loadPanel(root(path));
  const { luts } = calibrate(panel, modelledReadings(panel)).general.correction;
  const layers = panel.layers.map(
    ({ colour }, layer) => `  - colour: ${colour}\n    lut:\n      ${numberList(luts[layer], '       ')}\n`,
  );
  const [head] = readFileSync(root(path), 'utf8').split(/^layers:/m);
  return { [path]: `${head}layers: # written by "npm run generate panels"\n${layers.join('')}` };
}
