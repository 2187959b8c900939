// Says why a photo did not do. Where no code was read, that can only be judged from the photo's grain.
import type { Shortfall } from './findings.js';
import type { Copy, GreyPhoto } from './grey-photo.js';
import { pitchOf } from './lattice.js';
import type { Sighting } from './sightings.js';

/** Codes begin to be missed where a cell is fewer of the photo's pixels than this, or blurred by more cells. */
const LEAST_PITCH = 3.5;
const MOST_BLUR = 0.4;
const MOST_LEAN = Math.PI / 6;
const BLOCK = 24;
/** Neighbouring pixels that differ by less on average may be only the camera's noise. */
const FAINTEST_SPECKLE = 10;
const FURTHER = [3, 4, 5, 6, 8, 10, 12];
/** A sharp edge makes over this share of its rise in one pixel. */
const SHARP_SHARE = 0.25;
const EDGE_WIDTH = 8;
const FAINTEST_EDGE = 24;

export const ADVICE: Readonly<Record<Shortfall, string>> = {
  far: 'The wall seems too far away. Come closer, and take it in parts if it does not fit.',
  blurred: 'The photo seems blurred. Focus on the wall, and hold the camera still.',
  leaning: 'The wall leans too far in the photo to tell which side is its top. Hold the camera level.',
  'no-codes': "The photo does not seem to be of this wall's codes. Check that the wall shows them, and face it.",
  hidden: 'Any others are outside the photo, hidden or in glare. Take another from a different spot.',
};

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1]!;

/** The mean difference between a block's pixels and those that are this far on in memory. */
function meanRise({ width, greys }: Copy, corner: number, apart: number): number {
  let sum = 0;
  for (let start = corner; start < corner + BLOCK * width; start += width)
    for (let at = start; at < start + BLOCK; at++) sum += Math.abs(greys[at + apart]! - greys[at]!);
  return sum / BLOCK ** 2;
}

/** Codes from afar are speckle: pixels differ as much when near as when further apart, and nothing repeats. */
function isSpeckle(copy: Copy, corner: number, pixel: number): boolean {
  const nearest = meanRise(copy, corner, pixel);
  if (nearest < FAINTEST_SPECKLE) return false;
  const further = FURTHER.map((pixels) => meanRise(copy, corner, pixels * pixel));
  return nearest > 0.4 * Math.max(...further) && Math.min(...further) > 0.7 * Math.max(...further);
}

function hasSpeckle(copy: Copy): boolean {
  const { width, height } = copy;
  for (let top = 0; top + 2 * BLOCK < height; top += BLOCK / 2)
    for (let left = 0; left + 2 * BLOCK < width; left += BLOCK / 2)
      if ([1, width].every((pixel) => isSpeckle(copy, top * width + left, pixel))) return true;
  return false;
}

/** The difference between pixels this far apart in memory that only one pair in a thousand exceeds. */
function steepestRise({ greys }: Copy, apart: number): number {
  const counts = new Uint32Array(256);
  for (let at = apart; at < greys.length; at++) counts[Math.abs(greys[at]! - greys[at - apart]!)]!++;
  let rise = 255;
  for (let over = counts[rise]!; rise > 0 && over < greys.length / 1000; over += counts[rise]!) rise--;
  return rise;
}

/** A shaken photo may be soft in one direction only. */
function isSoft(copy: Copy): boolean {
  return [1, copy.width].some((pixel) => {
    const whole = steepestRise(copy, EDGE_WIDTH * pixel);
    return whole >= FAINTEST_EDGE && steepestRise(copy, pixel) < SHARP_SHARE * whole;
  });
}

/** Near 45 degrees, the wall's side could as well be its top, and every module would be placed wrongly. */
export function isLeaning(sightings: readonly Sighting[]): boolean {
  const leans = sightings.map(({ lattice: { acrossX, acrossY, downX, downY } }) =>
    Math.abs((Math.atan2(acrossY, acrossX) + Math.atan2(-downX, downY)) / 2),
  );
  return leans.length > 0 && median(leans) > MOST_LEAN;
}

export function shortfallOf(photo: GreyPhoto, sightings: readonly Sighting[]): Shortfall {
  if (sightings.length === 0) {
    if (hasSpeckle(photo.copies[0]!)) return 'far';
    // In the photo itself, noise may pass for sharp edges.
    return photo.copies.slice(0, 3).some(isSoft) ? 'blurred' : 'no-codes';
  }
  if (median(sightings.map(({ lattice }) => pitchOf(lattice))) < LEAST_PITCH) return 'far';
  return median(sightings.map(({ blur }) => blur)) > MOST_BLUR ? 'blurred' : 'hidden';
}
