// The ways in which a console may have a wall patched. Each function takes the wall with every place filled.
import { pixelUniverses, UNIVERSE_SIZE, type Wall } from '../../model/wall.js';
import { channelOfSlot, splitChannel } from '../../wall/channels.js';
import { byPosition, ownPlace } from '../../wall/geometry.js';
import {
  blockLayout,
  deskSize,
  fixtureStarts,
  rasterChannel,
  rasterPosition,
  type ChannelAt,
  type FixtureKeys,
} from '../../wall/layouts.js';
import type { HeardUniverse } from './heard-universes.js';
import type { DeskPatch } from './plan.js';

/** The first and last channel that pixels take in a universe, as a profile counts them. */
export interface Span {
  readonly universe: number;
  from: number;
  to: number;
}

export interface DeskLayout {
  readonly keys: DeskPatch;
  /** In rising universes. */
  readonly spans: readonly Span[];
  readonly channelAt: ChannelAt;
}

/** `starts` are absolute channels, each the first of `length`. */
function spansOf(starts: Iterable<number>, length: number): Span[] {
  const spans = new Map<number, Span>();
  const cover = (absolute: number): void => {
    const { universe, channel } = splitChannel(absolute);
    const span = spans.get(universe);
    if (span) [span.from, span.to] = [Math.min(span.from, channel), Math.max(span.to, channel)];
    else spans.set(universe, { universe, from: channel, to: channel });
  };
  for (const start of starts) {
    const left = UNIVERSE_SIZE - (start % UNIVERSE_SIZE);
    cover(start);
    for (let edge = left; edge < length; edge += UNIVERSE_SIZE) [edge - 1, edge].forEach((at) => cover(start + at));
    cover(start + length - 1);
  }
  return [...spans.values()].sort((a, b) => a.universe - b.universe);
}

/** The wall as it is patched now. */
export function ownLayout(wall: Wall): DeskLayout {
  const { modules, panel, slotOf, channelsPerPixel } = wall;
  const channels = pixelUniverses(wall).length === 0 ? [] : slotOf.map((slot) => channelOfSlot(wall, slot));
  return {
    keys: {},
    spans: spansOf(channels, channelsPerPixel),
    channelAt(x, y, index) {
      const { row, column } = ownPlace(modules[index]!, panel, x, y)!;
      return channels[(index * panel.height + row) * panel.width + column]!;
    },
  };
}

function fixtures(wall: Wall, keys: FixtureKeys): DeskLayout {
  const { modules, panel, channelsPerPixel } = wall;
  const footprint = panel.width * panel.height * channelsPerPixel;
  const inOrder = fixtureStarts(
    modules.map(() => ({})),
    footprint,
    keys,
  );
  const startOf = new Map(modules.toSorted(byPosition).map((module, rank) => [module, inOrder[rank]!]));
  const starts = modules.map((module) => startOf.get(module)!);
  return {
    keys: { layout: 'modules', ...keys },
    spans: spansOf(starts, footprint),
    channelAt: blockLayout(modules, panel, starts, channelsPerPixel),
  };
}

function matrix(wall: Wall, channel: number, channelsPerUniverse: number): DeskLayout {
  const { width, height } = deskSize(wall);
  const perPixel = wall.channelsPerPixel;
  const at = (position: number): number => rasterChannel({ channel, channelsPerUniverse }, perPixel, position);
  const last = splitChannel(at(width * height - 1) + perPixel - 1);
  const unit = channelsPerUniverse === UNIVERSE_SIZE ? 1 : perPixel;
  const spans = Array.from({ length: last.universe }, (_, index): Span => {
    const from = index === 0 ? channel : 1;
    const full = channelsPerUniverse - ((channelsPerUniverse - from + 1) % unit);
    return { universe: index + 1, from, to: index + 1 === last.universe ? last.channel : full };
  });
  return {
    keys: { layout: 'raster', channel, channelsPerUniverse },
    spans,
    channelAt: (x, y) => at(rasterPosition({ snake: false, scale: wall.patch.scale }, wall.width, x, y)),
  };
}

/** Channel 1, unless the master or the control fixture is patched ahead of the pixels; and the first that is lit. */
function firstChannels({ patch }: Wall, { first }: HeardUniverse): number[] {
  const isLed = [patch.master, patch.control].some((at) => at?.universe === 1 && at.channel < patch.channel);
  const usual = isLed ? patch.channel : 1;
  return first !== undefined && first > usual ? [usual, first] : [usual];
}

/** Fixtures from `channel`. Later universes start at 1, or where the second is first lit, and may have room to spare. */
function fixtureLayouts(wall: Wall, run: readonly HeardUniverse[], channel: number): DeskLayout[] {
  const footprint = wall.panel.width * wall.panel.height * wall.channelsPerPixel;
  const roomFrom = (first: number, last = UNIVERSE_SIZE): number => Math.floor((last + 1 - first) / footprint);
  if (roomFrom(channel) === 0 || (wall.patch.scale ?? 1) > 1) return [];
  const fullest = Math.max(...run.map(({ used }) => used));
  const laterChannels = [...new Set([1, run[1]?.first ?? 1])].filter((first) => roomFrom(first) > 0);
  return laterChannels.flatMap((later) => {
    const fewer = [roomFrom(later, fullest), Math.ceil(wall.modules.length / run.length)].filter(
      (count) => count > 0 && count < roomFrom(later),
    );
    return [undefined, ...fewer].map((modulesPerUniverse) =>
      fixtures(wall, { channel, modulesPerUniverse, ...(later > 1 && { laterChannel: later }) }),
    );
  });
}

/** The layouts that consoles commonly use, and those that the packets themselves suggest. */
export function layoutsToTry(wall: Wall, run: readonly HeardUniverse[]): DeskLayout[] {
  const { channelsPerPixel } = wall;
  const whole = (channels: number, unit: number): number => Math.floor(channels / unit) * unit;
  const fullest = Math.max(...run.map(({ used }) => used));
  const sizes = new Set([
    whole(UNIVERSE_SIZE, channelsPerPixel),
    whole(UNIVERSE_SIZE, deskSize(wall).width * channelsPerPixel),
    UNIVERSE_SIZE,
    whole(run[0]!.slots, channelsPerPixel),
    whole(fullest + channelsPerPixel - 1, channelsPerPixel),
  ]);
  return firstChannels(wall, run[0]!).flatMap((channel) => {
    const layouts = [
      ...fixtureLayouts(wall, run, channel),
      ...[...sizes]
        .filter((size) => size >= channel - 1 + channelsPerPixel && size <= UNIVERSE_SIZE)
        .map((size) => matrix(wall, channel, size)),
    ];
    // On a small wall, several counts come to the same patch.
    const names = layouts.map(({ keys, spans }) => [keys.layout, ...spans.map(({ to }) => to)].join());
    return layouts.filter((_, index) => names.indexOf(names[index]!) === index);
  });
}
