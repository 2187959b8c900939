import { cross, dot, length, minus, times, unit, type Vector } from './space.js';

/** The scene's directions as the wall's audience has them. */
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
/** A wall's depth, as a share of its size. It allows for a slight curve. */
const MAX_DEPTH = 0.25;
/** The sine of the angle within which two directions are taken for the same. */
const NEARLY = 0.1;

function farthest(places: readonly Vector[], distance: (place: Vector) => number): Vector {
  return places.reduce((best, place) => (distance(place) > distance(best) ? place : best));
}

/** The longest way from one place to another. */
function spanOf(places: readonly Vector[]): Vector {
  const end = farthest(places, (place) => length(minus(place, places[0]!)));
  return minus(
    farthest(places, (place) => length(minus(place, end))),
    end,
  );
}

export function isFlat(places: readonly Vector[], away: Vector): boolean {
  const depthOf = (sign: number): number =>
    dot(
      farthest(places, (place) => sign * dot(place, away)),
      away,
    );
  return depthOf(1) - depthOf(-1) <= MAX_DEPTH * length(spanOf(places));
}

/** Looking along `away`, with the top of the picture upwards; for a floor or a ceiling, with X to the right. */
export function viewAlong(away: Vector): View {
  const level = cross(away, UP);
  const right = unit(length(level) > NEARLY ? level : minus(STAGE_LEFT, times(away, dot(STAGE_LEFT, away))));
  return { right, down: cross(away, right), away };
}

/**
 * The way to look at fixtures whose own axes may mean nothing: square to their places, from the audience at -Y.
 * `backwards` is the way that the first one's back points, which settles what their places leave open.
 */
export function viewOfPlaces(places: readonly Vector[], backwards: Vector): View {
  const along = unit(spanOf(places));
  const sideways = (place: Vector): Vector => cross(along, minus(place, places[0]!));
  const normal = sideways(farthest(places, (place) => length(sideways(place))));
  const candidates = [backwards, UPSTAGE, STAGE_LEFT, UP];
  const square = length(normal) > 1 ? unit(normal) : undefined;
  // Places are a little off where a mouse put them, so an axis that nearly fits is the better guide.
  const fits = (axis: Vector): boolean =>
    length(axis) > 0 && (square ? length(cross(axis, square)) : Math.abs(dot(axis, along))) < NEARLY;
  const inLine = [UPSTAGE, backwards, STAGE_LEFT].find(fits) ?? unit(cross(along, UP));
  const axis = square ? (candidates.find(fits) ?? square) : inLine;
  const signs = [dot(axis, UPSTAGE), dot(axis, backwards), dot(axis, unit(places[0]!)), 1];
  return viewAlong(times(axis, Math.sign(signs.find((sign) => Math.abs(sign) > NEARLY)!)));
}

export const seen = ({ right, down }: View, place: Vector): Point => [dot(place, right), dot(place, down)];
