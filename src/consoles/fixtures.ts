import { InputError } from '../common/errors.js';
import { hasPixelChannels, UNIVERSE_SIZE, type Module, type Wall } from '../model/wall.js';
import { channelOfSlot, splitChannel } from '../wall/channels.js';
import { byPosition, forEachWallPixel } from '../wall/geometry.js';
import { deskSize } from '../wall/layouts.js';

export const NO_PIXEL = -1;

/** The way from one pixel of a fixture to the next, in wall pixels. */
export const DIRECTIONS = { right: [1, 0], left: [-1, 0], down: [0, 1], up: [0, -1] } as const;
export type Direction = keyof typeof DIRECTIONS;

/** Pixels on consecutive channels, which a console patches as one: a whole module, or a straight strip. */
export interface Fixture {
  readonly name: string;
  /** Absent for a strip. */
  readonly module?: Module;
  /** Its first channel, counted from 0 across the wall's universes. */
  readonly start: number;
  /** The place of its first pixel. */
  readonly x: number;
  readonly y: number;
  /** A strip has one row. */
  readonly columns: number;
  readonly rows: number;
  readonly direction: Direction;
}

/** The wall with its size and pitch in the desk's pixels, which is how the exporters take it. Its modules stay as they are. */
export function asDeskSees(wall: Wall): Wall {
  const { scale = 1 } = wall.patch;
  return { ...wall, ...deskSize(wall), panel: { ...wall.panel, pitch: wall.panel.pitch * scale } };
}

/** Calls `visit` for each of the wall's pixels, with its first slot and the place of the desk's pixel, row by row. */
export function forEachSlot(wall: Wall, visit: (slot: number, place: number) => void): void {
  const { scale = 1 } = wall.patch;
  if (!hasPixelChannels(wall)) return;
  forEachWallPixel(wall.modules, wall.panel, (pixel, x, y) =>
    visit(wall.slotOf[pixel]!, Math.floor(y / scale) * wall.width + Math.floor(x / scale)),
  );
}

/** For each place on the wall, row by row, the pixel's first channel counted from 0, or NO_PIXEL. */
export function channelGrid(wall: Wall): Int32Array {
  const grid = new Int32Array(wall.width * wall.height).fill(NO_PIXEL);
  forEachSlot(wall, (slot, place) => (grid[place] = channelOfSlot(wall, slot)));
  return grid;
}

/** The place on the wall of a fixture's own column and row. */
export function placeOf({ x, y, direction }: Fixture, column: number, row: number): [x: number, y: number] {
  const [across, down] = DIRECTIONS[direction];
  return [x + column * across, y + column * down + row];
}

const crossesUniverses = (start: number, length: number): boolean => (start % UNIVERSE_SIZE) + length > UNIVERSE_SIZE;

/** Takes the module's pixels out of `grid` if their channels run on, row by row. */
function takeModule(wall: Wall, grid: Int32Array, module: Module, mayCross: boolean): Fixture | undefined {
  const { x, y, width: columns, height: rows } = module;
  const rowAt = (row: number): Int32Array => grid.subarray((y + row) * wall.width + x).subarray(0, columns);
  const start = rowAt(0)[0]!;
  if (!mayCross && crossesUniverses(start, columns * rows * wall.channelsPerPixel)) return undefined;
  for (let row = 0; row < rows; row++) {
    const runsOn = (channel: number, column: number): boolean =>
      channel === start + (row * columns + column) * wall.channelsPerPixel;
    if (!rowAt(row).every(runsOn)) return undefined;
  }
  for (let row = 0; row < rows; row++) rowAt(row).fill(NO_PIXEL);
  return { name: `${wall.name} module ${module.address}`, module, start, x, y, columns, rows, direction: 'right' };
}

/** The pixels left in `grid` as the longest straight strips, in channel order. */
function takeStrips(wall: Wall, grid: Int32Array, mayCross: boolean): Fixture[] {
  const { width, height, channelsPerPixel } = wall;
  // Channel and place in one number, because a typed array sorts far faster than pairs do.
  const byChannel = new Float64Array(grid.length);
  let count = 0;
  for (let place = 0; place < grid.length; place++) {
    if (grid[place] !== NO_PIXEL) byChannel[count++] = grid[place]! * grid.length + place;
  }
  byChannel.subarray(0, count).sort();

  const strips: Fixture[] = [];
  for (let rank = 0; rank < count;) {
    const place = byChannel[rank]! % grid.length;
    const [start, x, y] = [grid[place]!, place % width, Math.floor(place / width)];
    const reaches = (direction: Direction, step: number): boolean => {
      const [across, down] = DIRECTIONS[direction];
      const [column, row] = [x + across * step, y + down * step];
      if (column < 0 || column >= width || row < 0 || row >= height) return false;
      if (!mayCross && crossesUniverses(start, (step + 1) * channelsPerPixel)) return false;
      return grid[row * width + column] === start + step * channelsPerPixel;
    };
    const direction = (['right', 'left', 'down', 'up'] as const).find((each) => reaches(each, 1)) ?? 'right';
    let columns = 1;
    while (reaches(direction, columns)) columns++;
    strips.push({ name: `${wall.name} strip ${strips.length + 1}`, start, x, y, columns, rows: 1, direction });
    rank += columns;
  }
  return strips;
}

function cutFixtures(wall: Wall, grid: Int32Array, mayCross: boolean): Fixture[] {
  if (!hasPixelChannels(wall) || (wall.patch.scale ?? 1) > 1) return takeStrips(wall, grid, mayCross);
  // A console numbers its fixtures in this order, which must not follow the cabling where the channels do not.
  const inOrder = wall.patch.order === 'position' ? wall.modules.toSorted(byPosition) : wall.modules;
  const modules = inOrder.flatMap((module) => takeModule(wall, grid, module, mayCross) ?? []);
  return modules.length === wall.modules.length ? modules : modules.concat(takeStrips(wall, grid, mayCross));
}

function firstSplitPixel(wall: Wall, grid: Int32Array): number {
  return grid.findIndex((channel) => channel !== NO_PIXEL && crossesUniverses(channel, wall.channelsPerPixel));
}

/** The wall as fixtures that each keep to one universe, as consoles need. `format` is named in the refusal. */
export function consoleFixtures(wall: Wall, format: string): Fixture[] {
  const grid = channelGrid(wall);
  const split = firstSplitPixel(wall, grid);
  if (split < 0) return cutFixtures(wall, grid, false);
  const { universe } = splitChannel(grid[split]!);
  const cure = wall.patch.layout === 'raster' ? 'patch.channelsPerUniverse: 510' : 'the modules or raster layout';
  throw new InputError(
    `${format} keeps a fixture within one universe, but pixel ${split % wall.width},${Math.floor(split / wall.width)} of this wall is split between universes ${universe} and ${universe + 1}. Use ${cure} in the profile, or a pixel mapper with --format csv or xlights.`,
  );
}

/** As `consoleFixtures`, but where the patch splits pixels between universes, fixtures run across them. */
export function sheetFixtures(wall: Wall): Fixture[] {
  const grid = channelGrid(wall);
  return cutFixtures(wall, grid, firstSplitPixel(wall, grid) >= 0);
}
