import type { Panel } from '../model/panel.js';
import {
  UNIVERSE_SIZE,
  type DdpRun,
  type DeskChannel,
  type Module,
  type Patch,
  type Placement,
  type Wall,
} from '../model/wall.js';
import { absoluteChannel, channelOfSlot, splitChannel } from './channels.js';
import { emptyAddresses, withEveryPlace, withPlacesEmptied } from './empty-places.js';
import { forEachPixel, turnedSize, type Size } from './geometry.js';
import type { ChannelAt } from './layouts.js';

export type PatchTables = Pick<Wall, 'modules' | 'universes' | 'slotOf' | 'masterSlot' | 'controlSlot'>;

/** The absolute channel of every pixel, in `[module][row][column]` order. */
export function pixelChannels(modules: readonly Placement[], size: Size, channelAt: ChannelAt): Uint32Array {
  const perModule = size.width * size.height;
  const channels = new Uint32Array(modules.length * perModule);
  for (const [index, module] of modules.entries()) {
    forEachPixel(module, size, (pixel, x, y) => (channels[index * perModule + pixel] = channelAt(x, y, index)));
  }
  return channels;
}

const universeOf = (absolute: number): number => Math.floor(absolute / UNIVERSE_SIZE) + 1;

/** Packs the universes in use end to end, and turns absolute channels into slots of that frame. */
export function compilePatch(
  placed: readonly (Placement & { readonly panel: Panel })[],
  channels: Uint32Array,
  perPixel: number,
  { layout, master, control }: Pick<Patch, 'layout' | 'master' | 'control'>,
): PatchTables {
  const perModule = channels.length / placed.length;
  const spans = placed.map((_, index) => {
    if (layout === 'none') return { first: { universe: 0, channel: 0 }, used: [] };
    const used = new Set<number>();
    let [lowest, latest] = [Infinity, 0];
    for (let at = index * perModule; at < (index + 1) * perModule; at++) {
      const channel = channels[at]!;
      lowest = Math.min(lowest, channel);
      if (universeOf(channel) !== latest) used.add((latest = universeOf(channel)));
      if (universeOf(channel + perPixel - 1) !== latest) used.add(latest + 1);
    }
    return { first: splitChannel(lowest), used: [...used].sort((a, b) => a - b) };
  });
  const inUse = new Set(spans.flatMap(({ used }) => used));
  for (const fixture of [master, control]) if (fixture) inUse.add(fixture.universe);
  const universes = [...inUse].sort((a, b) => a - b);
  const indexOf = new Uint32Array((universes.at(-1) ?? 0) + 1);
  for (const [index, universe] of universes.entries()) indexOf[universe] = index;

  const modules = placed.map(({ address, x, y, rotate, flip, panel, label }, index): Module => {
    const { first, used } = spans[index]!;
    const { width, height } = turnedSize(panel, rotate);
    const { universe, channel } = first;
    const universeIndexes = used.map((number) => indexOf[number]!);
    return { address, x, y, rotate, flip, width, height, panel, universe, channel, universeIndexes, label };
  });
  const slotFor = (channel: number): number =>
    indexOf[universeOf(channel)]! * UNIVERSE_SIZE + (channel % UNIVERSE_SIZE);
  const slotAt = (at?: DeskChannel): number | undefined => at && slotFor(absoluteChannel(at.universe, at.channel));
  const slotOf = layout === 'none' ? new Uint32Array(channels.length) : channels.map(slotFor);
  return { modules, universes, slotOf, masterSlot: slotAt(master), controlSlot: slotAt(control) };
}

/** Part of a wall, for a bridge that drives only those modules. Every pixel keeps its channels and its place. */
export function selectModules(wall: Wall, isWanted: (address: number) => boolean): Wall {
  return withPlacesEmptied(selectPlaces(withEveryPlace(wall), isWanted), emptyAddresses(wall));
}

function selectPlaces(wall: Wall, isWanted: (address: number) => boolean): Wall {
  const perModule = wall.panel.width * wall.panel.height;
  const kept = [...wall.modules.entries()].filter(([, module]) => isWanted(module.address));
  const slots = new Uint32Array(kept.length * perModule);
  for (const [position, [index]] of kept.entries())
    slots.set(wall.slotOf.subarray(index * perModule, (index + 1) * perModule), position * perModule);
  const modules = kept.map(([, module]) => module);
  const channels = slots.map((slot) => channelOfSlot(wall, slot));
  const tables = compilePatch(modules, channels, wall.channelsPerPixel, wall.patch);
  const outputs = wall.outputs
    .map((output) => ({ counted: output.addresses, ...output, addresses: output.addresses.filter(isWanted) }))
    .filter((output) => output.addresses.length > 0);
  const part = { ...wall, ...tables, outputs };
  if (wall.ddpPictureSlot === undefined) return { ...part, ddpRuns: keepDdpRuns(wall, tables.universes) };
  const ddpPictureSlot = tables.universes.length * UNIVERSE_SIZE;
  return { ...part, ddpPictureSlot, ddpRuns: wall.ddpRuns.map((run) => ({ ...run, slot: ddpPictureSlot })) };
}

function keepDdpRuns(wall: Wall, universes: readonly number[]): DdpRun[] {
  const indexOf = new Map(universes.map((universe, index) => [universe, index]));
  const runs: DdpRun[] = [];
  for (const run of wall.ddpRuns) {
    for (let done = 0; done < run.length;) {
      const channel = (run.slot + done) % UNIVERSE_SIZE;
      const length = Math.min(run.length - done, UNIVERSE_SIZE - channel);
      const index = indexOf.get(wall.universes[Math.floor((run.slot + done) / UNIVERSE_SIZE)]!);
      if (index !== undefined) runs.push({ offset: run.offset + done, slot: index * UNIVERSE_SIZE + channel, length });
      done += length;
    }
  }
  return runs;
}
