import { WriteStream } from 'node:tty';
import { resize, type Picture } from '../../common/picture.js';
import { printable } from '../../common/text.js';

export interface TerminalSpace {
  readonly columns: number;
  readonly rows: number;
  /** False keeps to the 256-colour palette. By default the environment decides. */
  readonly trueColour?: boolean;
}

const CSI = '\x1b[';
const PLAIN = `${CSI}0m`;
// In two parts, because some terminals copy the screen to their history when it is erased from its top corner.
const ERASE_FROM_HERE = `${CSI}2K${CSI}B${CSI}J${CSI}A`;
const UPPER_HALF = '\u2580';
// eslint-disable-next-line no-control-regex -- a colour sequence
const COLOUR = /(\x1b\[[\d;]*m)/;

const CUBE_STEPS = [0, 95, 135, 175, 215, 255];

/** The nearer of the palette's 6x6x6 cube and its 24 greys. */
function paletteIndex(colour: readonly number[]): number {
  const steps = colour.map((value) => (value < 48 ? 0 : Math.max(1, Math.floor((value - 35) / 40))));
  const grey = Math.min(23, Math.max(0, Math.round(((colour[0]! + colour[1]! + colour[2]!) / 3 - 8) / 10)));
  const toCube = Math.hypot(...colour.map((value, at) => value - CUBE_STEPS[steps[at]!]!));
  const toGrey = Math.hypot(...colour.map((value) => value - (8 + 10 * grey)));
  return toCube <= toGrey ? 16 + 36 * steps[0]! + 6 * steps[1]! + steps[2]! : 232 + grey;
}

export function hasTrueColour(): boolean {
  return /^(truecolor|24bit)$/.test(process.env.COLORTERM ?? '') || WriteStream.prototype.getColorDepth() === 24;
}

/** A picture as lines of half blocks, two pixels to a character: shrunk to fit, or enlarged by a whole factor. */
export function terminalPicture(picture: Picture, space: TerminalSpace): string[] {
  const { columns, rows, trueColour = hasTrueColour() } = space;
  if (!(columns >= 1 && rows >= 1)) return [];
  const fit = Math.min(Math.floor(columns) / picture.width, (Math.floor(rows) * 2) / picture.height);
  const scaled = (length: number): number => Math.max(1, Math.round(length * (fit < 1 ? fit : Math.floor(fit))));
  const { width, height, rgb } = resize(picture, scaled(picture.width), scaled(picture.height));
  const colourAt = (x: number, y: number): string => {
    const at = (y * width + x) * 3;
    const colour = [rgb[at]!, rgb[at + 1]!, rgb[at + 2]!];
    return trueColour ? `2;${colour.join(';')}` : `5;${paletteIndex(colour)}`;
  };
  return Array.from({ length: Math.ceil(height / 2) }, (_, row) => {
    let [line, pen] = ['', ''];
    for (let x = 0; x < width; x++) {
      const below = row * 2 + 1 < height ? `48;${colourAt(x, row * 2 + 1)}` : '49';
      const wanted = `${CSI}38;${colourAt(x, row * 2)};${below}m`;
      line += wanted === pen ? UPPER_HALF : wanted + UPPER_HALF;
      pen = wanted;
    }
    return line + PLAIN;
  });
}

/** The first `columns` characters of a line, with its colours and no other control sequence. */
export function clip(line: string, columns: number): string {
  let room = columns;
  const parts = line.split(COLOUR).map((part, index) => {
    if (index % 2 === 1) return room > 0 || part === PLAIN ? part : '';
    const kept = Array.from(printable(part)).slice(0, room);
    room -= kept.length;
    return kept.join('');
  });
  return parts.join('');
}

/** A drawing that is redrawn in place at the bottom of a terminal, under lines that last. */
export class TerminalScreen {
  readonly #stream: NodeJS.WriteStream;
  #shown: readonly string[] = [];
  #isClosed = false;

  constructor(stream: NodeJS.WriteStream) {
    this.#stream = stream;
  }

  /** Each line must fit: see `clip`. Does nothing on a pipe or a file, or while the last drawing has not been taken. */
  draw(lines: readonly string[]): void {
    const stream = this.#stream;
    if (this.#isClosed || !stream.isTTY || stream.writableLength > 0) return;
    // The cursor rests on a line of its own, and cannot move up to lines that have scrolled away.
    const fitted = lines.slice(0, (stream.rows || 24) - 1);
    if (fitted.length === this.#shown.length && fitted.every((line, row) => line === this.#shown[row])) return;
    stream.write(this.#toTop() + this.#paint(fitted, this.#shown));
    this.#shown = fitted;
  }

  /** A lasting line above the drawing. */
  log(line: string): void {
    const text = `${line.split('\n').map(printable).join('\n')}\n`;
    if (this.#shown.length === 0) this.#stream.write(text);
    else this.#stream.write(`${this.#toTop()}${ERASE_FROM_HERE}${text}${this.#paint(this.#shown, [])}`);
  }

  /** Leaves the last drawing where it is. Later lines go below it. */
  close(): void {
    this.#isClosed = true;
    this.#shown = [];
  }

  #toTop(): string {
    return this.#shown.length === 0 ? '' : `\r${CSI}${this.#shown.length}A`;
  }

  /** Wrapping is off meanwhile, so that wide characters cannot add a line. */
  #paint(lines: readonly string[], before: readonly string[]): string {
    const changes = lines.map((line, row) => (line === before[row] ? '\n' : `${CSI}2K${line}${PLAIN}\n`));
    return `${CSI}?7l${changes.join('')}${CSI}J${CSI}?7h`;
  }
}
