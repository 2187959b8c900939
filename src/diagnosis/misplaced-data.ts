import { counted } from '../common/text.js';
import { namedUniverses, type Fix, type Warning } from '../model/status.js';
import { hasPixelChannels, LAST_ARTNET_UNIVERSE, LAST_SACN_UNIVERSE, UNIVERSE_SIZE, type Wall } from '../model/wall.js';
import { absoluteChannel } from '../wall/channels.js';
import { withEveryPlace } from '../wall/empty-places.js';
import { byPosition } from '../wall/geometry.js';
import { fixtureStarts } from '../wall/layouts.js';
import type { UniverseView } from '../input/merged.js';
import type { Receiver } from '../input/receiver.js';

/** The numbers that each protocol's universes may have. */
const WIRE_NUMBERS = { artnet: [0, LAST_ARTNET_UNIVERSE], sacn: [1, LAST_SACN_UNIVERSE] } as const;

function settingKeys(label: string, section: string, values: Readonly<Record<string, unknown>>): Fix {
  return { label, edits: Object.entries(values).map(([key, value]) => ({ path: [section, key], value })) };
}

/** Only the modules layout allows that, so such a wall cannot change its layout by one key. */
function hasOwnChannels(wall: Wall): boolean {
  if (wall.patch.layout !== 'modules') return false;
  const { patch, modules, panel, channelsPerPixel } = withEveryPlace(wall);
  const inOrder = patch.order === 'position' ? modules.toSorted(byPosition) : modules;
  const footprint = panel.width * panel.height * channelsPerPixel;
  const starts = fixtureStarts(
    inOrder.map(() => ({})),
    footprint,
    { channel: patch.channel },
  );
  return inOrder.some(({ universe, channel }, index) => absoluteChannel(universe, channel) !== starts[index]);
}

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
    const setting = start - (universes[0]!.number - 1);
    const [least, most] = WIRE_NUMBERS[protocol];
    const canMove =
      setting !== wall.patch[protocol] && setting >= least && setting + wall.universes.at(-1)! - 1 <= most;
    const orProfile = canMove ? `, or set patch.${protocol} to ${setting} in the wall profile` : '';
    const label = `Start the wall at ${namedUniverses(protocol, [start])}`;
    return {
      code: 'wrong-universe',
      message: `Data comes for ${namedUniverses(protocol, wires)}, while the wall starts at ${first}.`,
      cure: `Set the console to send ${namedUniverses(
        protocol,
        universes.map((universe) => universe[protocol]!),
      )}${orProfile}.`,
      ...(canMove && { fix: settingKeys(label, 'patch', { [protocol]: setting }) }),
    };
  }
  return undefined;
}

/** A console that sends the wall as one matrix, or with another count to a universe, than the wall is patched for. */
function sentAsMatrix(receiver: Receiver, heard: readonly UniverseView[]): Warning | undefined {
  const { wall } = receiver;
  const universes = pixelUniversesOf(receiver);
  const { layout, channel } = wall.patch;
  const channels = (wall.slotOf.length + (wall.empty?.slotOf.length ?? 0)) * wall.channelsPerPixel;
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
  const { channelsPerUniverse } = wall.patch;
  const isSameWidth =
    width ===
    channelsPerUniverse - (channelsPerUniverse === UNIVERSE_SIZE ? 0 : channelsPerUniverse % wall.channelsPerPixel);
  const values = {
    ...(layout !== 'raster' && { layout: 'raster' }),
    ...(!isSameWidth && { channelsPerUniverse: width }),
  };
  const settings = Object.entries(values).map(([key, value]) => `patch.${key} to ${value}`);
  if (settings.length === 0) return undefined;
  const isBlocked = hasOwnChannels(wall);
  const setting = `${settings.join(' and ')}${isBlocked ? ", and remove each module's own universe and channel," : ''}`;
  return {
    code: 'wrong-layout',
    message: `The console seems to send the wall as one matrix, ${width} channels to a universe, but the wall has the ${layout} layout, with ${universes[0]!.extent}.`,
    cure: `Set ${setting} in the wall profile, or patch the console from the wall's own console files.`,
    ...(!isBlocked && {
      fix: settingKeys(`Patch the wall as one matrix, ${width} channels to a universe`, 'patch', values),
    }),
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
  const needsMore =
    Math.ceil((wall.modules.length + (wall.empty?.modules.length ?? 0)) / perUniverse) > universes.length;
  const endsThere = ({ usage: { slots, used } }: UniverseView): boolean =>
    slots === width || (needsMore && used > width - wall.channelsPerPixel);
  const isSo = universes.every(({ usage }) => usage.used <= width) && universes.some(endsThere);
  if (!isSo || width === 0 || (needsMore && first.usage.slots !== width && !isNext('artnet') && !isNext('sacn')))
    return undefined;
  return {
    code: 'wrong-layout',
    message: `The console seems to send ${counted(perUniverse, 'module')} to a universe, ${width} channels, but the wall has the ${wall.patch.layout} layout, with ${first.extent}.`,
    cure: `Set patch.layout to modules in the wall profile${wall.patch.layout === 'raster' ? ', with no snake or channelsPerUniverse' : ''}, or patch the console from the wall's own console files.`,
    fix: settingKeys('Patch the wall as a fixture for each module', 'patch', {
      layout: 'modules',
      ...(wall.patch.layout === 'raster' && { channelsPerUniverse: undefined, snake: undefined, scale: undefined }),
    }),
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
    fix: settingKeys(`Start the wall at offset ${span.from}`, 'input', { ddpOffset: span.from }),
  };
}
