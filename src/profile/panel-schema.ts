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
    '`white-first` for greys and `fast` for three colours. `black-first` and `traditional` are the older methods, for comparison.',
  ),
  clear: whole(1, 1000).describe('The frames that clear a grey panel to white.'),
  frames: whole(1, 1000).describe('The length of each row of its table; 18 by default.'),
  table: table.describe('16 rows, black first, in which 1 darkens and 0 waits.'),
  tables: list(section({ from: celsius, to: celsius, table })).describe(
    'A `table` for each range of temperature. A range includes `from`, and `to` unless the next starts there.',
  ),
  activation: stage.describe('The time for which three-colour e-paper gets each sign of `volts.drive` in turn.'),
  activationHz: amount(0.1, 1000, HERTZ).describe('Its frequency. `rate` must be a multiple of twice this.'),
  black: stage.describe('The time at positive drive, for black.'),
  white: stage.describe('The time at negative drive, for white.'),
  reference: stage.describe('The negative pulse before red.'),
  red: stage.describe('The time at `volts.red`.'),
  traditional: section({ erase: stage, eraseRed: stage, period: stage, cycles: whole(0, 100), red: stage })
    .partial()
    .describe("That method's `erase`, `eraseRed`, `period`, `cycles` and `red`."),
}).partial();

/** Every key is optional in a file, because `extends` may supply it. */
export const panelSchema = section({
  ...header,
  name: nameText.describe('The name in console files and streams.'),
  extends: text(4096).describe('A panel to start from. Sets of keys are merged, and lists replaced.'),
  scheme: choice(SCHEME_NAMES).describe(
    'How levels become subframes: `pwm`, `pam-pwm`, `epd-grey`, `epd-three-colour` or `epd-factory`.',
  ),
  size: section({ width: whole(1, 65_535), height: whole(1, 65_535) })
    .partial()
    .describe("A module's `width` and `height`, in pixels, or on `epd-factory` in cells."),
  pitch: amount(0.01, 1000, 'mm').describe('Millimetres between pixels, for console files; 25 by default.'),
  rate: amount(1, 10_000, HERTZ).describe('Cycles a second, or on e-paper, frames a second.'),
  volts: section({
    drive: volts.describe('What a pixel gets at full drive.'),
    limit: volts.describe('The most that it survives. A profile that could pass this is refused.'),
    threshold: volts.describe("The lowest of `pam-pwm`'s evenly spaced voltages; 10 by default."),
    codes: list(volts).describe('In their place, 63 rising voltages.'),
    red: volts.describe("What moves e-paper's red particles; 4 by default."),
  }).partial(),
  layers: list(
    section({
      colour: text(32).describe('cyan, magenta or yellow; any word for a single layer.'),
      lut: list(whole(0, 255)).optional().describe('64 or 256 drive levels. Default: an even ramp.'),
    }),
  ).describe(
    'One layer, or cyan, magenta and yellow. Each has a `colour` and a `lut` of 64 or 256 levels, by default an even ramp.',
  ),
  colourLut: orOff(text(4096)).describe('A 3D LUT in a `.cube` file, or `false`.'),
  order: choice(['block', 'spread']).describe(
    '`pwm` is on in one `block`, the default, or `spread` evenly, which ripples less but switches up to 128 times as often.',
  ),
  dither: flag.describe('Shows the values between LUT entries, for smooth fades.'),
  reset: orOff(
    section({
      every: duration(1, 3_600_000).describe('The time between resets of one module.'),
      off: duration(0.01, 1000).describe('The time at 0 V.'),
      full: duration(0.01, 1000).describe('The time at full drive.'),
    }).partial(),
  ).describe('The pulse that frees trapped charge, or `false`.'),
  rest: duration(0, DAY_MS).describe("E-paper's least time from the end of one update to the next."),
  dcBudget: orOff(amount(0.001, 10_000)).describe('The most net volt-seconds on an e-paper pixel, or `false`.'),
  onlyChanged: flag.describe('Drives only the e-paper pixels that changed, so the others neither flash nor wear.'),
  spatialDither: flag.describe('Mixes neighbouring e-paper pixels, for photographs.'),
  waveform: waveform.describe("An e-paper update's stages."),
  greys: whole(2, 16).describe(
    '`epd-factory` shows 2 or 4 greys, or on an IT8951 also 16. On SPI, 4 needs full updates.',
  ),
  update: choice(UPDATE_KINDS).describe(
    'On `epd-factory`, `full` flashes and leaves no ghost, `fast` flashes briefly, and `partial` does not flash.',
  ),
  controller: controllerSchema.describe('The commands and timings of an `epd-factory` panel.'),
  pins: section({
    driver: choice(CHIP_NAMES).describe('`hd66204`, the default, or `hv57708`.'),
    m: whole(0, 1).describe("The level of the HD66204's M at which a set bit selects VEE; 1 by default."),
    lowestOutput: choice(['d3', 'd0']).describe("Its line for a nibble's lowest output: `d3`, the default, or `d0`."),
    pol: whole(0, 1).describe("The level of the HV57708's POL. At 0, the default, a set bit pulls its output low."),
    dir: whole(0, 1).describe('The level of its DIR. At 1, the default, the highest outputs are clocked first.'),
    chain: list(text(32)).describe("The layers' chips from the board; by default `[cyan, magenta, yellow]`."),
    outputs: list(whole(1, MOST_PIN_OUTPUTS)).describe(
      "Each pixel's output, row by row, counted from 1 through its layer's chips.",
    ),
  })
    .partial()
    .describe('How the driver chips are wired. No datasheet confirms the defaults.'),
  optics: opticsSchema.describe('The model for previews and plots.'),
}).partial();

export type PanelSettings = z.output<typeof panelSchema>;
