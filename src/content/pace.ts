import { isEpaper, type Panel } from '../model/panel.js';
import { driverFor } from '../drive/driver.js';

/** A little over one update and its rest, so that every tile is ready for each step. */
const EPAPER_MARGIN = 1.2;

/** How long e-paper must be given for each picture of something that moves. Undefined for panels that need no time. */
export function epaperStepMs(panel: Panel): number | undefined {
  if (!isEpaper(panel.scheme)) return undefined;
  return ((driverFor(panel).subframes * 1000) / panel.rate + panel.restMs) * EPAPER_MARGIN;
}
