// Makes room on a wall for the modules that a photo did not place.
import type { Placement } from '../../model/wall.js';
import { findOverlaps, wallSize, type Size } from '../../wall/geometry.js';
import { linesThrough, narrowestGap } from '../guide/saved-wall.js';
import { join } from './join.js';

/** Where an upright module would fit on the rows and columns of those found, in reading order, and then in new rows. */
function* freePlaces(panel: Size, found: readonly Placement[]): Generator<Omit<Placement, 'address'>, never> {
  const gap = narrowestGap({ modules: found, panel });
  const columns = linesThrough(
    found.map(({ x }) => x),
    panel.width + gap,
  );
  const rows = linesThrough(
    found.map(({ y }) => y),
    panel.height + gap,
  );
  const taken = [...found];
  const filled = new Set(found.map(({ x, y }) => `${x},${y}`));
  for (let row = 0; ; row++) {
    const y = rows[row] ?? wallSize(taken, panel).height + gap;
    for (const x of columns) {
      const place = { address: -1, x, y, rotate: 0, flip: false } as const;
      if (filled.has(`${x},${y}`)) continue;
      const near = taken.filter(
        (each) => Math.max(Math.abs(each.x - x), Math.abs(each.y - y)) < panel.width + panel.height,
      );
      if (findOverlaps([...near, place], panel).length > 0) continue;
      taken.push(place);
      yield place;
    }
  }
}

/**
 * A place for each of the `saved`, in their order. Where the photo agrees with them, they stay as they are, so that no
 * channel moves. Otherwise those that were not found take whatever room is left.
 */
export function everyPlace(panel: Size, saved: readonly Placement[], found: readonly Placement[]): Placement[] {
  if (found.length < saved.length && typeof join(panel, saved, found) !== 'string') return [...saved];
  const places = new Map(found.map((module) => [module.address, module]));
  const free = freePlaces(panel, found);
  return saved.map(({ address }) => places.get(address) ?? { ...free.next().value, address });
}
