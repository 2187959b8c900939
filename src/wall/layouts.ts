import { UNIVERSE_SIZE, type Patch, type Placement } from '../model/wall.js';
import { absoluteChannel } from './channels.js';
import { turnedSize, type Size } from './geometry.js';

/** The absolute channel of the pixel at a place on the wall, which is in the module at `index`. */
export type ChannelAt = (x: number, y: number, index: number) => number;

export interface OwnPatch {
  readonly universe?: number;
  readonly channel?: number;
}

/** Where each fixture of the `modules` layout starts. One without a patch of its own follows the one before. */
export function fixtureStarts(modules: readonly OwnPatch[], footprint: number, firstChannel: number): number[] {
  let next = firstChannel - 1;
  return modules.map(({ universe, channel }) => {
    const current = Math.floor(next / UNIVERSE_SIZE) + 1;
    let start = next;
    if (universe !== undefined || channel !== undefined) start = absoluteChannel(universe ?? current, channel ?? 1);
    else if ((next % UNIVERSE_SIZE) + footprint > UNIVERSE_SIZE) start = absoluteChannel(current + 1, 1);
    next = start + footprint;
    return start;
  });
}

/** Each module's pixels in a block from its start, left to right and top to bottom as the audience sees them. */
export function blockLayout(
  modules: readonly Placement[],
  size: Size,
  starts: readonly number[],
  perPixel: number,
): ChannelAt {
  const widths = modules.map((module) => turnedSize(size, module.rotate).width);
  return (x, y, index) => {
    const module = modules[index]!;
    return starts[index]! + ((y - module.y) * widths[index]! + x - module.x) * perPixel;
  };
}

/** The absolute channel of the raster's `position`th pixel, gaps included. */
export function rasterChannel(
  patch: Pick<Patch, 'channel' | 'channelsPerUniverse'>,
  perPixel: number,
  position: number,
): number {
  const first = patch.channel - 1;
  if (patch.channelsPerUniverse === UNIVERSE_SIZE) return first + position * perPixel;
  const inFirst = Math.max(0, Math.floor((patch.channelsPerUniverse - first) / perPixel));
  if (position < inFirst) return first + position * perPixel;
  const inEach = Math.floor(patch.channelsPerUniverse / perPixel);
  const rest = position - inFirst;
  return (1 + Math.floor(rest / inEach)) * UNIVERSE_SIZE + (rest % inEach) * perPixel;
}

/** The number, from 0, of the desk's pixel that covers a place on the wall. */
export function rasterPosition(
  { snake, scale = 1 }: Pick<Patch, 'snake' | 'scale'>,
  wallWidth: number,
  x: number,
  y: number,
): number {
  const columns = Math.ceil(wallWidth / scale);
  const column = Math.floor(x / scale);
  const row = Math.floor(y / scale);
  return row * columns + (snake && row % 2 === 1 ? columns - 1 - column : column);
}

/** The wall's size in the desk's pixels. Those at the right and the bottom may cover less than the others. */
export function deskSize({ width, height, patch: { scale = 1 } }: Size & { readonly patch: Patch }): Size {
  return { width: Math.ceil(width / scale), height: Math.ceil(height / scale) };
}
