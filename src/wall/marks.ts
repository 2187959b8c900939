// The arrow and the numbers that test patterns draw on a module. They must be clear without colour, for grey panels.
import type { Colour } from '../common/picture-fit.js';
import { blankPicture, type Picture } from '../common/picture.js';
import { inksOf, type Panel } from '../model/panel.js';
import type { Size } from './geometry.js';

export const WHITE: Colour = [255, 255, 255];
export const BLACK: Colour = [0, 0, 0];
export const RED: Colour = [255, 0, 0];
export const GREEN: Colour = [0, 255, 0];
export const BLUE: Colour = [0, 0, 255];
const YELLOW: Colour = [255, 255, 0];

/** Colours that a panel can show against black, and against each other where it has enough. */
export interface MarkColours {
  readonly mark: Colour;
  readonly tail: Colour;
  /** For every second module, as on a chessboard. */
  readonly second: Colour;
  readonly backgrounds: readonly [Colour, Colour];
}

const ON_COLOUR: MarkColours = { mark: RED, tail: GREEN, second: YELLOW, backgrounds: [[0, 0, 96], BLACK] };
const ON_THREE_COLOUR: MarkColours = { mark: RED, tail: WHITE, second: RED, backgrounds: [BLACK, BLACK] };
const ON_GREY: MarkColours = { mark: WHITE, tail: WHITE, second: WHITE, backgrounds: [BLACK, [68, 68, 68]] };

export function markColoursOf(panel: Panel): MarkColours {
  if (panel.layers.length === 3) return ON_COLOUR;
  return inksOf(panel) ? ON_THREE_COLOUR : ON_GREY;
}

const GRID = 8;
// prettier-ignore
const ARROW = [
  '...##...',
  '..####..',
  '.######.',
  '########',
  '...##...',
  '...##...',
  'oo.##...',
  'oo.##...',
];

/** An arrow that points to row 0. The mark beside its tail is on its left, unless the module is mirrored. */
export function arrowColour(panel: Panel, column: number, row: number): Colour {
  const least = Math.min(panel.width, panel.height);
  const cell = (at: number, length: number): number => {
    const side = least < GRID ? Math.min(length, GRID) : least - (least % GRID);
    return Math.floor(((at - ((length - side) >> 1) + 0.5) * GRID) / side);
  };
  const symbol = ARROW[cell(row, panel.height)]?.[cell(column, panel.width)];
  if (symbol === 'o') return markColoursOf(panel).mark;
  return symbol === '#' ? WHITE : BLACK;
}

/** The arrow as an upright module shows it. */
export function arrowPicture(panel: Panel): Picture {
  const picture = blankPicture(panel.width, panel.height);
  for (let pixel = 0; pixel < panel.width * panel.height; pixel++)
    picture.rgb.set(arrowColour(panel, pixel % panel.width, Math.floor(pixel / panel.width)), pixel * 3);
  return picture;
}

/** Each digit's columns, five pixels high, with the top one in the lowest bit. */
const DIGITS = [
  [31, 17, 31],
  [31],
  [29, 21, 23],
  [21, 21, 31],
  [7, 4, 31],
  [23, 21, 29],
  [31, 21, 29],
  [1, 1, 31],
  [31, 21, 31],
  [23, 21, 31],
];

const columnsOf = (digits: string): number[] =>
  Array.from(digits, (digit) => [0, ...DIGITS[Number(digit)]!])
    .flat()
    .slice(1);

/**
 * A number on an area of `size`, under a mark in its top left corner with a tail along its top row. `isSecond`
 * changes the colours and lowers the digits, so that two neighbours do not read as one number.
 */
export function numberLabel(
  number: number,
  size: Size,
  colours: MarkColours,
  isSecond: boolean,
): (x: number, y: number) => Colour {
  const scale = Math.max(1, Math.floor(Math.min(size.width, size.height) / GRID));
  const [width, height] = [Math.floor(size.width / scale), Math.floor(size.height / scale)];
  const room = Math.max(1, Math.floor(width / 4));
  // The digits that do not fit are shown as a binary number along the bottom row.
  const higher = Math.floor(number / 10 ** room);
  const columns = columnsOf(String(number).slice(-room));
  const left = Math.max(0, Math.ceil((width - columns.length) / 2));
  const top = Math.max(0, Math.min(height - 5, isSecond && higher === 0 ? 3 : 2));
  const [foreground, background] = [isSecond ? colours.second : WHITE, colours.backgrounds[isSecond ? 1 : 0]];
  return (x, y) => {
    const [column, row] = [Math.floor(x / scale), Math.floor(y / scale)];
    if (row >= top && row < top + 5 && ((columns[column - left] ?? 0) >> (row - top)) & 1) return foreground;
    if (row === 0 && column <= 2 && (top > 0 || column < left)) return column === 0 ? colours.mark : colours.tail;
    const bit = width - 1 - column;
    return row === 7 && bit >= 0 && bit < 16 && (higher >> bit) & 1 ? colours.tail : background;
  };
}
