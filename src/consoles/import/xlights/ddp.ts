import { fixtureStarts, rasterChannel, type OwnPatch } from '../../../wall/layouts.js';
import { NO_PIXEL } from '../../fixtures.js';
import { fitLayout, rasterPositions, type PatchedPixels } from '../layout.js';
import { countUpTo } from '../search.js';

// DDP and sequences have no universes: their bytes are the wall's pixels in the order of its patch. In both functions
// `show` is the model with the show's own channels, and the question is which patch gives that order.

const USUAL_RASTER = { channel: 1, channelsPerUniverse: 510 };

/** The `input.ddpOffset` with which a wall patched to `channels` reads the show's bytes, if there is one. */
export function ddpOffsetOf(show: PatchedPixels, channels: Int32Array): number | undefined {
  const keys = fitLayout({ ...show, channels })?.keys;
  const inRaster = keys?.layout === 'raster' ? rasterPositions(show, keys.snake ?? false) : undefined;
  const inOrder = channels.filter((channel) => channel !== NO_PIXEL).sort();
  const rankOf = (channel: number): number => countUpTo(inOrder.length, (rank) => inOrder[rank]! < channel);
  let offset: number | undefined;
  for (let cell = 0; cell < channels.length; cell++) {
    if (channels[cell] === NO_PIXEL) continue;
    const position = inRaster?.(cell) ?? rankOf(channels[cell]!);
    const own = show.channels[cell]! - position * show.channelsPerPixel;
    if (own < 0 || own !== (offset ??= own)) return undefined;
  }
  return offset;
}

/** Universes for a model that has none, chosen to suit DDP and to give a plain layout. */
export function* usualPatches(show: PatchedPixels, nodeSize: number): Generator<Int32Array> {
  const { channelsPerPixel, modules, moduleSize } = show;
  const lowest = show.channels.reduce(
    (least, channel) => (channel === NO_PIXEL ? least : Math.min(least, channel)),
    Infinity,
  );
  const patched = (channelOf: (position: number) => number): Int32Array =>
    show.channels.map((channel) =>
      channel === NO_PIXEL ? channel : channelOf(Math.floor((channel - lowest) / nodeSize)),
    );

  const perModule = moduleSize.width * moduleSize.height;
  const starts = fixtureStarts(Array<OwnPatch>(modules.length).fill({}), perModule * channelsPerPixel, { channel: 1 });
  const inModules = patched(
    (position) => (starts[Math.floor(position / perModule)] ?? 0) + (position % perModule) * channelsPerPixel,
  );
  if (fitLayout({ ...show, channels: inModules })?.keys.layout === 'modules') yield inModules;

  // A raster counts the gaps in a wall too, so it may start before the first pixel.
  const skips = [false, true].map((snake) => rasterPositions(show, snake)(show.channels.indexOf(lowest)));
  for (const skipped of new Set([0, ...skips]))
    yield patched((position) => rasterChannel(USUAL_RASTER, channelsPerPixel, skipped + position));
}
