import type { Panel } from '../model/panel.js';
import { modelledResponse } from '../simulation/optics/steady.js';
import type { Reading } from './readings.js';

/** What a perfect meter would read from the optical model of an electrowetting panel, at every level. */
export function modelledReadings(panel: Panel): Reading[] {
  return panel.layers.flatMap((_, layer) =>
    modelledResponse(panel, layer).map((luminance, level) => ({ line: level + 1, layer, level, luminance })),
  );
}
