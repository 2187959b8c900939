import type { z } from 'zod';
import { DAY_MS } from '../common/duration.js';
import { UPDATE_KINDS } from '../model/factory-panel.js';
import { CHIP_NAMES, MOST_PIN_OUTPUTS, SCHEME_NAMES } from '../model/panel.js';
import { controllerSchema } from './controller-schema.js';
import {
  amount,
  CELSIUS,
  choice,
  duration,
  flag,
  header,
  HERTZ,
  list,
  nameText,
  orOff,
  section,
  text,
  VOLTS,
  whole,
} from './fields.js';
import { opticsSchema } from './optics-schema.js';

const volts = amount(0.1, 1000, VOLTS);
const stage = duration(0, 20_000);
const table = list(list(whole(0, 1)));
const celsius = amount(-100, 150, CELSIUS);

const waveform = section({
  method: choice(['white-first', 'black-first', 'fast', 'traditional']).describe(
    'epd-grey: white-first (default) or black-first. epd-three-colour: fast (default) or traditional.',
  ),
  clear: whole(1, 1000).describe('epd-grey: frames that clear to white.'),
  frames: whole(1, 1000).describe('epd-grey: the length of each row of a table. Default 18.'),
  table: table.describe(
    'epd-grey: a row for each level from 0 (black) to 15 (white); in each frame, 1 darkens and 0 waits.',
  ),
  tables: list(section({ from: celsius, to: celsius, table })).describe(
    "epd-grey: a table for each range of degrees Celsius, picked by the wall's temperature.",
  ),
  activation: stage.describe('epd-three-colour: the length of the activation stage.'),
  activationHz: amount(0.1, 1000, HERTZ).describe('epd-three-colour: its frequency.'),
  black: stage.describe('epd-three-colour: the black stage.'),
  white: stage.describe('epd-three-colour: the white stage.'),
  reference: stage.describe('epd-three-colour: the pulse before the red stage.'),
  red: stage.describe('epd-three-colour: the red stage.'),
  traditional: section({ erase: stage, eraseRed: stage, period: stage, cycles: whole(0, 100), red: stage })
    .partial()
    .describe('epd-three-colour: the timings of the traditional method.'),
}).partial();

/** Every key is optional in a file, because `extends` may supply it. */
export const panelSchema = section({
  ...header,
  name: nameText.describe('The name in console files and streams.'),
  extends: text(4096).describe("A panel whose keys this one overrides: a bundled panel's name, or a path."),
  scheme: choice(SCHEME_NAMES).describe('How levels become subframes.'),
  size: section({ width: whole(1, 65_535), height: whole(1, 65_535) })
    .partial()
    .describe('One module, in pixels. On epd-factory they are cells, scaled up to fill the glass.'),
  pitch: amount(0.01, 1000, 'mm').describe('Millimetres from one pixel to the next, for console files. Default 25.'),
  rate: amount(1, 10_000, HERTZ).describe('Cycles a second, or on e-paper, frames a second.'),
  volts: section({
    drive: volts.describe('The voltage of a pixel at full drive.'),
    limit: volts.describe('The most that the panel survives.'),
    threshold: volts.describe('pam-pwm: the volts of code 1 when codes are evenly spaced. Default 10.'),
    codes: list(volts).describe('pam-pwm: the 63 rising voltages of codes 1 to 63.'),
    red: volts.describe('epd-three-colour: the voltage that moves the red particles. Default 4.'),
  }).partial(),
  layers: list(
    section({
      colour: text(32).describe('cyan, magenta or yellow; any word for a single layer.'),
      lut: list(whole(0, 255)).optional().describe('64 or 256 drive levels. Default: an even ramp.'),
    }),
  ).describe('One layer, or cyan, magenta and yellow.'),
  colourLut: orOff(text(4096)).describe(
    "A .cube file: a 3D LUT that comes before the layers' LUTs; false turns an inherited one off.",
  ),
  order: choice(['block', 'spread']).describe(
    "pwm: the on subframes in one block (default, the paper's), or spaced evenly.",
  ),
  dither: flag.describe('Show values between LUT entries by carrying the remainder from tick to tick.'),
  reset: orOff(
    section({
      every: duration(1, 3_600_000).describe('The time between resets of one module.'),
      off: duration(0.01, 1000).describe('The time at 0 V.'),
      full: duration(0.01, 1000).describe('The time at full drive.'),
    }).partial(),
  ).describe('The signal that frees trapped charge; false turns an inherited one off.'),
  rest: duration(0, DAY_MS).describe('E-paper: the least time from the end of one update to the next.'),
  dcBudget: orOff(amount(0.001, 10_000)).describe(
    'E-paper: the most net volt-seconds that a pixel may hold, or false.',
  ),
  onlyChanged: flag.describe('E-paper: drive only the pixels that changed.'),
  spatialDither: flag.describe('E-paper: mix neighbouring pixels to show the shades between, for photographs.'),
  waveform,
  greys: whole(2, 16).describe('epd-factory: how many greys it shows, such as 2 for black and white, or 4.'),
  update: choice(UPDATE_KINDS).describe('epd-factory: the update that is used while no full one is due.'),
  controller: controllerSchema.describe("epd-factory: the controller's table of data."),
  pins: section({
    driver: choice(CHIP_NAMES).describe('The kind of driver chip. Default hd66204.'),
    m: whole(0, 1).describe('HD66204: the level of M at which a set data bit selects VEE. Default 1.'),
    lowestOutput: choice(['d3', 'd0']).describe(
      'HD66204: the data line that carries the lowest output of a nibble. Default d3.',
    ),
    pol: whole(0, 1).describe('HV57708: the level of POL. At 0, the default, a set data bit pulls its output low.'),
    dir: whole(0, 1).describe('HV57708: the level that DIR is tied to. Default 1.'),
    chain: list(text(32)).describe('Layer colours in the order of their chips, from the board.'),
    outputs: list(whole(1, MOST_PIN_OUTPUTS)).describe(
      "For each pixel, row by row, its output, counted on through its layer's chips.",
    ),
  })
    .partial()
    .describe('pwm: how the driver chips are wired. No datasheet confirms the defaults.'),
  optics: opticsSchema.describe('The optical model that previews and plots use.'),
}).partial();

export type PanelSettings = z.output<typeof panelSchema>;
