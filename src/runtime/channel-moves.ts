import { setImmediate as nextTurn } from 'node:timers/promises';
import { namedModules } from '../common/ranges.js';
import type { Warning } from '../model/status.js';
import { hasPixelChannels, UNIVERSE_SIZE, type Module, type Wall } from '../model/wall.js';
import { deskUniverse, wireDescription } from '../diagnosis/patch-summary.js';
import { isDdpPlain } from '../wall/ddp.js';
import { withEveryPlace } from '../wall/empty-places.js';
import { forEachPixel } from '../wall/geometry.js';

/** The show's thread is given back after this many pixels. */
const PIXELS_AT_ONCE = 8192;

/** What a desk knows a wall's pixels by: a number for each slot of its frame. */
type Numbers = (slot: number) => number;

const channelNumbers =
  (wall: Wall): Numbers =>
  (slot) =>
    wall.universes[Math.floor(slot / UNIVERSE_SIZE)]! * UNIVERSE_SIZE + (slot % UNIVERSE_SIZE);

/** Each slot's byte in DDP, counted from the wall's first. */
function ddpNumbers({ universes, ddpRuns, input }: Wall): Numbers {
  const bytes = new Uint32Array(universes.length * UNIVERSE_SIZE);
  for (const { offset, slot, length } of ddpRuns)
    for (let at = 0; at < length; at++) bytes[slot + at] = offset + at - input.ddpOffset;
  return (slot) => bytes[slot]!;
}

/** A place's numbers, in the order in which the audience sees its pixels. */
function upright(wall: Wall, index: number, numberOf: Numbers): Uint32Array {
  const module = wall.modules[index]!;
  const numbers = new Uint32Array(module.width * module.height);
  forEachPixel(module, wall.panel, (pixel, x, y) => {
    numbers[(y - module.y) * module.width + x - module.x] = numberOf(wall.slotOf[index * numbers.length + pixel]!);
  });
  return numbers;
}

export interface MovedPlace {
  readonly was: Module;
  readonly is: Module;
  /** How many of its pixels have other channels. */
  readonly pixels: number;
}

/** A desk is patched to places on the wall. Only a module in a new place is compared with what its address had. */
async function movedPlaces(before: Wall, after: Wall, numbersOf: (wall: Wall) => Numbers): Promise<MovedPlace[]> {
  if (!hasPixelChannels(before) || !hasPixelChannels(after)) return [];
  const placeOf = ({ x, y }: Module): number => y * (before.width + after.width) + x;
  const byPlace = new Map(before.modules.map((module, index) => [placeOf(module), index]));
  const byAddress = new Map(before.modules.map(({ address }, index) => [address, index]));
  const modulesAtOnce = Math.ceil(PIXELS_AT_ONCE / (after.panel.width * after.panel.height));
  const [oldNumbers, newNumbers] = [numbersOf(before), numbersOf(after)];
  const moved: MovedPlace[] = [];
  for (const [index, module] of after.modules.entries()) {
    if (index % modulesAtOnce === 0) await nextTurn();
    const old = byPlace.get(placeOf(module)) ?? byAddress.get(module.address);
    if (old === undefined) continue;
    const [was, is] = [upright(before, old, oldNumbers), upright(after, index, newNumbers)];
    const isSameShape = was.length === is.length && before.modules[old]!.width === module.width;
    const pixels = isSameShape ? is.reduce((sum, number, at) => sum + Number(number !== was[at]), 0) : is.length;
    if (pixels > 0) moved.push({ was: before.modules[old]!, is: module, pixels });
  }
  return moved;
}

/** True if DDP keeps its layout and offset, and yet some pixel comes at another byte. */
async function hasDdpMoved(before: Wall, after: Wall): Promise<boolean> {
  if (!before.input.ddp || isDdpPlain(before) !== isDdpPlain(after)) return false;
  return isDdpPlain(after) ? before.width !== after.width : (await movedPlaces(before, after, ddpNumbers)).length > 0;
}

export const firstChannelOf = (wall: Wall, { universe, channel }: Module): string =>
  `${deskUniverse(wall, universe)}, channel ${channel}`;

export const startsElsewhere = ({ was, is }: MovedPlace): boolean =>
  was.universe !== is.universe || was.channel !== is.channel;

function describeModules(moved: readonly MovedPlace[], before: Wall, after: Wall): string {
  const which = namedModules(moved.map(({ is }) => is.address));
  const { was, is } = moved.find(startsElsewhere) ?? {};
  if (!was || !is) return `the pixels of ${which} are in another order`;
  return `${which} now ${moved.length === 1 ? 'has' : 'have'} other channels. At ${is.x},${is.y} the first channel was ${firstChannelOf(before, was)}, and is now ${firstChannelOf(after, is)}`;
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

/** Compares every pixel's channels, in empty places too. `others` says what else has changed for a desk. */
export async function compareChannels(before: Wall, after: Wall): Promise<{ moved: MovedPlace[]; others: string[] }> {
  const [was, is] = [withEveryPlace(before), withEveryPlace(after)];
  const moved = await movedPlaces(was, is, channelNumbers);
  const isDdpAlone = moved.length === 0 && (await hasDdpMoved(was, is));
  return {
    moved,
    others: [...describePatch(before, after), ...(isDdpAlone ? ['DDP has the pixels at other bytes'] : [])],
  };
}

/** What a desk that was patched for `before` would now get wrong; undefined if nothing. */
export async function channelMoves(before: Wall, after: Wall): Promise<Warning | undefined> {
  const { moved, others } = await compareChannels(before, after);
  const changes = [...others, ...(moved.length > 0 ? [describeModules(moved, before, after)] : [])];
  if (changes.length === 0) return undefined;
  const isFromCabling = moved.some(({ was, is }) => was.address !== is.address);
  const canFollowPlaces = isFromCabling && after.patch.layout === 'modules' && after.patch.order === 'address';
  return {
    code: 'channels-moved',
    message: `The reload has moved channels: ${changes.join('; ')}.`,
    cure: `Unless the desk already sends this patch, patch it again, or download its file again.${canFollowPlaces ? ' With "order: position" under patch, cabling never moves a channel.' : ''}`,
  };
}
