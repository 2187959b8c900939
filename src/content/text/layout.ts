import type { Size } from '../../common/picture-fit.js';
import type { Font, Glyph } from './font.js';

const LINE_HEIGHT = 8;

/** Text as pixels of its font. */
export interface Lettering {
  readonly width: number;
  /** The column and row of each lit pixel. Rows count from the top of the space that it was set in. */
  readonly cells: readonly number[];
}

/** A letter that the font lacks loses its accent, or else becomes a question mark. What has no width is left out. */
function glyphsOf(font: Font, line: string): Glyph[] {
  return Array.from(
    line.replace(/[\p{Cf}\p{M}]/gu, '').replace(/\s/g, ' '),
    (character) => font.get(character) ?? font.get(character.normalize('NFKD').charAt(0)) ?? font.get('?')!,
  );
}

/** Without the gap that follows the last letter. */
const widthOf = (font: Font, line: string): number =>
  Math.max(0, glyphsOf(font, line).reduce((sum, { advance }) => sum + advance, 0) - 1);

function wrapped(font: Font, paragraph: string, width: number): string[] {
  if (widthOf(font, paragraph) <= width) return [paragraph];
  const lines: string[] = [];
  for (const word of paragraph.split(/ +/).filter(Boolean)) {
    const joined = lines.length > 0 ? `${lines.at(-1)!} ${word}` : undefined;
    if (joined !== undefined && widthOf(font, joined) <= width) lines[lines.length - 1] = joined;
    else lines.push(word);
  }
  return lines;
}

/** Lines, each in the middle of the widest, and together in the middle of `height`. */
function setLines(font: Font, lines: readonly string[], height: number): Lettering {
  const width = Math.max(0, ...lines.map((line) => widthOf(font, line)));
  const cells: number[] = [];
  let [highest, lowest] = [Infinity, -Infinity];
  for (const [index, line] of lines.entries()) {
    let left = (width - widthOf(font, line)) >> 1;
    for (const glyph of glyphsOf(font, line)) {
      for (let at = 0; at < glyph.cells.length; at += 2) {
        const row = index * LINE_HEIGHT + glyph.cells[at + 1]!;
        cells.push(left + glyph.cells[at]!, row);
        [highest, lowest] = [Math.min(highest, row), Math.max(lowest, row)];
      }
      left += glyph.advance;
    }
  }
  // An accent or a tail may pass its line's edge. The text then moves in, if there is room at the other edge.
  const top = Math.max(Math.min((height - lines.length * LINE_HEIGHT) >> 1, height - 1 - lowest), -highest);
  return { width, cells: cells.map((value, at) => (at % 2 === 1 ? value + top : value)) };
}

const paragraphsOf = (text: string): string[] =>
  text
    .normalize('NFC')
    .trim()
    .split(/\r\n|[\r\n]/);

/** Text wrapped at spaces to stand in `space`. Undefined if it does not fit. */
export function standingText(font: Font, text: string, space: Size): Lettering | undefined {
  const lines = paragraphsOf(text).flatMap((paragraph) => wrapped(font, paragraph, space.width));
  if (lines.length > Math.max(1, space.height / LINE_HEIGHT)) return undefined;
  const lettering = setLines(font, lines, space.height);
  return lettering.width <= space.width ? lettering : undefined;
}

/** Text of any width. It keeps its own lines if they fit in `height`, and is otherwise one line. */
export function runningText(font: Font, text: string, height: number): Lettering {
  const lines = paragraphsOf(text);
  return setLines(font, lines.length * LINE_HEIGHT <= height ? lines : [lines.join(' ')], height);
}
