import type { SceneFixture } from './scene.js';
import { cross, dot, length, minus, plus, times, unit, type Vector } from './space.js';

/** The audience's right, down and forward, as directions in the scene. */
export interface View {
  readonly right: Vector;
  readonly down: Vector;
  readonly away: Vector;
}

export type Point = readonly [across: number, down: number];

const [STAGE_LEFT, UPSTAGE, UP]: [Vector, Vector, Vector] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
/** A wall's depth, as a share of its size. It allows for a curve of about a quarter of a circle. */
const MAX_DEPTH = 0.25;
/** The sine of the angle within which two directions are taken for the same. */
const NEARLY = 0.1;
/** Millimetres within which two places are taken for the same. */
const SLACK = 10;

export const seen = ({ right, down }: View, place: Vector): Point => [dot(place, right), dot(place, down)];

function farthest(places: readonly Vector[], distance: (place: Vector) => number): Vector {
  let [best, most] = [places[0]!, -Infinity];
  for (const place of places) if (distance(place) > most) [best, most] = [place, distance(place)];
  return best;
}

/** The vector between the two places that are farthest apart, nearly. */
function spanOf(places: readonly Vector[]): Vector {
  const farthestFrom = (start: Vector): Vector => farthest(places, (place) => length(minus(place, start)));
  const end = farthestFrom(places[0]!);
  return minus(farthestFrom(end), end);
}

function depthOf(places: readonly Vector[], away: Vector): number {
  const last = (sign: number): Vector => farthest(places, (place) => sign * dot(place, away));
  return dot(minus(last(1), last(-1)), away);
}

export const isFlat = (places: readonly Vector[], away: Vector): boolean =>
  depthOf(places, away) <= MAX_DEPTH * length(spanOf(places));

export function refuseDepth([first]: readonly SceneFixture[], places: readonly Vector[], { away }: View): void {
  if (!isFlat(places, away))
    throw first!.element.error('the fixtures do not make one flat wall. Choose the wall alone with --group.');
}

/** The way that the fixtures' backs point, taken together. */
export const facingOf = (fixtures: readonly SceneFixture[]): Vector =>
  unit(fixtures.reduce<Vector>((sum, { pose }) => plus(sum, unit(pose.z)), [0, 0, 0]));

/** Looking along `away`, with the top of the picture upwards; for a floor or a ceiling, with X to the right. */
export function viewAlong(away: Vector): View {
  const level = cross(away, UP);
  const right = unit(length(level) > NEARLY ? level : minus(STAGE_LEFT, times(away, dot(STAGE_LEFT, away))));
  return { right, down: cross(away, right), away };
}

function hidesSome(places: readonly Vector[], away: Vector): boolean {
  const view = viewAlong(away);
  const spots = places.map((place) => seen(view, place).map((value) => Math.round(value / SLACK)));
  return new Set(spots.map(String)).size < places.length;
}

/** The wall's normal, of either sign: horizontal for an upright wall, even a curved one, and otherwise that of its plane. */
function squareTo(places: readonly Vector[], backwards: Vector): Vector {
  const along = unit(spanOf(places));
  const sideways = (place: Vector): Vector => cross(along, minus(place, places[0]!));
  const normal = sideways(farthest(places, (place) => length(sideways(place))));
  if (length(normal) <= 1) {
    const isSquare = (axis: Vector): boolean => length(axis) > 0 && Math.abs(dot(axis, along)) < NEARLY;
    return [UPSTAGE, unit(cross(along, UP)), backwards].find(isSquare) ?? UPSTAGE;
  }
  const plane = unit(normal);
  const isOnePlane = depthOf(places, plane) <= SLACK && length(cross(plane, UP)) > NEARLY;
  const level = unit(cross(spanOf(places.map(([x, y]) => [x, y, 0])), UP));
  return !isOnePlane && length(level) > 0 && isFlat(places, level) && !hidesSome(places, level) ? level : plane;
}

/**
 * The way to look at fixtures whose own axes may mean nothing: square to their places, from the audience at -Y.
 * `backwards` is the way that their backs point, which settles what their places leave open.
 */
export function viewOfPlaces(places: readonly Vector[], backwards: Vector): View {
  const square = squareTo(places, backwards);
  // Places are a little off where a mouse put them, so an axis that nearly fits is the better guide.
  const fits = (axis: Vector): boolean => length(axis) > 0 && length(cross(axis, square)) < NEARLY;
  const axis = [backwards, UPSTAGE, STAGE_LEFT, UP].find(fits) ?? square;
  const signs = [dot(axis, UPSTAGE), dot(axis, backwards), dot(axis, unit(places[0]!)), 1];
  return viewAlong(times(axis, Math.sign(signs.find((sign) => Math.abs(sign) > NEARLY)!)));
}

/** How far along the wall each place is, as if a curved wall were rolled out flat. */
export function unrolled(across: Float64Array, depths: Float64Array): Float64Array {
  const order = Uint32Array.from(across.keys()).sort((a, b) => across[a]! - across[b]!);
  const along = new Float64Array(across.length);
  let [before, extra, slope, bends] = [order[0]!, 0, 0, 0];
  for (const index of order) {
    const [step, dip] = [across[index]! - across[before]!, depths[index]! - depths[before]!];
    if (step > SLACK) {
      if (Math.abs(dip) > NEARLY * step && Math.sign(dip) !== slope) [slope, bends] = [Math.sign(dip), bends + 1];
      [before, extra] = [index, extra + Math.hypot(step, dip) - step];
    }
    along[index] = across[index]! + extra;
  }
  // Depths that go in and out again and again are a relief, which the audience sees from the front.
  return bends > 2 ? across : along;
}
