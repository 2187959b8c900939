import { counted } from '../common/text.js';
import { namedUniverses, type Warning } from '../model/status.js';
import { hasPixelChannels, UNIVERSE_SIZE, wireNumber } from '../model/wall.js';
import type { UniverseView } from '../input/merged.js';
import type { Receiver } from '../input/receiver.js';

/** The universes that a desk must send: those of the pixels, or where they have none, those that there are. */
export const pixelUniversesOf = ({ wall, universes }: Receiver): UniverseView[] =>
  hasPixelChannels(wall) ? universes.filter(({ hasPixels }) => hasPixels) : universes.slice(0, wall.universes.length);

/** A console that starts at another universe than the wall does. */
export function wrongUniverse(receiver: Receiver, silent: readonly UniverseView[], nowMs: number): Warning | undefined {
  const { wall } = receiver;
  const universes = pixelUniversesOf(receiver);
  const unpatched = receiver.unusedTraffic.unpatched(nowMs);
  const heardOn = (protocol: 'artnet' | 'sacn'): number[] =>
    universes
      .filter(({ sources }) => sources.some(({ sender }) => sender.protocol === protocol))
      .flatMap((universe) => universe[protocol] ?? []);
  const protocols = (['artnet', 'sacn'] as const).toSorted((a, b) => heardOn(b).length - heardOn(a).length);
  for (const protocol of protocols) {
    const strays = unpatched.filter((entry) => entry.protocol === protocol).map(({ universe }) => universe);
    const heard = heardOn(protocol);
    const wires = [...heard, ...strays].sort((a, b) => a - b);
    const first = universes[0]![protocol];
    if (wires[0] === undefined || first === undefined || wires[0] === first) continue;
    // Part of the wall is fed: that is a shifted patch only if the first universe is dark or the one before it is sent.
    if (heard.length > 0 && !silent.includes(universes[0]!) && !strays.includes(first - 1)) continue;
    const start = heard.length > 0 && strays.includes(first - 1) ? first - 1 : (heard[0] ?? wires[0]);
    const setting = start - (first - wireNumber(wall.patch, protocol, 1)!);
    const orProfile =
      setting >= (protocol === 'sacn' ? 1 : 0) ? `, or set patch.${protocol} to ${setting} in the wall profile` : '';
    return {
      code: 'wrong-universe',
      message: `Data comes for ${namedUniverses(protocol, wires)}, while the wall starts at ${first}.`,
      cure: `Set the console to send ${namedUniverses(
        protocol,
        universes.map((universe) => universe[protocol]!),
      )}${orProfile}.`,
    };
  }
  return undefined;
}

/** A console that sends the wall as one matrix, or with another count to a universe, than the wall is patched for. */
function sentAsMatrix(receiver: Receiver, heard: readonly UniverseView[]): Warning | undefined {
  const { wall } = receiver;
  const universes = pixelUniversesOf(receiver);
  const { layout, channel } = wall.patch;
  const channels = wall.slotOf.length * wall.channelsPerPixel;
  if (layout === 'map' || channel !== 1) return undefined;
  const [full, last] = [heard.slice(0, -1), heard.at(-1)!];
  const looksLike =
    (width: number) =>
    ({ usage: { slots, used }, extent }: UniverseView): boolean =>
      used > extent || (slots === width && slots < UNIVERSE_SIZE && extent !== width);
  const fills = (width: number): boolean =>
    heard.length === Math.ceil(channels / width) &&
    heard.every((universe, index) => universe === universes[index]) &&
    full.some(looksLike(width)) &&
    full.every(({ usage }) => usage.used <= width);
  const endsAsMatrix = (width: number): boolean => last.usage.used <= channels - full.length * width;
  const wholeOf = (unit: number): number => UNIVERSE_SIZE - (UNIVERSE_SIZE % unit);
  const wholePixels = wholeOf(wall.channelsPerPixel);
  const usual = [wholePixels, UNIVERSE_SIZE].filter(fills);
  // QLC+'s panels keep each row in one universe, and other consoles take any count.
  const fullest = full.reduce((most, { usage }) => Math.max(most, usage.used), 0);
  const others = [
    wholeOf(wall.width * wall.channelsPerPixel),
    wall.channelsPerPixel * Math.ceil(fullest / wall.channelsPerPixel),
  ].filter((width) => width <= UNIVERSE_SIZE && fills(width) && full.every(looksLike(width)));
  // With no universe missing, channels past the wall's may be other fixtures', unless the last ends as a matrix would.
  const width = [...usual, ...others].find(endsAsMatrix) ?? (heard.length < universes.length ? usual[0] : undefined);
  if (width === undefined) return undefined;
  const setting = `patch.layout to raster${width === wholePixels && layout !== 'raster' ? '' : ` and patch.channelsPerUniverse to ${width}`}`;
  return {
    code: 'wrong-layout',
    message: `The console seems to send the wall as one matrix, ${width} channels to a universe, but the wall has the ${layout} layout, with ${universes[0]!.extent}.`,
    cure: `Set ${setting} in the wall profile, or patch the console from the wall's own console files.`,
  };
}

/** A console that has a fixture for each module, where the wall is patched as one matrix. */
function sentAsModules(receiver: Receiver, nowMs: number): Warning | undefined {
  const { wall } = receiver;
  const universes = pixelUniversesOf(receiver);
  const footprint = wall.panel.width * wall.panel.height * wall.channelsPerPixel;
  const perUniverse = Math.floor(UNIVERSE_SIZE / footprint);
  const width = perUniverse * footprint;
  const [first, last] = [universes[0]!, universes.at(-1)!];
  if (wall.patch.layout === 'modules' || wall.patch.layout === 'map' || width >= first.extent) return undefined;
  const isNext = (protocol: 'artnet' | 'sacn'): boolean =>
    receiver.unusedTraffic
      .unpatched(nowMs)
      .some((stray) => stray.protocol === protocol && stray.universe - 1 === last[protocol]);
  const needsMore = Math.ceil(wall.modules.length / perUniverse) > universes.length;
  const endsThere = ({ usage: { slots, used } }: UniverseView): boolean =>
    slots === width || (needsMore && used > width - wall.channelsPerPixel);
  const isSo = universes.every(({ usage }) => usage.used <= width) && universes.some(endsThere);
  if (!isSo || width === 0 || (needsMore && first.usage.slots !== width && !isNext('artnet') && !isNext('sacn')))
    return undefined;
  return {
    code: 'wrong-layout',
    message: `The console seems to send ${counted(perUniverse, 'module')} to a universe, ${width} channels, but the wall has the ${wall.patch.layout} layout, with ${first.extent}.`,
    cure: "Set patch.layout to modules in the wall profile, or patch the console from the wall's own console files.",
  };
}

export function wrongLayout(receiver: Receiver, nowMs: number): Warning | undefined {
  if (!hasPixelChannels(receiver.wall) || (receiver.wall.patch.scale ?? 1) > 1) return undefined;
  const heard = pixelUniversesOf(receiver).filter(({ sources }) =>
    sources.some(({ sender }) => sender.protocol !== 'ddp' && !sender.isDemo),
  );
  return heard.length === 0 ? undefined : (sentAsMatrix(receiver, heard) ?? sentAsModules(receiver, nowMs));
}

/** A DDP sender whose bytes start at another offset than the wall's do. */
export function wrongOffset(receiver: Receiver, nowMs: number): Warning | undefined {
  const { ddpRuns, input } = receiver.wall;
  const [start, end] = [ddpRuns[0]!.offset, ddpRuns.at(-1)!.offset + ddpRuns.at(-1)!.length];
  const span = receiver.unusedTraffic
    .ddpSpans(nowMs)
    .find(
      ({ from, to }) =>
        from !== input.ddpOffset && (to <= start || to - from === end - start || (from > start && to > end)),
    );
  if (!span) return undefined;
  return {
    code: 'wrong-offset',
    message: `DDP from ${span.address} starts at offset ${span.from}, while the wall starts at ${input.ddpOffset}.`,
    cure: `Set input.ddpOffset to ${span.from} in the wall profile, or change where the sender starts. In xLights that is the controller's Keep Channel Numbers.`,
  };
}
