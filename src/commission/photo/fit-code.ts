// Finds exactly where a known code lies, by fitting a picture of it, as blurred as the photo is.
import { CODE_SIDE } from '../../wall/codes.js';
import type { GreyPhoto } from './grey-photo.js';
import { pointAt, type Lattice } from './lattice.js';
import { LeastSquares } from './least-squares.js';

/** Where the photo is sampled, in cells from the code's middle: three to a cell, and clear of the code's neighbours. */
const PLACES = Array.from({ length: 22 }, (_, at) => (at - 10.5) / 3);
const SAMPLES = PLACES.length ** 2;
const ACROSS = Float64Array.from({ length: SAMPLES }, (_, at) => PLACES[at % PLACES.length]!);
const DOWN = Float64Array.from({ length: SAMPLES }, (_, at) => PLACES[Math.floor(at / PLACES.length)]!);
/** How many samples to each side are in a sample's local mean. */
const MEAN_REACH = 2;
/** The blurs that a picture can have, as standard deviations in cells. A fit starts with the middle one. */
const BLURS = [0.14, 0.21, 0.29, 0.38, 0.48];
const MOST_PASSES = 12;
/** After these, the picture's blur stays and each correction is halved, so that the fit cannot swing to and fro. */
const FREE_PASSES = 3;
/** A pass that moves the code's corners less than this many cells is the last. */
const SETTLED = 0.02;

/** For each place and each cell of a row, what that cell's two edges add there. */
const sharesOf = (profile: (cells: number) => number): Float64Array =>
  Float64Array.from({ length: PLACES.length * CODE_SIDE }, (_, at) => {
    const pastStart = PLACES[Math.floor(at / CODE_SIDE)]! - (at % CODE_SIDE) + CODE_SIDE / 2;
    return profile(pastStart) - profile(pastStart - 1);
  });

/** A blurred edge, taken to be a logistic curve, with its first and second derivatives. */
function edgeShape(blur: number): Record<'value' | 'slope' | 'curve', Float64Array> {
  const steepness = Math.PI / (Math.sqrt(3) * blur);
  const value = (cells: number): number => 1 / (1 + Math.exp(-steepness * cells));
  const slope = (cells: number): number => steepness * value(cells) * value(-cells);
  const curve = (cells: number): number => steepness * slope(cells) * (1 - 2 * value(cells));
  return { value: sharesOf(value), slope: sharesOf(slope), curve: sharesOf(curve) };
}

const EDGES = new Map(BLURS.map((blur) => [blur, edgeShape(blur)]));

/** The code at every sample, with white as 1 and black as -1, or one of its derivatives. */
function drawn(code: Uint8Array, across: Float64Array, down: Float64Array): Float64Array {
  const picture = new Float64Array(SAMPLES);
  const count = PLACES.length;
  for (let row = 0; row < CODE_SIDE; row++)
    for (let x = 0; x < count; x++) {
      let sum = 0;
      for (let column = 0; column < CODE_SIDE; column++)
        sum += (2 * code[row * CODE_SIDE + column]! - 1) * across[x * CODE_SIDE + column]!;
      for (let y = 0; y < count; y++) picture[y * count + x]! += sum * down[y * CODE_SIDE + row]!;
    }
  return picture;
}

function times(a: Float64Array, b: Float64Array): Float64Array {
  const product = new Float64Array(SAMPLES);
  for (let at = 0; at < SAMPLES; at++) product[at] = a[at]! * b[at]!;
  return product;
}

/** The mean around each sample in its row. The rows come back as columns. */
function rowMeans(values: Float64Array): Float64Array {
  const count = PLACES.length;
  const means = new Float64Array(SAMPLES);
  for (let x = 0; x < count; x++) {
    const first = Math.max(0, x - MEAN_REACH);
    const end = Math.min(count, x + MEAN_REACH + 1);
    for (let y = 0; y < count; y++) {
      let sum = 0;
      for (let at = first; at < end; at++) sum += values[y * count + at]!;
      means[x * count + y] = sum / (end - first);
    }
  }
  return means;
}

/** Done to the photo and the picture alike, it takes away most of any glare or shadow, and leaves the edges. */
function lessLocalMean(values: Float64Array): Float64Array {
  const result = rowMeans(rowMeans(values));
  for (let at = 0; at < SAMPLES; at++) result[at] = values[at]! - result[at]!;
  return result;
}

const withSlopes = (term: Float64Array): Float64Array[] => [term, times(term, ACROSS), times(term, DOWN)];

/** Where the terms of `termsOf` start. Each of the first three is followed by its slopes across and down. */
const Term = { shiftAcross: 0, shiftDown: 3, contrast: 6, blurAcross: 9, blurDown: 10 } as const;

function termsOf(code: Uint8Array, blur: number): Float64Array[] {
  const { value, slope, curve } = EDGES.get(blur)!;
  const picture = drawn(code, value, value);
  const [across, down] = [withSlopes(drawn(code, slope, value)), withSlopes(drawn(code, value, slope))];
  const growth = across[1]!.map((part, at) => part + down[2]![at]!);
  return [
    ...across,
    ...down,
    ...withSlopes(picture),
    drawn(code, curve, value),
    drawn(code, value, curve),
    // Perspective makes a code larger at its nearer side.
    times(growth, ACROSS),
    times(growth, DOWN),
    // A camera's tone curve makes white spread into black.
    times(picture, picture),
  ].map(lessLocalMean);
}

export interface CodeFit {
  /** Its own point is the code's middle. */
  readonly lattice: Lattice;
  /** The standard error of the lattice's steps, as a share of them. */
  readonly stepError: number;
  /** The photo's blur there, as a standard deviation in cells. */
  readonly blur: number;
}

/** The lattice after a `share` of the correction that a fit calls for, and how far that moves the code's corners, in cells. */
function corrected(lattice: Lattice, weights: readonly number[], share: number): { lattice: Lattice; moved: number } {
  const termsAt = (first: number): number[] =>
    weights.slice(first, first + 3).map((weight) => (-share * weight) / weights[Term.contrast]!);
  const [across = 0, stretchAcross = 0, leanAcross = 0] = termsAt(Term.shiftAcross);
  const [down = 0, leanDown = 0, stretchDown = 0] = termsAt(Term.shiftDown);
  const [x, y] = pointAt(lattice, across, down);
  const steps = { ...lattice, x: 0, y: 0 };
  const [acrossX, acrossY] = pointAt(steps, 1 + stretchAcross, leanDown);
  const [downX, downY] = pointAt(steps, leanAcross, 1 + stretchDown);
  return {
    lattice: { x, y, acrossX, acrossY, downX, downY },
    moved: Math.hypot(across, down) + (CODE_SIDE / 2) * Math.hypot(stretchAcross, leanAcross, leanDown, stretchDown),
  };
}

/** `code` is as the audience sees it. Undefined if the fit does not settle. */
export function fitCode(photo: GreyPhoto, start: Lattice, code: Uint8Array): CodeFit | undefined {
  const greys = new Float64Array(SAMPLES);
  let drawnBlur = BLURS[BLURS.length >> 1]!;
  let squares = new LeastSquares(termsOf(code, drawnBlur));
  for (let pass = 0, last = start; pass < MOST_PASSES; pass++) {
    const sample = photo.sampler(last);
    for (let at = 0; at < SAMPLES; at++) greys[at] = sample(ACROSS[at]!, DOWN[at]!);
    const { weights, scatter } = squares.fit(lessLocalMean(greys));
    const contrast = weights[Term.contrast]!;
    if (!(contrast > 0)) return undefined;
    const moreBlur = (weights[Term.blurAcross]! + weights[Term.blurDown]!) / contrast;
    const blur = Math.sqrt(Math.max(0, drawnBlur ** 2 + moreBlur));
    const nearest = BLURS.reduce((best, each) => (Math.abs(each - blur) < Math.abs(best - blur) ? each : best));
    const { lattice, moved } = corrected(last, weights, pass < FREE_PASSES ? 1 : 0.5);
    last = lattice;
    if (nearest !== drawnBlur && pass < FREE_PASSES) {
      drawnBlur = nearest;
      squares = new LeastSquares(termsOf(code, drawnBlur));
    } else if (moved < SETTLED) {
      const error = Math.max(squares.errorOf(Term.shiftAcross + 1), squares.errorOf(Term.shiftDown + 2));
      return { lattice, stepError: (error * scatter) / contrast, blur };
    }
  }
  return undefined;
}
