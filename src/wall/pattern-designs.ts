import type { Colour } from '../common/picture-fit.js';
import type { Module } from '../model/wall.js';
import { cellsOf, codeLayout, hasRoomForCode } from './codes.js';
import { arrowColour, BLACK, BLUE, GREEN, markColoursOf, numberLabel, RED, WHITE } from './marks.js';

/** The part of the wall that a pattern is stretched over. */
export type Area = Pick<Module, 'x' | 'y' | 'width' | 'height'>;

export interface Scene {
  readonly module: Module;
  readonly area: Area;
  readonly seconds: number;
  /** The module's place among the `count` that show the pattern, in rows from the top left, from 0. */
  readonly rank: number;
  readonly count: number;
}

/** The colour at a place on the wall, which is at `column` and `row` of the module itself. */
export type Brush = (x: number, y: number, column: number, row: number) => Colour;

type Design = (scene: Scene) => Brush;

/** Slow enough to follow, and to be safe to look at. */
const LINE_PIXELS_A_SECOND = 8;
const LONGEST_SWEEP_SECONDS = 16;
const CHASE_STEP_SECONDS = 0.5;
const FADE_SECONDS = 8;

const scaled = ([red, green, blue]: Colour, share: number): Colour => [red * share, green * share, blue * share];

const flat = (colour: Colour) => (): Brush => () => colour;

/** A design in shares from 0 to 1 across and down the area. */
function stretched(colourAt: (across: number, down: number, seconds: number) => Colour): Design {
  return ({ area, seconds }) =>
    (x, y) =>
      colourAt((x - area.x) / Math.max(1, area.width - 1), (y - area.y) / Math.max(1, area.height - 1), seconds);
}

function rainbow(across: number, down: number, seconds: number): Colour {
  const hue = across + 0.12 * Math.sin(2 * Math.PI * (down * 0.6 + seconds * 0.23)) - seconds * 0.15;
  const band =
    0.5 +
    0.5 * Math.cos(2 * Math.PI * (down * 0.5 - 0.25 + 0.22 * Math.sin(2 * Math.PI * (across * 1.5 - seconds * 0.3))));
  const wave = (shift: number): number =>
    255 * (0.25 + 0.75 * band) * Math.min(1, Math.max(0, 0.5 + 0.9 * Math.cos(2 * Math.PI * (hue - shift))));
  return [wave(0), wave(1 / 3), wave(2 / 3)];
}

/** A line that crosses the area from the left and then from the top, in front of `behind`. */
function sweeping({ area, seconds }: Scene, colour: Colour, behind: Brush): Brush {
  const way = area.width + area.height;
  const speed = Math.max(LINE_PIXELS_A_SECOND, way / LONGEST_SWEEP_SECONDS);
  const thickness = Math.ceil(way / 256);
  const reached = Math.floor(seconds * speed) % way;
  return (x, y, column, row) => {
    const past = reached < area.width ? reached - (x - area.x) : reached - area.width - (y - area.y);
    return past >= 0 && past < thickness ? colour : behind(x, y, column, row);
  };
}

const isSecond = ({ x, y, width, height }: Module): boolean =>
  (Math.floor(x / width) + Math.floor(y / height)) % 2 === 1;

function addresses({ module }: Scene): Brush {
  const label = numberLabel(module.address, module.panel, markColoursOf(module.panel), isSecond(module));
  return (_x, _y, column, row) => label(column, row);
}

function proof(scene: Scene): Brush {
  const { module, rank } = scene;
  const colours = markColoursOf(module.panel);
  const label = numberLabel(rank + 1, module, colours, isSecond(module));
  return sweeping(scene, colours.tail, (x, y) => label(x - module.x, y - module.y));
}

function codes(set: Colour, clear: Colour): Design {
  return ({ module: { address, panel } }) => {
    // A reload may bring a smaller panel while the pattern is on.
    if (!hasRoomForCode(panel)) return () => BLACK;
    const { cell, left, top } = codeLayout(panel);
    const isSet = cellsOf(address);
    return (_x, _y, column, row) =>
      isSet(Math.floor((column - left) / cell), Math.floor((row - top) / cell)) ? set : clear;
  };
}

export const STILL_DESIGNS = {
  white: flat(WHITE),
  black: flat(BLACK),
  red: flat(RED),
  green: flat(GREEN),
  blue: flat(BLUE),
  grey: flat([128, 128, 128]),
  colour: flat(WHITE),
  ramp: stretched((across) => scaled(WHITE, across)),
  ramps: stretched((across, down) => scaled([WHITE, RED, GREEN, BLUE][Math.min(3, Math.floor(down * 4))]!, across)),
  addresses,
  arrow:
    ({ module }) =>
    (_x, _y, column, row) =>
      arrowColour(module.panel, column, row),
  codes: codes(WHITE, BLACK),
  'codes-inverse': codes(BLACK, WHITE),
} satisfies Record<string, Design>;

export const MOVING_DESIGNS = {
  rainbow: stretched(rainbow),
  proof,
  line: (scene) => sweeping(scene, WHITE, () => BLACK),
  chase: ({ seconds, rank, count }) =>
    flat(Math.floor(seconds / CHASE_STEP_SECONDS) % Math.max(2, count) === rank ? WHITE : BLACK)(),
  fade: ({ seconds }) => flat(scaled(WHITE, Math.abs(1 - 2 * ((seconds / FADE_SECONDS) % 1))))(),
} satisfies Record<string, Design>;
