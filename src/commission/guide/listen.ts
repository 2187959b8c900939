// Works out from what a console is sending how it has the wall patched.
import { formatRanges } from '../../common/ranges.js';
import { counted } from '../../common/text.js';
import { PROTOCOL_NAMES } from '../../model/status.js';
import { channelOfSlot, dimmerRuns, pixelUniverses, UNIVERSE_SIZE, wireNumber, type Wall } from '../../model/wall.js';
import { splitChannel } from '../../wall/channels.js';
import { withEveryPlace } from '../../wall/empty-places.js';
import { layoutWords, startWords } from './describe-patch.js';
import { layoutsToTry, ownLayout, type DeskLayout, type Span } from './desk-layouts.js';
import { deskPicture } from './desk-picture.js';
import type { HeardUniverse } from './heard-universes.js';
import type { Heard } from './messages.js';

const MOST_READINGS = 3;

/** A layout, laid over universes that follow each other from one sender. */
interface Reading {
  readonly layout: DeskLayout;
  readonly sender: HeardUniverse;
  /** The wire number of the layout's universe 1. */
  readonly firstWire: number;
  /** For each of the layout's spans, where it is heard. */
  readonly heard: readonly (HeardUniverse | undefined)[];
  /** How many more universes the sender has after them. */
  readonly spare: number;
}

/** Evidence against a reading. */
interface Doubt {
  readonly weight: number;
  readonly words: string;
}

const SPARE_WEIGHT = 2;

function dimmerSpans(wall: Wall, universe: number): Span[] {
  return dimmerRuns(wall).flatMap(({ slot, length }) => {
    const at = channelOfSlot(wall, slot);
    return at.universe === universe ? { universe, from: at.channel, to: at.channel + length - 1 } : [];
  });
}

/** A lit channel where there is no pixel counts most. */
function doubtOn(wall: Wall, span: Span, heard: HeardUniverse): Doubt | undefined {
  if (heard.isOnlyAnnounced) return undefined;
  const { slots, used, first = span.from } = heard;
  const name = `${PROTOCOL_NAMES[heard.protocol]} ${heard.universe}`;
  const taken = [span, ...dimmerSpans(wall, span.universe)];
  const stray = [used, first].find(
    (channel) => channel > 0 && !taken.some(({ from, to }) => channel >= from && channel <= to),
  );
  if (stray) return { weight: 4, words: `Channel ${stray} of ${name} is lit, but would drive no pixel.` };
  if (slots < span.to)
    return { weight: 4, words: `${name} has only ${slots} of the ${span.to} channels that this needs.` };
  // Art-Net packets have an even length, and the first and last pixels need not have every colour lit.
  const endsThere = (slots - span.to <= 1 && slots < UNIVERSE_SIZE) || span.to - used < wall.channelsPerPixel;
  if (endsThere && first - span.from < wall.channelsPerPixel) return undefined;
  return { weight: 1, words: `Not all of the pixels in ${name} have been lit.` };
}

function doubtsOf(wall: Wall, { layout: { spans }, heard }: Reading): Doubt[] {
  const count = heard.filter(Boolean).length;
  const words = `Only ${count} of these ${spans.length} universes can be heard so far.`;
  const each = spans.flatMap((span, index) => (heard[index] && doubtOn(wall, span, heard[index])) ?? []);
  return [
    ...(count < spans.length ? [{ weight: 4 * (spans.length - count), words }] : []),
    ...each.sort((a, b) => b.weight - a.weight),
  ];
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

function isInUse(wall: Wall, own: DeskLayout, { layout, sender, firstWire }: Reading): boolean {
  const { keys, channelAt } = layout;
  const { patch, modules } = wall;
  if (patch[sender.protocol] !== firstWire || (keys.layout ?? patch.layout) !== patch.layout) return false;
  // Whether a matrix snakes cannot be heard, and is chosen apart.
  if (keys.layout === 'raster')
    return keys.channel === patch.channel && keys.channelsPerUniverse === patch.channelsPerUniverse;
  return modules.every(({ x, y }, index) => channelAt(x, y, index) === own.channelAt(x, y, index));
}

/** The usual layouts from the run's first universe, after the wall's own patch if it starts there and is none of them. */
function readingsOf(wall: Wall, own: DeskLayout, run: HeardUniverse[], all: readonly HeardUniverse[]): Reading[] {
  const sender = run[0]!;
  const sent = new Map(
    all.flatMap((each) =>
      each.protocol === sender.protocol && each.from === sender.from ? [[each.universe, each]] : [],
    ),
  );
  const over = (layout: DeskLayout, firstWire: number): Reading => {
    const heard = layout.spans.map(({ universe }) => sent.get(firstWire + universe - 1));
    return { layout, sender, firstWire, heard, spare: Math.max(0, run.length - heard.length) };
  };
  const usual = layoutsToTry(wall, run).map((layout) => over(layout, sender.universe));
  const ownStart = own.spans[0]!.universe;
  const startsHere = wireNumber(wall.patch, sender.protocol, ownStart) === sender.universe;
  if (!startsHere || usual.some((reading) => isInUse(wall, own, reading))) return usual;
  return [over(own, sender.universe - ownStart + 1), ...usual];
}

function describe(wall: Wall, own: DeskLayout, reading: Reading, doubts: readonly Doubt[]): Heard {
  const { layout, sender, firstWire, heard, spare } = reading;
  const { keys, spans } = layout;
  const wires = formatRanges(spans.map(({ universe }) => firstWire + universe - 1));
  const values = new Map(spans.map(({ universe }, index) => [universe, heard[index]?.values]));
  const levelOf = (absolute: number): number | undefined => {
    const { universe, channel } = splitChannel(absolute);
    return values.get(universe)?.[channel - 1];
  };
  const inUse = isInUse(wall, own, reading);
  const leftOver = spare > 0 ? `It leaves out ${counted(spare, 'more universe')} that the console sends.` : null;
  return {
    summary: `${PROTOCOL_NAMES[sender.protocol]} ${wires}${startWords(keys)}, ${keys.layout ? layoutWords(wall, keys) : 'as the wall is patched now'}`,
    from: sender.from,
    caution: doubts[0]?.words ?? leftOver,
    fits: doubts.length === 0,
    desk: { ...keys, [sender.protocol]: firstWire },
    isInUse: inUse,
    picture: heard.some((each) => each?.values) ? deskPicture(wall, (inUse ? own : layout).channelAt, levelOf) : null,
  };
}

/** The likeliest first. */
export function guessPatches(profile: Wall, heard: readonly HeardUniverse[]): Heard[] {
  // The universe of the master or the control fixture says nothing of the pixels, and a wall that has none needs no guess.
  const withPixels = pixelUniverses(profile);
  if (withPixels.length === 0 || heard.length === 0) return [];
  const wall = withEveryPlace(profile);
  const others = wall.universes.filter((universe) => !withPixels.includes(universe));
  const hasOnlyDimmers = ({ protocol, universe, used }: HeardUniverse): boolean =>
    others.some(
      (other) =>
        wireNumber(wall.patch, protocol, other) === universe && dimmerSpans(wall, other).some(({ to }) => used <= to),
    );
  const own = ownLayout(wall);
  return runsOf(heard.filter((each) => !hasOnlyDimmers(each)))
    .flatMap((run) => readingsOf(wall, own, run, heard))
    .map((reading) => {
      const doubts = doubtsOf(wall, reading);
      const score = doubts.reduce((sum, { weight }) => sum + weight, reading.spare > 0 ? SPARE_WEIGHT : 0);
      return { reading, doubts, score };
    })
    .sort((a, b) => Math.sign(a.doubts.length) - Math.sign(b.doubts.length) || a.score - b.score)
    .slice(0, MOST_READINGS)
    .map(({ reading, doubts }) => describe(wall, own, reading, doubts));
}
