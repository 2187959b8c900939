import { setImmediate as nextTurn } from 'node:timers/promises';
import { namedModules } from '../common/ranges.js';
import type { Warning } from '../model/status.js';
import { channelOfSlot, hasPixelChannels, UNIVERSE_SIZE, type Module, type Wall } from '../model/wall.js';
import { deskUniverse, wireDescription } from '../diagnosis/patch-summary.js';
import { forEachPixel } from '../wall/geometry.js';

/** The show's thread is given back after this many pixels. */
const PIXELS_AT_ONCE = 8192;

/** A module's channels as the audience sees its pixels, counted through all universes. */
function uprightChannels(wall: Wall, index: number): Uint32Array {
  const module = wall.modules[index]!;
  const channels = new Uint32Array(module.width * module.height);
  forEachPixel(module, wall.panel, (pixel, x, y) => {
    const { universe, channel } = channelOfSlot(wall, wall.slotOf[index * channels.length + pixel]!);
    channels[(y - module.y) * module.width + x - module.x] = universe * UNIVERSE_SIZE + channel;
  });
  return channels;
}

/** A desk is patched to places on the wall. Only a module in a new place is compared with what its address had. */
async function movedModules(before: Wall, after: Wall): Promise<[was: Module, is: Module][]> {
  if (!hasPixelChannels(before) || !hasPixelChannels(after)) return [];
  const placeOf = ({ x, y }: Module): number => y * (before.width + after.width) + x;
  const byPlace = new Map(before.modules.map((module, index) => [placeOf(module), index]));
  const byAddress = new Map(before.modules.map(({ address }, index) => [address, index]));
  const modulesAtOnce = Math.ceil(PIXELS_AT_ONCE / (after.panel.width * after.panel.height));
  const moved: [Module, Module][] = [];
  for (const [index, module] of after.modules.entries()) {
    if (index % modulesAtOnce === 0) await nextTurn();
    const old = byPlace.get(placeOf(module)) ?? byAddress.get(module.address);
    if (old === undefined) continue;
    const [was, is] = [uprightChannels(before, old), uprightChannels(after, index)];
    if (was.length !== is.length || was.some((channel, at) => channel !== is[at]))
      moved.push([before.modules[old]!, module]);
  }
  return moved;
}

function describeModules(moved: readonly [Module, Module][], before: Wall, after: Wall): string {
  const start = (wall: Wall, { universe, channel }: Module): string =>
    `${deskUniverse(wall, universe)}, channel ${channel}`;
  const which = namedModules(moved.map(([, is]) => is.address));
  const [was, is] =
    moved.find(([one, other]) => one.universe !== other.universe || one.channel !== other.channel) ?? [];
  if (!was || !is) return `the pixels of ${which} are in another order`;
  return `${which} now ${moved.length === 1 ? 'has' : 'have'} other channels. At ${is.x},${is.y} the first channel was ${start(before, was)}, and is now ${start(after, is)}`;
}

function describePatch({ patch: was, ...before }: Wall, after: Wall): string[] {
  const { patch: is } = after;
  const isRenumbered = (['artnet', 'sacn'] as const).some((key) => was[key] !== false && was[key] !== is[key]);
  const hasLeft = (key: 'master' | 'control'): boolean =>
    was[key] !== undefined && (was[key].universe !== is[key]?.universe || was[key].channel !== is[key].channel);
  return [
    isRenumbered && `the wall is now on ${wireDescription(after)}`,
    was.mode !== is.mode && `the mode was ${was.mode}, and is now ${is.mode}`,
    was.colourOrder !== is.colourOrder && `the colour order was ${was.colourOrder}, and is now ${is.colourOrder}`,
    hasLeft('master') && 'the master has left its channel',
    hasLeft('control') && 'the control fixture has left its channels',
    was.layout !== 'none' && is.layout === 'none' && 'the pixels have no channels now',
    before.input.ddp &&
      (before.input.ddpLayout ?? 'patch') !== (after.input.ddpLayout ?? 'patch') &&
      'DDP has another layout',
    before.input.ddp && before.input.ddpOffset !== after.input.ddpOffset && 'DDP starts at another offset',
  ].filter((change) => typeof change === 'string');
}

/** What a desk that was patched for `before` would now get wrong; undefined if nothing. */
export async function channelMoves(before: Wall, after: Wall): Promise<Warning | undefined> {
  const moved = await movedModules(before, after);
  const changes = [
    ...describePatch(before, after),
    ...(moved.length > 0 ? [describeModules(moved, before, after)] : []),
  ];
  if (changes.length === 0) return undefined;
  const isFromCabling = moved.some(([was, is]) => was.address !== is.address);
  const canFollowPlaces = isFromCabling && after.patch.layout === 'modules' && after.patch.order === 'address';
  return {
    code: 'channels-moved',
    message: `The reload has moved channels: ${changes.join('; ')}.`,
    cure: `Unless the desk already sends this patch, patch it again, or download its file again.${canFollowPlaces ? ' With "order: position" under patch, cabling never moves a channel.' : ''}`,
  };
}
