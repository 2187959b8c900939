import { DAY_MS } from '../common/duration.js';
import { INK_SETS } from '../model/factory-panel.js';
import { choice, duration, section, text, whole } from './fields.js';

const steps = text(8192);

const update = section({
  time: duration(10, 120_000).describe('How long it usually takes.'),
  steps: steps.describe('spi: what is sent, from the reset to the end of the refresh.'),
}).partial();

/** The table of data that describes an `epd-factory` panel's controller and glass. */
export const controllerSchema = section({
  family: choice(['spi', 'it8951']).describe('spi for a chip with a data/command line, or it8951.'),
  size: section({ width: whole(1, 4096), height: whole(1, 4096) })
    .partial()
    .describe('spi: the glass, in its own pixels.'),
  inks: choice(INK_SETS).describe('greys (default); red, for black, white and red; or six.'),
  bits: whole(1, 4).describe("spi: the bits of a pixel in the controller's pictures, 1 (default) or 4."),
  busy: choice(['high', 'low']).describe('spi: the level of BUSY while the controller is busy.'),
  resetTime: duration(1, 1000).describe('spi: how long RST is high before and after its pulse. Default 20ms.'),
  timeout: duration(100, 120_000).describe('The longest that BUSY may last. Default 30s.'),
  rest: duration(0, DAY_MS).describe('The rest that the maker asks for. Default 180s.'),
  fullAfter: whole(1, 1000).describe('The most fast or partial updates between two full ones. Default 5.'),
  life: whole(1, 1_000_000_000).describe('The updates that the panel is made to last. Default 1,000,000.'),
  updates: section({ full: update, fast: update, partial: update, grey: update })
    .partial()
    .describe('The updates that it has. grey is the one for four greys.'),
  sleep: steps.describe('spi: the steps that follow every update.'),
}).partial();
