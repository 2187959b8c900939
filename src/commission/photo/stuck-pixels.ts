// Finds pixels that do not change between the codes and their inverse. Each photo is located by itself, so the camera
// may move between them.
import { grouped } from '../../common/maps.js';
import type { GreyPicture } from '../../common/picture.js';
import { cellsOf, codeLayout, requireRoomForCode } from '../../wall/codes.js';
import type { Size } from '../../wall/geometry.js';
import type { Point, Shortfall, StuckPixel } from './findings.js';
import { GreyPhoto } from './grey-photo.js';
import { pointAt } from './lattice.js';
import { LeastSquares } from './least-squares.js';
import { searchPhoto, type CodedWall } from './search.js';
import { shortfallOf } from './shortfall.js';
import { fromCodeMiddle, type Sighting } from './sightings.js';

/** More than for placing, since stuck pixels are wrong cells, and a module must be found in both photos. */
const MOST_WRONG_CELLS = 6;
/** In shares of the way from black to white. A cell further than this from what it should be is left out of the fit. */
const OUTLIER = 0.35;
/** A stuck cell hardly changes, and a sound one changes by about 1. Any other is in doubt. */
const [STUCK_BELOW, SOUND_ABOVE, SOUND_BELOW] = [0.3, 0.55, 1.6];

interface Cell {
  /** From the code's top left. */
  readonly column: number;
  readonly row: number;
}

interface CellReading {
  /** How far it is towards the shade that it should not have, as a share of the way. */
  readonly miss: number;
  readonly point: Point;
}

/** One photo of the pair. It is plain data, so it can be posted between threads. */
export interface PixelReadings {
  readonly width: number;
  readonly height: number;
  /** By address, each in the order of `wholeCells`. */
  readonly modules: ReadonlyMap<number, readonly CellReading[]>;
  readonly shortfall: Shortfall | null;
}

function wholeCells(panel: Size): Cell[] {
  const { cell, left, top } = codeLayout(panel);
  const along = (start: number, length: number): number[] => {
    const before = Math.floor(start / cell);
    return Array.from({ length: before + Math.floor((length - start) / cell) }, (_, at) => at - before);
  };
  return along(top, panel.height).flatMap((row) => along(left, panel.width).map((column) => ({ column, row })));
}

/** Each grey is compared with what the light, the module's contrast and the blur of its neighbours should make it. */
function readModule(photo: GreyPhoto, panel: Size, cells: readonly Cell[], sighting: Sighting): CellReading[] {
  const { cell, left, top } = codeLayout(panel);
  const isWhite = cellsOf(sighting.address);
  const shade = (column: number, row: number): number => (isWhite(column, row) ? 0.5 : -0.5);
  const places = cells.map(({ column, row }) =>
    fromCodeMiddle(panel, sighting.turn, left + (column + 0.5) * cell, top + (row + 0.5) * cell),
  );
  const sample = photo.sampler(sighting.lattice);
  const greys = places.map((place) => sample(...place));
  const rows = cells.map(({ column, row }) => {
    const around = shade(column - 1, row) + shade(column + 1, row) + shade(column, row - 1) + shade(column, row + 1);
    const own = shade(column, row);
    return [own, own * column, own * row, 1, column, row, around];
  });
  const missesWithout = (isLeftOut: (at: number) => boolean): number[] => {
    const kept = (value: (at: number) => number): Float64Array =>
      Float64Array.from(cells, (_, at) => (isLeftOut(at) ? 0 : value(at)));
    const terms = rows[0]!.map((_, term) => kept((at) => rows[at]![term]!));
    const { weights } = new LeastSquares(terms).fit(kept((at) => greys[at]!));
    return cells.map(({ column, row }, at) => {
      const expected = rows[at]!.reduce((sum, value, term) => sum + value * weights[term]!, 0);
      const contrast = weights[0]! + weights[1]! * column + weights[2]! * row;
      return ((expected - greys[at]!) / contrast) * Math.sign(shade(column, row));
    });
  };
  const rough = missesWithout(() => false);
  const misses = missesWithout((at) => Math.abs(rough[at]!) > OUTLIER);
  return misses.map((miss, at) => ({ miss, point: pointAt(sighting.lattice, ...places[at]!) }));
}

export function readPixels(picture: GreyPicture, wall: CodedWall, isInverse: boolean): PixelReadings {
  requireRoomForCode(wall.panel);
  const photo = new GreyPhoto(picture, isInverse);
  const { all } = searchPhoto(photo, wall, MOST_WRONG_CELLS);
  const cells = wholeCells(wall.panel);
  const isInside = ({ point: [x, y] }: CellReading): boolean => x >= 0 && y >= 0 && x < photo.width && y < photo.height;
  const modules = new Map<number, CellReading[]>();
  for (const [address, [sighting, twin]] of grouped(all, (each) => each.address)) {
    const readings = readModule(photo, wall.panel, cells, sighting!);
    if (!twin && readings.every(isInside)) modules.set(address, readings);
  }
  const shortfall = modules.size === wall.addresses.length ? null : shortfallOf(photo, all);
  return { width: photo.width, height: photo.height, modules, shortfall };
}

/** A module with any cell in doubt is not among those `checked`, so that glare raises no false alarm. */
export function findStuckPixels(
  panel: Size,
  codes: PixelReadings,
  inverse: PixelReadings,
): { checked: number[]; stuck: StuckPixel[] } {
  const { cell, left, top } = codeLayout(panel);
  const cells = wholeCells(panel);
  const result = { checked: [] as number[], stuck: [] as StuckPixel[] };
  for (const [address, first] of codes.modules) {
    const second = inverse.modules.get(address);
    const changes = second?.map(({ miss }, at) => 1 - miss - first[at]!.miss);
    if (!changes?.every((change) => Math.abs(change) < STUCK_BELOW || (change > SOUND_ABOVE && change < SOUND_BELOW)))
      continue;
    const isWhite = cellsOf(address);
    result.checked.push(address);
    for (const [at, { column, row }] of cells.entries()) {
      if (changes[at]! >= STUCK_BELOW) continue;
      const { miss, point } = second![at]!;
      const failsInCodes = first[at]!.miss > miss;
      const shade = failsInCodes === isWhite(column, row) ? 'dark' : 'light';
      result.stuck.push({ address, column: left + column * cell, row: top + row * cell, shade, point });
    }
  }
  return result;
}
