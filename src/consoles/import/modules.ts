import { counted } from '../../common/text.js';
import type { Panel } from '../../model/panel.js';
import { MAX_MODULES, type Placement } from '../../model/wall.js';
import { turnedSize, type Size } from '../../pipeline/wall/geometry.js';
import { NO_PIXEL } from '../fixtures.js';
import type { Group } from './group.js';

/** Covers a group's heads with modules, addressed in rows from the top left. */
export function findModules(group: Group, panel: Panel): Placement[] {
  const { width, height, name, element } = group;
  const uncovered = group.fixtureOf.slice();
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
  // The one sign of mounting that a workspace can hold: a fixture that is exactly a module on its side.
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
        `group "${name}" is ${width}x${height} and is not whole ${panel.width}x${panel.height} modules: the one at ${x},${y} has no head at ${missing}, counting from 0. Complete the group in QLC+, or name a panel of another size with --panel.`,
      );
    }
    for (let row = y; row < y + size.height; row++)
      uncovered.fill(NO_PIXEL, row * width + x, row * width + x + size.width);
    if (modules.push({ address: modules.length, x, y, rotate, flip: false }) > MAX_MODULES)
      throw element.error(`group "${name}" has more than the limit of ${counted(MAX_MODULES, 'module')}`);
  }
  return modules;
}
