import { InputError } from '../../common/errors.js';
import { blankPicture, type Picture } from '../../common/picture.js';
import { topLevel } from '../../model/panel.js';
import type { Module, Wall } from '../../model/wall.js';
import { encodePicture } from './encode.js';
import { forEachPixel } from './geometry.js';

type Colour = readonly [red: number, green: number, blue: number];

interface Spot {
  /** From 0 to 1 across and down the area that the pattern fills. */
  readonly across: number;
  readonly down: number;
  readonly module: Module;
  /** In the module's own rows and columns. */
  readonly pixel: number;
  readonly seconds: number;
}

const WHITE: Colour = [255, 255, 255];
const BLACK: Colour = [0, 0, 0];
const RED: Colour = [255, 0, 0];
const GREEN: Colour = [0, 255, 0];
const BLUE: Colour = [0, 0, 255];

/** Digits of 3x5 pixels: an octal digit for each row, from the top. */
const DIGITS = [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];

/** A module's address, upright on its own rows, under a red corner and a green tail along its row 0. */
function addressColour({ module, pixel }: Spot): Colour {
  const { width, height } = module.panel;
  const scale = Math.max(1, Math.floor(Math.min(width, height) / 8));
  const [column, row] = [Math.floor((pixel % width) / scale), Math.floor(pixel / width / scale)];
  const room = Math.max(1, Math.floor(width / scale / 4));
  if (row === 0 && column <= 2) return column === 0 ? RED : GREEN;
  // The digits that do not fit are shown as a binary number along the bottom row.
  const higher = Math.floor(module.address / 10 ** room);
  const bit = Math.floor(width / scale) - 1 - column;
  if (row === 7 && bit >= 0 && bit < 16 && (higher >> bit) & 1) return [255, 255, 0];
  const digit = String(module.address).slice(-room)[Math.floor((column - 1) / 4)];
  const across = (column - 1) % 4;
  const isInk =
    digit !== undefined &&
    row >= 2 &&
    row <= 6 &&
    across < 3 &&
    (DIGITS[Number(digit)]! >> ((6 - row) * 3 + 2 - across)) & 1;
  return isInk ? WHITE : [0, 0, 48];
}

function rainbow({ across, down, seconds }: Spot): Colour {
  const hue = across + 0.12 * Math.sin(2 * Math.PI * (down * 0.6 + seconds * 0.23)) - seconds * 0.15;
  const band =
    0.5 +
    0.5 * Math.cos(2 * Math.PI * (down * 0.5 - 0.25 + 0.22 * Math.sin(2 * Math.PI * (across * 1.5 - seconds * 0.3))));
  const wave = (shift: number): number =>
    255 * (0.25 + 0.75 * band) * Math.min(1, Math.max(0, 0.5 + 0.9 * Math.cos(2 * Math.PI * (hue - shift))));
  return [wave(0), wave(1 / 3), wave(2 / 3)];
}

const scaled = ([red, green, blue]: Colour, share: number): Colour => [red * share, green * share, blue * share];

const PATTERNS = {
  white: () => WHITE,
  black: () => BLACK,
  red: () => RED,
  green: () => GREEN,
  blue: () => BLUE,
  grey: () => [128, 128, 128],
  ramp: ({ across }) => scaled(WHITE, across),
  ramps: ({ across, down }) => scaled([WHITE, RED, GREEN, BLUE][Math.min(3, Math.floor(down * 4))]!, across),
  addresses: addressColour,
  rainbow,
} satisfies Record<string, (spot: Spot) => Colour>;

export type PatternName = keyof typeof PATTERNS;

export const PATTERN_NAMES = Object.keys(PATTERNS) as readonly PatternName[];

/** A layer's name stands for the colour that opening it alone gives. */
const OTHER_NAMES = new Map<string, PatternName>([
  ['cyan', 'red'],
  ['magenta', 'green'],
  ['yellow', 'blue'],
  ['gray', 'grey'],
  ['address', 'addresses'],
]);

export function findPattern(name: string): PatternName | undefined {
  const lower = name.toLowerCase();
  return PATTERN_NAMES.find((each) => each === lower) ?? OTHER_NAMES.get(lower);
}

export function patternNamed(name: string): PatternName {
  const pattern = findPattern(name);
  if (!pattern)
    throw new InputError(`There is no pattern "${name.slice(0, 40)}". The patterns are ${PATTERN_NAMES.join(', ')}.`);
  return pattern;
}

/** The part of the wall that a pattern is stretched over. */
export type Area = Pick<Module, 'x' | 'y' | 'width' | 'height'>;

function paint(
  name: PatternName,
  module: Module,
  area: Area,
  seconds: number,
  put: (colour: Colour, pixel: number, x: number, y: number) => void,
): void {
  forEachPixel(module, module.panel, (pixel, x, y) => {
    const [across, down] = [(x - area.x) / Math.max(1, area.width - 1), (y - area.y) / Math.max(1, area.height - 1)];
    put(PATTERNS[name]({ across, down, module, pixel, seconds }), pixel, x, y);
  });
}

function store(rgb: Uint8Array, pixel: number, colour: Colour): void {
  for (let component = 0; component < 3; component++) rgb[pixel * 3 + component] = Math.round(colour[component]!);
}

/** One module's part of a pattern, in its own rows and columns. */
export function modulePattern(name: PatternName, module: Module, area: Area): Uint8Array {
  const rgb = new Uint8Array(module.width * module.height * 3);
  paint(name, module, area, 0, (colour, pixel) => store(rgb, pixel, colour));
  return rgb;
}

/** A pattern on the whole wall. `rainbow` moves with time. */
export function wallPattern(name: PatternName, wall: Wall, seconds = 0): Picture {
  const picture = blankPicture(wall.width, wall.height);
  const area = { x: 0, y: 0, width: wall.width, height: wall.height };
  for (const module of wall.modules)
    paint(name, module, area, seconds, (colour, _, x, y) => store(picture.rgb, y * wall.width + x, colour));
  return picture;
}

/** The channels that a console would send for a pattern. In `direct` mode, full scale is the scheme's top level. */
export function patternSlots(name: PatternName, wall: Wall, seconds = 0): Uint8Array {
  const slots = encodePicture(wall, wallPattern(name, wall, seconds));
  if (wall.patch.mode !== 'direct') return slots;
  const top = topLevel(wall.panel.scheme);
  return slots.map((value, slot) => (slot === wall.masterSlot ? value : Math.round((value * top) / 255)));
}
