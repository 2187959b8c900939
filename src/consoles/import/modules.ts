import { counted } from '../../common/text.js';
import type { Panel } from '../../model/panel.js';
import { MAX_MODULES, type Placement } from '../../model/wall.js';
import { turnedSize, type Size } from '../../wall/geometry.js';
import { NO_PIXEL } from '../fixtures.js';
import type { XmlElement } from './read-xml.js';

export interface PixelGrid {
  readonly width: number;
  readonly height: number;
  /** For each cell, row by row, a number for its fixture, or NO_PIXEL. */
  readonly fixtureOf: Int32Array;
  /** For messages: the grid, such as `group "Wall"`; the program's word for a pixel; and how to add one there. */
  readonly label: string;
  readonly part: string;
  readonly cure: string;
  /** Where in the file errors point. */
  readonly element: XmlElement;
}

/** Covers a grid's pixels with modules, addressed in rows from the top left. */
export function findModules(grid: PixelGrid, panel: Panel): Placement[] {
  const { width, height, label, part, cure, element } = grid;
  const uncovered = grid.fixtureOf.slice();
  const headCounts = new Map<number, number>();
  for (const fixture of uncovered) headCounts.set(fixture, (headCounts.get(fixture) ?? 0) + 1);

  const firstCellThatFails = (
    x: number,
    y: number,
    size: Size,
    test: (fixture: number) => boolean,
  ): string | undefined => {
    for (let row = y; row < y + size.height; row++) {
      for (let column = x; column < x + size.width; column++) {
        if (column >= width || row >= height || !test(uncovered[row * width + column]!)) return `${column},${row}`;
      }
    }
    return undefined;
  };
  // Show files hold no rotation. It can be inferred only where a fixture has exactly the shape of a turned module.
  const isOnItsSide = (x: number, y: number, fixture: number): boolean =>
    panel.width !== panel.height &&
    Math.min(panel.width, panel.height) > 1 &&
    headCounts.get(fixture) === panel.width * panel.height &&
    firstCellThatFails(x, y, turnedSize(panel, 90), (each) => each === fixture) === undefined;

  const modules: Placement[] = [];
  // The first head that is still uncovered can only be a module's top left corner.
  for (const [cell, fixture] of uncovered.entries()) {
    if (fixture === NO_PIXEL) continue;
    const [x, y] = [cell % width, Math.floor(cell / width)];
    const rotate = isOnItsSide(x, y, fixture) ? 90 : 0;
    const size = turnedSize(panel, rotate);
    const missing = firstCellThatFails(x, y, size, (each) => each !== NO_PIXEL);
    if (missing !== undefined) {
      throw element.error(
        `${label} is ${width}x${height} and is not whole ${panel.width}x${panel.height} modules: the one at ${x},${y} has no ${part} at ${missing}, counting from 0. ${cure}, or name a panel of another size with --panel.`,
      );
    }
    for (let row = y; row < y + size.height; row++)
      uncovered.fill(NO_PIXEL, row * width + x, row * width + x + size.width);
    if (modules.push({ address: modules.length, x, y, rotate, flip: false }) > MAX_MODULES)
      throw element.error(`${label} has more than the limit of ${counted(MAX_MODULES, 'module')}`);
  }
  return modules;
}
