import { encode } from 'uqr';

/** Black on white from the 256-colour palette, because a theme may change the first sixteen. */
const INK = '\x1b[38;5;16;48;5;231m';
const QUIET_ZONE = 4;

/** A QR code as lines of half blocks, two rows to a line. */
export function qrLines(text: string, hasColour: boolean): string[] {
  const { data, size } = encode(text, { border: QUIET_ZONE });
  return Array.from({ length: Math.ceil(size / 2) }, (_, line) => {
    const [above, below = []] = [data[line * 2]!, data[line * 2 + 1]];
    // Without colour, the letters are taken to be light on dark.
    const blocks = hasColour ? ' \u2584\u2580\u2588' : '\u2588\u2580\u2584 ';
    const cells = above.map((isDark, x) => blocks[(isDark ? 2 : 0) + (below[x] ? 1 : 0)]).join('');
    return hasColour ? `${INK}${cells}\x1b[0m` : cells;
  });
}
