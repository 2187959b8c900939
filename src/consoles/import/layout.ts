import { UNIVERSE_SIZE, type Patch } from '../../model/wall.js';
import { splitChannel } from '../../wall/channels.js';
import { turnedSize, wallSize, type Size } from '../../wall/geometry.js';
import {
  blockLayout,
  fixtureStarts,
  rasterChannel,
  rasterPosition,
  type ChannelAt,
  type OwnPatch,
} from '../../wall/layouts.js';
import { NO_PIXEL } from '../fixtures.js';
import type { PixelChannels } from './reader.js';

export interface PatchedPixels extends PixelChannels {
  readonly moduleSize: Size;
}

export interface PlainLayout {
  /** The `patch` keys that differ from their defaults, and the layout. */
  readonly keys: Pick<Patch, 'layout'> & Partial<Pick<Patch, 'order' | 'channel' | 'channelsPerUniverse' | 'snake'>>;
  /** Where modules need a universe and channel of their own. */
  readonly ownPatches?: readonly OwnPatch[];
}

const DEFAULT_RASTER_CHANNELS = 510;

function fits({ width, channels, modules, moduleSize }: PatchedPixels, channelAt: ChannelAt): boolean {
  return modules.every((module, index) => {
    const size = turnedSize(moduleSize, module.rotate);
    for (let y = module.y; y < module.y + size.height; y++) {
      for (let x = module.x; x < module.x + size.width; x++) {
        if (channels[y * width + x] !== channelAt(x, y, index)) return false;
      }
    }
    return true;
  });
}

/** Undefined unless the first channel, given from 0, is in the first universe. */
function channelKey(first: number): { channel?: number } | undefined {
  return first < 0 || first >= UNIVERSE_SIZE ? undefined : first === 0 ? {} : { channel: first + 1 };
}

/** Gives each cell's position in a raster across the wall. */
export function rasterPositions(
  { width, modules, moduleSize }: PatchedPixels,
  snake: boolean,
): (cell: number) => number {
  const wallWidth = wallSize(modules, moduleSize).width;
  return (cell) => rasterPosition({ snake }, wallWidth, cell % width, Math.floor(cell / width));
}

/** `modules` or `stream`, where each module's channels run on, row by row. */
function fitBlocks(pixels: PatchedPixels): PlainLayout | undefined {
  const { width, channels, channelsPerPixel, modules, moduleSize } = pixels;
  const starts = modules.map(({ x, y }) => channels[y * width + x]!);
  if (!fits(pixels, blockLayout(modules, moduleSize, starts, channelsPerPixel))) return undefined;
  const footprint = moduleSize.width * moduleSize.height * channelsPerPixel;
  const channel = channelKey(starts[0]!);
  if (starts.some((start) => (start % UNIVERSE_SIZE) + footprint > UNIVERSE_SIZE)) {
    const isStream = channel && starts.every((start, index) => start === starts[0]! + index * footprint);
    return isStream ? { keys: { layout: 'stream', ...channel } } : undefined;
  }
  const defaultStarts = fixtureStarts(Array<OwnPatch>(modules.length).fill({}), footprint, { channel: starts[0]! + 1 });
  if (channel && defaultStarts.every((start, index) => start === starts[index]))
    return { keys: { layout: 'modules', order: 'position', ...channel } };
  return { keys: { layout: 'modules' }, ownPatches: starts.map(splitChannel) };
}

function fitRaster(pixels: PatchedPixels): PlainLayout | undefined {
  const { width, channels, channelsPerPixel } = pixels;
  let [lowest, longest] = [Infinity, 0];
  for (const channel of channels) {
    if (channel === NO_PIXEL) continue;
    lowest = Math.min(lowest, channel);
    longest = Math.max(longest, (channel % UNIVERSE_SIZE) + channelsPerPixel);
  }
  for (const snake of [false, true]) {
    const positionOf = rasterPositions(pixels, snake);
    // A raster counts the gaps in a wall too, so it may start before the first pixel.
    const first = lowest - positionOf(channels.indexOf(lowest)) * channelsPerPixel;
    const channel = channelKey(first);
    if (!channel) continue;
    for (const channelsPerUniverse of [DEFAULT_RASTER_CHANNELS, Math.min(longest, UNIVERSE_SIZE), UNIVERSE_SIZE]) {
      const patch = { channel: first + 1, channelsPerUniverse, snake };
      if (!fits(pixels, (x, y) => rasterChannel(patch, channelsPerPixel, positionOf(y * width + x)))) continue;
      const size = channelsPerUniverse === DEFAULT_RASTER_CHANNELS ? {} : { channelsPerUniverse };
      return { keys: { layout: 'raster', ...channel, ...size, ...(snake && { snake }) } };
    }
  }
  return undefined;
}

/** The simplest layout that gives every pixel its channel; undefined if only a map can. */
export function fitLayout(pixels: PatchedPixels): PlainLayout | undefined {
  const blocks = fitBlocks(pixels);
  return blocks?.keys.layout === 'modules' && !blocks.ownPatches ? blocks : (fitRaster(pixels) ?? blocks);
}
