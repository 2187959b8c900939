const BLACK = 0;
const WHITE = 1;
const RED = 2;

/** The 16-bit colour of each ink, by its level. */
export const THREE_INKS = [
  [0, 0, 0],
  [65535, 65535, 65535],
  [65535, 0, 0],
] as const;

/** The nearest of black, white and red to a 16-bit colour. */
export function nearestInk(red: number, green: number, blue: number): number {
  const toBlack = red ** 2 + green ** 2 + blue ** 2;
  const toRed = (65535 - red) ** 2 + green ** 2 + blue ** 2;
  const toWhite = (65535 - red) ** 2 + (65535 - green) ** 2 + (65535 - blue) ** 2;
  if (toBlack <= toRed && toBlack <= toWhite) return BLACK;
  return toWhite <= toRed ? WHITE : RED;
}

/** An ink picked by `phase`, so that over many pixels the three mix to a 16-bit colour. */
export function ditheredInk(red: number, green: number, blue: number, phase: number): number {
  const whiteness = Math.min((green + blue) / 2, (red + green + blue) / 3);
  const threshold = ((phase + 0.5) * 65535) / 65536;
  if (threshold < whiteness) return WHITE;
  return threshold < red ? RED : BLACK;
}
