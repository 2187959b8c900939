// Measures how far each module is from its nearest neighbours, in the wall's pixels. Each measure uses only the two
// modules' own lattices, so neither the camera's angle nor its lens need be known.
import { grouped } from '../../common/maps.js';
import { codeLayout } from '../../wall/codes.js';
import type { Size } from '../../wall/geometry.js';
import { cellsTo, pointAt, type Lattice } from './lattice.js';
import { cornersOf, type Sighting, type Sightings } from './sightings.js';

/** The widest gap that is measured, in cells. */
const WIDEST_GAP = 34;
/** Lattices that differ by more than this share are not of one flat wall. */
const MOST_UNLIKE = 0.7;
/** A fit's own standard error takes its samples to be independent, and they are not. */
const ERROR_FACTOR = 3;
/** The share by which a lens may bend a measure that is as long as the photo's diagonal. It falls as the square. */
const LENS_ERROR = 0.06;
/** A measure is used only if it would have to be this many standard errors out to give the wrong whole number. */
const SAFE_ERRORS = 4.5;
/** Glare bends a fit by more than its error says, so a measure that stands alone needs this many. */
const SAFE_ERRORS_ALONE = 15;
/** A step is usual if its modules touch, or if this many measures have it. Each pair of modules gives two. */
const FEWEST_USUAL = 4;

type Pair = readonly [x: number, y: number];

export interface Spacing {
  readonly from: Sighting;
  readonly to: Sighting;
  /** From the one's top left corner to the other's. Undefined if it is neither whole pixels nor the wall's usual step. */
  readonly offset: Pair | undefined;
  /** It is exact enough, or usual enough, to place a module with no other to agree. */
  readonly isSure: boolean;
}

interface Measure extends Pick<Spacing, 'from' | 'to'> {
  readonly measured: Pair;
  /** Its standard error. */
  readonly error: number;
}

/** How far, in pixels, a measure may be from what it is taken for. A large panel's single pixels cannot be made out. */
const toleranceOf = (panel: Size): number => Math.max(0.3, 0.15 * codeLayout(panel).cell);

function unlikeness(a: Lattice, b: Lattice): number {
  const stepOf = (across: number, down: number): number => {
    const [x, y] = pointAt({ ...b, x: a.x, y: a.y }, across, down);
    const seen = cellsTo(a, { x, y });
    return Math.hypot(seen[0] - across, seen[1] - down);
  };
  return Math.max(stepOf(1, 0), stepOf(0, 1));
}

function measure(panel: Size, diagonal: number, from: Sighting, to: Sighting): Measure {
  const { cell } = codeLayout(panel);
  const [forth, back] = [cellsTo(from.lattice, to.lattice), cellsTo(to.lattice, from.lattice)];
  const [forthLength, backLength] = [Math.hypot(...forth), Math.hypot(...back)];
  const along = (axis: 0 | 1): number => {
    const edge = ({ turn }: Sighting): number => Math.min(...cornersOf(panel, turn).map((corner) => corner[axis]));
    // Perspective makes one measure too long and the other too short. Their harmonic mean is exact.
    const cells = (forth[axis] * backLength - back[axis] * forthLength) / (forthLength + backLength);
    return cell * (cells + edge(to) - edge(from));
  };
  const fitError = (ERROR_FACTOR * Math.hypot(from.stepError, to.stepError)) / 2;
  const inPhoto = Math.hypot(to.lattice.x - from.lattice.x, to.lattice.y - from.lattice.y);
  const lensError = LENS_ERROR * (inPhoto / diagonal) ** 2;
  return { from, to, measured: [along(0), along(1)], error: cell * forthLength * Math.hypot(fitError, lensError) };
}

/** The nearest in each of eight directions. */
function neighboursOf(from: Sighting, sightings: Sightings, reach: number): Sighting[] {
  const nearest = new Map<number, { to: Sighting; distance: number }>();
  for (const to of sightings.near(from.lattice, reach)) {
    const [across, down] = cellsTo(from.lattice, to.lattice);
    const distance = Math.max(Math.abs(across), Math.abs(down));
    const direction = Math.round((4 * Math.atan2(down, across)) / Math.PI) & 7;
    const isNearer = to !== from && distance < (nearest.get(direction)?.distance ?? reach);
    if (isNearer && unlikeness(from.lattice, to.lattice) < MOST_UNLIKE) nearest.set(direction, { to, distance });
  }
  return [...nearest.values()].map(({ to }) => to);
}

/**
 * Gives the function that makes a measure along one axis whole. Most walls have one step from module to module. It
 * need not be whole pixels, so it is rounded once for all of them.
 */
function rounder(panel: Size, measures: readonly Measure[], axis: 0 | 1): (pixels: number) => number | undefined {
  const tolerance = toleranceOf(panel);
  const least = Math.min(panel.width, panel.height) - tolerance;
  const steps = measures.map(({ measured }) => Math.abs(measured[axis])).filter((step) => step > least);
  const median = steps.sort((a, b) => a - b)[steps.length >> 1] ?? least;
  const alike = steps.filter((step) => Math.abs(step - median) <= tolerance);
  const usual = alike[alike.length >> 1] ?? least;
  const isNear = (a: number, b: number): boolean => Math.abs(a - b) <= tolerance;
  const whole = [panel.width, panel.height].find((side) => isNear(side, usual)) ?? Math.round(usual);
  return (pixels) => {
    const count = Math.round(pixels / usual);
    if (isNear(pixels, count * usual)) return count * whole;
    return isNear(pixels, Math.round(pixels)) ? Math.round(pixels) : undefined;
  };
}

/** The spacings that the photo is good enough to tell, the surest first. */
export function measureSpacings(panel: Size, sightings: Sightings): Spacing[] {
  const reach = Math.max(panel.width, panel.height) / codeLayout(panel).cell + WIDEST_GAP;
  const tolerance = toleranceOf(panel);
  const margin = Math.max(1 - tolerance, 3 * tolerance);
  const measures = sightings.all
    .flatMap((from) => neighboursOf(from, sightings, reach).map((to) => measure(panel, sightings.diagonal, from, to)))
    .filter(({ error }) => error * SAFE_ERRORS <= margin)
    .sort((a, b) => a.error - b.error);
  const [roundX, roundY] = [rounder(panel, measures, 0), rounder(panel, measures, 1)];
  const offsets = measures.map(({ measured }): Pair | undefined => {
    const [x, y] = [roundX(measured[0]), roundY(measured[1])];
    return x === undefined || y === undefined ? undefined : [x, y];
  });
  const stepOf = (offset: Pair | undefined): string | undefined => offset?.map(Math.abs).join();
  const alike = grouped(offsets, stepOf);
  const touching = [panel.width, panel.height].flatMap((side) => [stepOf([side, 0]), stepOf([0, side])]);
  return measures.map(({ from, to, error }, at) => {
    const step = stepOf(offsets[at]);
    const isUsual = touching.includes(step) || alike.get(step)!.length >= FEWEST_USUAL;
    return { from, to, offset: offsets[at], isSure: isUsual || error * SAFE_ERRORS_ALONE <= margin };
  });
}
