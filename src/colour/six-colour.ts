const FULL = 65535;

/** Black, white, yellow, red, blue and green, in the order of their levels. */
export const SIX_INKS = [
  [0, 0, 0],
  [FULL, FULL, FULL],
  [FULL, FULL, 0],
  [FULL, 0, 0],
  [0, 0, FULL],
  [0, FULL, 0],
] as const;

/** The nearest of the six inks to a 16-bit colour. A tie goes to a colour, so that cyan and magenta are not white. */
export function nearestOfSix(red: number, green: number, blue: number): number {
  let [nearest, least] = [0, Infinity];
  for (let level = 0; level < SIX_INKS.length; level++) {
    const ink = SIX_INKS[level]!;
    const distance = (red - ink[0]) ** 2 + (green - ink[1]) ** 2 + (blue - ink[2]) ** 2;
    if (distance > least) continue;
    nearest = level;
    least = distance;
  }
  return nearest;
}

/** An ink picked by `phase`, so that over many pixels the six mix to a 16-bit colour, or as near as they can. */
export function ditheredOfSix(red: number, green: number, blue: number, phase: number): number {
  const white = Math.min(red, green, blue);
  // The shares of white, yellow, red, blue and green, added up in that order. What is left is black.
  const toYellow = Math.min(red, green);
  const toBlue = red + blue - white;
  const toGreen = toBlue + green - toYellow;
  const threshold = ((phase + 0.5) * Math.max(FULL, toGreen)) / 65536;
  if (threshold < white) return 1;
  if (threshold < toYellow) return 2;
  if (threshold < red) return 3;
  if (threshold < toBlue) return 4;
  return threshold < toGreen ? 5 : 0;
}
