import type { Panel } from '../model/panel.js';
import { modelledLight, modelledResponse } from '../simulation/optics/steady.js';
import { xyzOfRgb, type Xyz } from './colour.js';
import type { Reading } from './reading.js';

/** Each layer of the optical model by itself, at every level. A meter in front of a stack cannot read this. */
export function modelledReadings(panel: Panel): Reading[] {
  return panel.layers.flatMap((_, layer) =>
    modelledResponse(panel, layer).map((luminance, level) => ({ line: level + 1, layer, level, luminance })),
  );
}

/** What a perfect meter reads from the whole of a modelled module, with white at 100. */
export function modelledColour(panel: Panel): (levels: readonly number[]) => Xyz {
  const lightAt = modelledLight(panel);
  return (levels) => {
    const [red, green, blue] = lightAt(levels);
    return xyzOfRgb([100 * red, 100 * green, 100 * blue]);
  };
}
