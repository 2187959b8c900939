import { InputError } from '../common/errors.js';
import { blankPicture, type Picture } from '../common/picture.js';
import { topLevel } from '../model/panel.js';
import type { ChosenPattern, PatternOptions } from '../model/pattern.js';
import type { Module, Wall } from '../model/wall.js';
import { encodePicture } from './encode.js';
import { byPosition, forEachWallPixel, rowOnWall } from './geometry.js';
import { MOVING_DESIGNS, STILL_DESIGNS } from './pattern-designs.js';

const DESIGNS = { ...STILL_DESIGNS, ...MOVING_DESIGNS };

export type PatternName = keyof typeof DESIGNS;

export const PATTERN_NAMES = Object.keys(DESIGNS) as readonly PatternName[];

export const isMoving = (name: string): boolean => Object.hasOwn(MOVING_DESIGNS, name);

/** A layer's name stands for the colour that opening it alone gives. */
const OTHER_NAMES = new Map<string, PatternName>([
  ['cyan', 'red'],
  ['magenta', 'green'],
  ['yellow', 'blue'],
  ['gray', 'grey'],
  ['color', 'colour'],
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

/** The addresses that show a pattern; undefined for all. */
export function chosenAddresses({ module, modules }: PatternOptions): readonly number[] | undefined {
  return typeof module === 'number' ? [module] : modules;
}

export interface Painting {
  /** `[module][row][column][red, green, blue]`, in each module's own rows and columns. Whole once `work` says so. */
  readonly rgb: Uint8Array;
  /** Paints about this many more pixels. True when none is left. */
  work(pixels: number): boolean;
}

/** One pattern on one wall. A large wall can be painted a part at a time, so that no tick waits for all of it. */
export class PatternPainter {
  readonly #wall: Wall;
  readonly #pattern: ChosenPattern;
  /** The modules that show it, in rows from the top left, each with its index in the wall. */
  readonly #shown: (readonly [number, Module])[];
  readonly #tint: number[];

  constructor(wall: Wall, pattern: ChosenPattern) {
    const chosen = chosenAddresses(pattern);
    const addresses = chosen && new Set(chosen);
    const { colour = '#ffffff', level = 255 } = pattern;
    this.#wall = wall;
    this.#pattern = pattern;
    this.#shown = [...wall.modules.entries()]
      .filter(([, { address }]) => addresses?.has(address) ?? true)
      .sort(([, a], [, b]) => byPosition(a, b));
    this.#tint = Array.from(Buffer.from(colour.slice(1), 'hex'), (value) => (value * level) / 255 ** 2);
  }

  start(seconds: number): Painting {
    const { modules, panel } = this.#wall;
    const rgb = new Uint8Array(modules.length * panel.width * panel.height * 3);
    const rows = this.#paintRows(rgb, seconds);
    const work = (pixels: number): boolean => {
      for (let done = 0; done <= pixels; done += panel.width) if (rows.next().done) return true;
      return false;
    };
    return { rgb, work };
  }

  *#paintRows(rgb: Uint8Array, seconds: number): Generator<void> {
    const { panel, width, height } = this.#wall;
    const design = DESIGNS[patternNamed(this.#pattern.name)];
    const [red = 1, green = 1, blue = 1] = this.#tint;
    for (const [rank, [index, module]] of this.#shown.entries()) {
      const area = this.#pattern.module === null ? { x: 0, y: 0, width, height } : module;
      const brush = design({ module, area, seconds, rank, count: this.#shown.length });
      for (let row = 0, at = index * panel.width * panel.height * 3; row < panel.height; row++) {
        const { x, y, stepX, stepY } = rowOnWall(module, panel, row);
        for (let column = 0; column < panel.width; column++) {
          const colour = brush(x + column * stepX, y + column * stepY, column, row);
          rgb[at++] = Math.round(colour[0] * red);
          rgb[at++] = Math.round(colour[1] * green);
          rgb[at++] = Math.round(colour[2] * blue);
        }
        yield;
      }
    }
  }
}

/** A pattern on the whole wall, as the audience sees it. */
export function wallPattern(name: PatternName, wall: Wall, seconds = 0): Picture {
  const painting = new PatternPainter(wall, { name, module: null }).start(seconds);
  painting.work(Infinity);
  const picture = blankPicture(wall.width, wall.height);
  forEachWallPixel(wall.modules, wall.panel, (pixel, x, y) => {
    for (let at = 0; at < 3; at++) picture.rgb[(y * wall.width + x) * 3 + at] = painting.rgb[pixel * 3 + at]!;
  });
  return picture;
}

/** The channels that a console would send for a pattern. In `direct` mode, full scale is the scheme's top level. */
export function patternSlots(name: PatternName, wall: Wall, seconds = 0): Uint8Array {
  const slots = encodePicture(wall, wallPattern(name, wall, seconds));
  if (wall.patch.mode !== 'direct') return slots;
  const top = topLevel(wall.panel);
  const isDimmer = (slot: number): boolean => slot === wall.masterSlot || slot === wall.controlSlot;
  return slots.map((value, slot) => (isDimmer(slot) ? value : Math.round((value * top) / 255)));
}
