import { dirname } from 'node:path';
import { CONTROL_FOOTPRINT } from '../model/control.js';
import type { Panel } from '../model/panel.js';
import { UNIVERSE_SIZE, type ColourOrder, type Patch, type Wall } from '../model/wall.js';
import { absoluteChannel, channelsPerPixel, splitChannel } from '../wall/channels.js';
import { compilePatch, pixelChannels, type PatchTables } from '../wall/compile.js';
import { compileDdp, type DdpTables } from '../wall/ddp.js';
import { byPosition, wallSize } from '../wall/geometry.js';
import {
  blockLayout,
  fixtureStarts,
  rasterChannel,
  rasterPosition,
  streamStart,
  type ChannelAt,
} from '../wall/layouts.js';
import type { FindFile } from './locate.js';
import { readPixelMap, tryPixelMap } from './pixel-map.js';
import type { Problem, ProfileSource } from './source.js';
import type { PlacedModule } from './wall-modules.js';
import { LAST_ARTNET_UNIVERSE, LAST_SACN_UNIVERSE, type WallSettings } from './wall-schema.js';

export interface PatchJob {
  readonly source: ProfileSource;
  readonly problems: Problem[];
  readonly findFile: FindFile;
  readonly settings: WallSettings;
  readonly panel: Panel;
  readonly modules: readonly PlacedModule[];
}

export type CompiledPatch = PatchTables & DdpTables & Pick<Wall, 'patch' | 'channelsPerPixel' | 'files'>;

function checkLayoutKeys({ source, settings, modules }: PatchJob): void {
  const { patch } = settings;
  for (const [key, layout] of [
    ['channelsPerUniverse', 'raster'],
    ['modulesPerUniverse', 'modules'],
    ['laterChannel', 'modules'],
    ['snake', 'raster'],
    ['scale', 'raster'],
    ['map', 'map'],
  ] as const) {
    const isForMap = patch.layout === 'map' && patch[key] === UNIVERSE_SIZE;
    const isIdle = !patch[key] || (key === 'scale' && patch.scale === 1);
    if (!isIdle && patch.layout !== layout && !isForMap)
      source.report(['patch', key], `patch.${key} works only with "layout: ${layout}"`, 'key');
  }
  if (patch.layout === 'map' && patch.channel !== 1)
    source.report(['patch', 'channel'], 'patch.channel has no use with a map, which gives every channel', 'key');
  if (patch.layout === 'none' && patch.channel !== 1)
    source.report(['patch', 'channel'], 'patch.channel has no use with "layout: none". Use patch.control.', 'key');
  if (patch.layout === 'stream' && patch.order === 'position')
    source.report(
      ['patch', 'order'],
      'the stream layout always follows addresses. For "order: position", use "layout: modules".',
    );
  if (patch.layout !== 'modules' && patch.layout !== 'stream') {
    const own = modules.find((module) => module.universe !== undefined || module.channel !== undefined);
    if (own)
      source.report(own.path, 'a module has its own universe or channel only with "layout: modules" or "stream"');
  }
  if (patch.artnet === false && patch.sacn === false && !settings.input.ddp && patch.layout !== 'none') {
    source.report(['patch'], 'Art-Net, sACN and DDP are all off, so nothing could reach the wall');
  }
}

function checkOverlaps({ source, modules }: PatchJob, starts: readonly number[], footprint: number): void {
  const byStart = [...starts.keys()].sort((a, b) => starts[a]! - starts[b]!);
  for (const [rank, index] of byStart.entries()) {
    const before = byStart[rank - 1];
    if (before === undefined || starts[before]! + footprint <= starts[index]!) continue;
    const [module, other] = [modules[index]!, modules[before]!];
    const { universe, channel } = splitChannel(starts[index]!);
    const culprit = (module.universe ?? module.channel) === undefined ? other : module;
    source.report(
      culprit.path,
      `the channels of module ${module.address} overlap those of module ${other.address}, in universe ${universe} from channel ${channel}. A module takes ${footprint}.`,
    );
  }
}

const runsPast = (footprint: number, channel: number): string =>
  `needs ${footprint} channels, so from ${channel} it runs past 512. Start at ${UNIVERSE_SIZE + 1 - footprint} or lower.`;

function fixtureLayout(job: PatchJob, perPixel: number): ChannelAt | undefined {
  const { source, settings, panel, modules } = job;
  const footprint = panel.width * panel.height * perPixel;
  if (footprint > UNIVERSE_SIZE) {
    const message = `a ${panel.width}x${panel.height} module needs ${footprint} channels in ${settings.patch.mode} mode, and the modules layout keeps each within one universe of 512. Use "layout: raster".`;
    source.report(source.has(['patch']) ? ['patch', 'layout'] : ['panel'], message);
    return undefined;
  }
  const { laterChannel = 1 } = settings.patch;
  if (laterChannel + footprint - 1 > UNIVERSE_SIZE) {
    source.report(['patch', 'laterChannel'], `a module ${runsPast(footprint, laterChannel)}`);
    return undefined;
  }
  const inOrder = settings.patch.order === 'position' ? modules.toSorted(byPosition) : modules;
  const startOf = new Map(
    fixtureStarts(inOrder, footprint, settings.patch).map((start, rank) => [inOrder[rank]!, start]),
  );
  const starts = modules.map((module) => startOf.get(module)!);
  for (const [index, module] of modules.entries()) {
    const { channel } = splitChannel(starts[index]!);
    if (channel + footprint - 1 > UNIVERSE_SIZE)
      source.report([...module.path, 'channel'], `module ${module.address} ${runsPast(footprint, channel)}`);
  }
  checkOverlaps(job, starts, footprint);
  return blockLayout(modules, panel, starts, perPixel);
}

function streamLayout(job: PatchJob, perPixel: number): ChannelAt {
  const { settings, panel, modules } = job;
  const footprint = panel.width * panel.height * perPixel;
  const starts = modules.map((module) => streamStart(module, footprint, settings.patch.channel));
  checkOverlaps(job, starts, footprint);
  return blockLayout(modules, panel, starts, perPixel);
}

function checkLastUniverse(source: ProfileSource, patch: Patch, last: number): boolean {
  let fits = true;
  for (const [key, name, limit] of [
    ['artnet', 'Art-Net', LAST_ARTNET_UNIVERSE],
    ['sacn', 'sACN', LAST_SACN_UNIVERSE],
  ] as const) {
    const first = patch[key];
    if (first === false || first + last - 1 <= limit) continue;
    const highest = limit + 1 - last;
    const cure =
      highest >= (key === 'sacn' ? 1 : 0)
        ? `Set patch.${key} to ${highest} or lower, or to false.`
        : `Set patch.${key} to false, or patch the wall more tightly.`;
    source.report(
      ['patch', key],
      `the wall's last universe would be ${name} ${first + last - 1}, and ${name} ends at ${limit}. ${cure}`,
    );
    fits = false;
  }
  if (fits && last > LAST_SACN_UNIVERSE)
    source.report(['patch'], `the wall needs ${last} universes; the limit is ${LAST_SACN_UNIVERSE}`);
  return fits && last <= LAST_SACN_UNIVERSE;
}

/** The master and the control fixture each need channels of their own. */
function checkDimmers({ source, settings, modules }: PatchJob, channels: Uint32Array, perPixel: number): void {
  const { artnet, sacn, layout } = settings.patch;
  const fixtures = (
    [
      ['master', 1, "the master's channel"],
      ['control', CONTROL_FOOTPRINT, `one of the control fixture's ${CONTROL_FOOTPRINT} channels`],
    ] as const
  ).flatMap(([key, length, words]) => {
    const at = settings.patch[key];
    return at ? { key, length, words, start: absoluteChannel(at.universe, at.channel) } : [];
  });
  const pixels = layout === 'none' ? new Uint32Array(0) : channels;
  for (const fixture of fixtures) {
    const { key, length, words, start } = fixture;
    if (artnet === false && sacn === false)
      source.report(['patch', key], `patch.${key} needs Art-Net or sACN, because DDP carries only pixels`, 'key');
    const other = fixtures.find((each) => each !== fixture);
    const overlaps = (from: number, first: number, count: number): boolean =>
      first < from + length && from < first + count;
    const pixel = pixels.findIndex((first) => overlaps(start, first, perPixel));
    if (key === 'master' && other && overlaps(start, other.start, other.length))
      source.report(['patch', key], `${words} is one of the control fixture's ${CONTROL_FOOTPRINT}. Give it another.`);
    if (pixel < 0) continue;
    const { address } = modules[Math.floor(pixel / (pixels.length / modules.length))]!;
    let first = pixels.reduce((a, b) => Math.max(a, b)) + perPixel;
    const isFree = (): boolean =>
      (first % UNIVERSE_SIZE) + length <= UNIVERSE_SIZE && !(other && overlaps(first, other.start, other.length));
    while (!isFree()) first++;
    const free = splitChannel(first);
    const orNone = key === 'control' ? ' For a desk that sends no pixels, use "layout: none".' : '';
    source.report(
      ['patch', key],
      `${words} already drives a pixel of module ${address}. The first after the wall is { universe: ${free.universe}, channel: ${free.channel} }.${orNone}`,
    );
  }
}

const asRgb = (order: string): ColourOrder =>
  order.replace('c', 'r').replace('m', 'g').replace('y', 'b') as ColourOrder;

/** Undefined once its mistakes are reported. */
export function patchWall(job: PatchJob): CompiledPatch | undefined {
  const { source, settings, panel, modules } = job;
  const { map, colourOrder, channelsPerUniverse = 510, snake = false, ...written } = settings.patch;
  const patch: Patch = { ...written, colourOrder: asRgb(colourOrder), channelsPerUniverse, snake };
  const perPixel = channelsPerPixel(patch.mode, panel.layers.length);
  const size = wallSize(modules, panel);
  const files = map === undefined ? [] : [job.findFile(dirname(source.file), map)];
  const positionAt = (x: number, y: number): number => rasterPosition(patch, size.width, x, y);
  checkLayoutKeys(job);

  let channelAt: ChannelAt | undefined;
  if (patch.layout === 'none') {
    channelAt = () => 0;
  } else if (patch.layout === 'modules') {
    channelAt = fixtureLayout(job, perPixel);
  } else if (patch.layout === 'stream') {
    channelAt = streamLayout(job, perPixel);
  } else if (patch.layout === 'raster') {
    if (channelsPerUniverse >= perPixel) channelAt = (x, y) => rasterChannel(patch, perPixel, positionAt(x, y));
    else
      source.report(
        ['patch', 'channelsPerUniverse'],
        `patch.channelsPerUniverse is less than one pixel, which takes ${perPixel}`,
      );
  } else if (files[0] === undefined) {
    source.report(
      ['patch', 'layout'],
      'the map layout needs patch.map, the path of a CSV file with x,y,universe,channel',
    );
  } else {
    const read = (): ChannelAt =>
      readPixelMap(files[0]!, modules, panel, perPixel, channelsPerUniverse === UNIVERSE_SIZE);
    channelAt = tryPixelMap(read, job.problems, (message) => source.report(['patch', 'map'], message));
  }
  if (!channelAt) return undefined;

  let highest = 0;
  const channels = pixelChannels(modules, panel, (x, y, index) => {
    const channel = channelAt(x, y, index);
    highest = Math.max(highest, channel);
    return channel;
  });
  checkDimmers(job, channels, perPixel);
  const lastOfPixels = splitChannel(highest + perPixel - 1).universe;
  const last = Math.max(lastOfPixels, patch.master?.universe ?? 0, patch.control?.universe ?? 0);
  if (!checkLastUniverse(source, patch, last)) return undefined;
  const patched = { ...compilePatch(modules, channels, perPixel, patch), patch, channelsPerPixel: perPixel };
  return { ...patched, ...compileDdp({ ...patched, ...size, panel, input: settings.input }), files };
}
