// Works out from what a console is sending how it has the wall patched.
import { formatRanges } from '../../common/ranges.js';
import { counted } from '../../common/text.js';
import { wireDescription } from '../../diagnosis/patch-summary.js';
import { PROTOCOL_NAMES, type Status } from '../../model/status.js';
import { channelOfSlot, dimmerRuns, pixelUniverses, UNIVERSE_SIZE, wireNumber, type Wall } from '../../model/wall.js';
import { deskSize } from '../../wall/layouts.js';
import type { Heard } from './messages.js';
import type { DeskPatch } from './plan.js';

const PROTOCOLS = ['artnet', 'sacn'] as const;
type DmxProtocol = (typeof PROTOCOLS)[number];

const SILENT_MS = 5000;
const MOST_READINGS = 3;

/** A universe on the wire. `slots` is the length of its packets, and `used` its highest channel above 0. */
export interface HeardUniverse {
  readonly protocol: DmxProtocol;
  readonly universe: number;
  readonly from: string;
  readonly slots: number;
  readonly used: number;
}

/** One way to lay the wall out, and the channels that it fills in each universe. */
interface Layout {
  readonly keys: DeskPatch;
  readonly filled: readonly number[];
}

function layoutWords({ panel, channelsPerPixel }: Wall, { layout, channelsPerUniverse = 0 }: DeskPatch): string {
  if (layout === 'modules') {
    const each = Math.floor(UNIVERSE_SIZE / (panel.width * panel.height * channelsPerPixel));
    return `${counted(each, 'module')} each`;
  }
  if (channelsPerUniverse % channelsPerPixel !== 0 && channelsPerUniverse === UNIVERSE_SIZE) return '512 channels each';
  return `${counted(Math.floor(channelsPerUniverse / channelsPerPixel), 'pixel')} each`;
}

/** `Art-Net 0-5 or sACN 1-6, a fixture for each module` */
export function describePatch(wall: Wall): string {
  const { patch } = wall;
  const wires = PROTOCOLS.filter((protocol) => patch[protocol] !== false).map((protocol) => {
    const numbers = pixelUniverses(wall).map((universe) => wireNumber(patch, protocol, universe)!);
    return `${PROTOCOL_NAMES[protocol]} ${formatRanges(numbers)}`;
  });
  if (patch.layout === 'none')
    return `no pixel channels, and ${wireDescription(wall)}${patch.control ? ' for the control fixture' : ''}`;
  const matrix = `as one ${patch.snake ? 'snaking ' : ''}matrix${(patch.scale ?? 1) > 1 ? ` at scale ${patch.scale!}` : ''}`;
  const layout = {
    modules: 'with a fixture for each module',
    raster: `${layoutWords(wall, { channelsPerUniverse: patch.channelsPerUniverse })}, ${matrix}`,
    stream: 'with the modules end to end',
    map: 'as its map says',
  }[patch.layout];
  return `${[...wires, ...(wall.input.ddp ? ['DDP'] : [])].join(' or ')}, ${layout}`;
}

function filledUniverses(total: number, each: number): number[] {
  return Array.from({ length: Math.ceil(total / each) }, (_, index) => Math.min(each, total - index * each));
}

/** The layouts that consoles commonly use, and those that the packets themselves suggest. */
function layoutsToTry(wall: Wall, run: readonly HeardUniverse[]): Layout[] {
  const { panel, modules, channelsPerPixel, patch } = wall;
  const { width, height } = deskSize(wall);
  const whole = (channels: number, unit: number): number => Math.floor(channels / unit) * unit;
  const fullest = Math.max(...run.map(({ used }) => used));
  const sizes = new Set([
    whole(UNIVERSE_SIZE, channelsPerPixel),
    whole(UNIVERSE_SIZE, width * channelsPerPixel),
    UNIVERSE_SIZE,
    whole(run[0]!.slots, channelsPerPixel),
    whole(fullest + channelsPerPixel - 1, channelsPerPixel),
  ]);
  const rasters = [...sizes]
    .filter((size) => size > 0 && size <= UNIVERSE_SIZE)
    .map((size): Layout => {
      const filled = filledUniverses(width * height * channelsPerPixel, size);
      return { keys: { layout: 'raster', channelsPerUniverse: size }, filled };
    })
    // On a wall that fits one universe, several sizes come to the same patch.
    .filter(({ filled }, index, all) => all.findIndex((other) => other.filled[0] === filled[0]) === index);
  const footprint = panel.width * panel.height * channelsPerPixel;
  if (footprint > UNIVERSE_SIZE || (patch.scale ?? 1) > 1) return rasters;
  const filled = filledUniverses(modules.length * footprint, whole(UNIVERSE_SIZE, footprint));
  return [{ keys: { layout: 'modules' }, filled }, ...rasters];
}

/** A guess starts at channel 1, unless the master or the control fixture is patched ahead of the pixels. */
function firstChannel({ patch }: Wall): number {
  const isLed = [patch.master, patch.control].some((at) => at?.universe === 1 && at.channel < patch.channel);
  return isLed ? patch.channel : 1;
}

/** A score of the evidence against a layout. A lit channel where it has no pixel counts most. */
function doubts({ filled }: Layout, run: readonly HeardUniverse[], wall: Wall): number {
  const perPixel = wall.channelsPerPixel;
  const each = run.slice(0, filled.length).map(({ slots, used }, index) => {
    const wanted = filled[index]! + (index === 0 ? firstChannel(wall) - 1 : 0);
    if (used > wanted || slots < wanted) return 4;
    // Art-Net packets have an even length, and the last pixel need not have every colour lit.
    const endsThere = slots - wanted <= 1 && slots < UNIVERSE_SIZE;
    return endsThere || wanted - used < perPixel ? 0 : 1;
  });
  const [missing, spare] = [Math.max(0, filled.length - run.length), run.slice(filled.length)];
  return each.reduce<number>((sum, doubt) => sum + doubt, 4 * missing + (spare.length > 0 ? 2 : 0));
}

/** Universes that follow each other, from one sender. */
function runsOf(heard: readonly HeardUniverse[]): HeardUniverse[][] {
  const runs: HeardUniverse[][] = [];
  for (const each of heard.toSorted((a, b) => a.universe - b.universe)) {
    const { protocol, from, universe } = each;
    const run = runs.find(
      (each) => each[0]!.protocol === protocol && each[0]!.from === from && each.at(-1)!.universe === universe - 1,
    );
    if (run) run.push(each);
    else runs.push([each]);
  }
  return runs;
}

function reading(wall: Wall, { keys, filled }: Layout, run: readonly HeardUniverse[]): Heard {
  const { protocol, universe: first, from } = run[0]!;
  const wires = formatRanges(filled.map((_, index) => first + index));
  const { patch } = wall;
  const desk = { ...keys, [protocol]: first, channel: firstChannel(wall) };
  return {
    summary: `${PROTOCOL_NAMES[protocol]} ${wires}, ${layoutWords(wall, keys)}`,
    from,
    caution:
      run.length < filled.length ? `Only ${run.length} of these ${filled.length} universes can be heard so far.` : null,
    desk,
    isInUse: Object.entries(desk).every(([key, value]) => patch[key as keyof typeof desk] === value),
  };
}

function lastChannelIn(wall: Wall, universe: number): number {
  const lasts = dimmerRuns(wall).map(({ slot, length }) => channelOfSlot(wall, slot + length - 1));
  return Math.max(...lasts.filter((last) => last.universe === universe).map(({ channel }) => channel));
}

/** The likeliest first. */
export function guessPatches(wall: Wall, heard: readonly HeardUniverse[]): Heard[] {
  // The universe of the master or the control fixture says nothing of the pixels, and a wall that has none needs no guess.
  const withPixels = pixelUniverses(wall);
  const others = wall.universes.filter((universe) => !withPixels.includes(universe));
  const mayHavePixels = ({ protocol, universe, used }: HeardUniverse): boolean =>
    withPixels.length > 0 &&
    !others.some((other) => wireNumber(wall.patch, protocol, other) === universe && used <= lastChannelIn(wall, other));
  return runsOf(heard.filter(mayHavePixels))
    .flatMap((run) => layoutsToTry(wall, run).map((layout) => ({ run, layout, doubts: doubts(layout, run, wall) })))
    .sort((a, b) => a.doubts - b.doubts)
    .slice(0, MOST_READINGS)
    .map(({ run, layout }) => reading(wall, layout, run));
}

/** What real consoles are sending, on the wall's universes or not. */
export function universesHeard({ sources, universes, unpatched, announced }: Status): HeardUniverse[] {
  const byNumber = new Map(universes.map((each) => [each.universe, each]));
  const patched = sources.flatMap(({ protocol, origin, address, silentMs, universes: sent }) => {
    if (protocol === 'ddp' || origin !== 'live' || silentMs > SILENT_MS) return [];
    return sent.flatMap((number): HeardUniverse[] => {
      const heard = byNumber.get(number);
      const universe = heard?.[protocol] ?? null;
      return heard && universe !== null
        ? [{ protocol, universe, from: address, slots: heard.slots, used: heard.used }]
        : [];
    });
  });
  const others = unpatched.flatMap(({ protocol, universe, address, slots, used }) =>
    protocol === 'ddp' ? [] : { protocol, universe, from: address, slots, used },
  );
  const heard = [...patched, ...others];
  // Multicast reaches only those who have joined its universe, so the sender's own list is all that there is to go by.
  const listed = announced.flatMap(({ address, universes: sent }) =>
    sent.map((universe): HeardUniverse => ({
      protocol: 'sacn',
      universe,
      from: address,
      slots: UNIVERSE_SIZE,
      used: 0,
    })),
  );
  const key = ({ protocol, from, universe }: HeardUniverse): string => `${protocol} ${from} ${universe}`;
  return [...new Map([...listed, ...heard].map((each) => [key(each), each])).values()];
}
