import { getOrAdd } from '../../../common/maps.js';
import { counted } from '../../../common/text.js';
import { UNIVERSE_SIZE } from '../../../model/wall.js';
import { pixelOfHead, type HeadPixel, type Role } from '../pixel.js';
import type { XmlElement } from '../read-xml.js';
import { parseAddress } from './address.js';
import { AT_ORIGIN, gdtfPose, within, type Pose, type Vector } from './space.js';

/** References to references multiply, so a small file could ask for any amount of work. */
const MAX_STEPS = 200_000;
const MAX_DEPTH = 200;
const MAX_OFFSET = 128 * UNIVERSE_SIZE;

const ROLES = new Map<string, Role>([
  ...['Red', 'Green', 'Blue'].flatMap((colour): [string, Role][] => [
    [`ColorAdd_${colour[0]!}`, colour],
    [`ColorRGB_${colour}`, colour],
  ]),
  ...['Cyan', 'Magenta', 'Yellow'].map((colour): [string, Role] => [`ColorSub_${colour[0]!}`, colour]),
  ['ColorAdd_W', 'White'],
  ['Dimmer', 'Dimmer'],
]);

export interface DescribedPixel extends HeadPixel {
  /** Which of the fixture's addresses its offset counts from, from 0. */
  readonly breakIndex: number;
  readonly place: Vector;
}

export interface Description {
  /** Empty for a placeholder: a fixture type with dummy channels, as CAD programs write. */
  readonly pixels: readonly DescribedPixel[];
  /** The channels that the fixture takes from its first address. */
  readonly footprint: number;
}

interface Channel {
  readonly role: Role;
  /** From 0, the coarse one first. */
  readonly offsets: readonly number[];
  /** Undefined where the reference to its geometry gives it. */
  readonly dmxBreak?: number;
}

interface Break {
  readonly dmxBreak: number;
  readonly offset: number;
}

function channelsByGeometry(mode: XmlElement): Map<string, Channel[]> {
  const channels = new Map<string, Channel[]>();
  for (const element of mode.first('DMXChannels')?.all('DMXChannel') ?? []) {
    const offsets = (element.attribute('Offset') ?? '').split(',', 4).map((text) => Number(text) - 1);
    // A virtual channel has no offset.
    if (!offsets.every((offset) => Number.isInteger(offset) && offset >= 0 && offset < MAX_OFFSET)) continue;
    const [geometry, stated] = [element.attribute('Geometry') ?? '', element.attribute('DMXBreak') ?? '1'];
    const role = ROLES.get(element.first('LogicalChannel')?.attribute('Attribute') ?? '') ?? '';
    const dmxBreak = stated === 'Overwrite' ? undefined : Number(stated) || 1;
    getOrAdd(channels, geometry, () => []).push({ role, offsets, dmxBreak });
  }
  return channels;
}

const breaksOf = (reference: XmlElement): Break[] =>
  reference
    .all('Break')
    .slice(0, 64)
    .map((each) => ({
      dmxBreak: Number(each.attribute('DMXBreak')) || 1,
      offset: parseAddress(each, each.attribute('DMXOffset') ?? '', MAX_OFFSET / UNIVERSE_SIZE) ?? 0,
    }));

/** Where a channel lands, through the references that lead to its geometry, innermost first. */
function locate({ dmxBreak: own }: Channel, references: readonly (readonly Break[])[]): Break {
  let [dmxBreak, offset] = [own, 0];
  for (const breaks of references) {
    const step = dmxBreak === undefined ? breaks.at(-1) : breaks.find((each) => each.dmxBreak === dmxBreak);
    dmxBreak ??= step?.dmxBreak;
    offset += step?.offset ?? 0;
  }
  return { dmxBreak: dmxBreak ?? 1, offset };
}

/** A dimmer is a pixel only where there are several, so that a placeholder's one channel is never taken for a grey pixel. */
function pixelsAmong(heads: readonly DescribedPixel[], isOwn: boolean): readonly DescribedPixel[] {
  const coloured = heads.filter(({ mode }) => mode !== 'grey');
  if (coloured.length > 0) return coloured;
  const places = new Set(heads.map(({ place }) => place.join()));
  return places.size === heads.length && (heads.length > 1 || isOwn) ? heads : [];
}

/** The pixels of a GDTF description in one mode. */
export function describeMode(root: XmlElement, modeName: string, isOwn: boolean): Description | undefined {
  const type = root.first('FixtureType');
  const modes = type?.first('DMXModes')?.all('DMXMode') ?? [];
  const names = modes.map((each) => each.attribute('Name') ?? '');
  const matches = [names.indexOf(modeName), names.findIndex((name) => name.toLowerCase() === modeName.toLowerCase())];
  const mode = modes[matches.find((index) => index >= 0) ?? (modeName === '' ? 0 : -1)];
  // A fixture that we exported needs no description: its name gives its shape and mode.
  if (!mode && (isOwn || modes.length === 0)) return undefined;
  if (!mode)
    throw root.error(
      `it has no mode "${modeName.slice(0, 100)}", only "${names.slice(0, 20).join('", "').slice(0, 500)}".`,
    );
  const tops = new Map((type?.first('Geometries')?.children() ?? []).map((each) => [each.attribute('Name'), each]));
  const channels = channelsByGeometry(mode);
  const heads: DescribedPixel[] = [];
  let [steps, footprint] = [0, 0];

  const headsOf = (own: readonly Channel[], place: Vector, references: readonly Break[][]): DescribedPixel[] => {
    const rolesByBreak = new Map<number, Map<number, Role>>();
    for (const channel of own) {
      const { dmxBreak, offset } = locate(channel, references);
      const roles = getOrAdd(rolesByBreak, dmxBreak, () => new Map());
      for (const [byte, at] of channel.offsets.entries())
        roles.set(offset + at, channel.role + 'Fine'.repeat(channel.role === '' ? 0 : byte));
      if (dmxBreak === 1) footprint = Math.max(footprint, offset + Math.max(...channel.offsets) + 1);
    }
    return [...rolesByBreak].flatMap(([dmxBreak, roles]) => {
      const pixel = roles.size > UNIVERSE_SIZE ? undefined : pixelOfHead(roles);
      return typeof pixel === 'object' ? { ...pixel, breakIndex: dmxBreak - 1, place } : [];
    });
  };
  const visit = (geometry: XmlElement, pose: Pose, references: readonly Break[][], depth: number): void => {
    const own = channels.get(geometry.attribute('Name') ?? '') ?? [];
    const children = geometry.children();
    if ((steps += 1 + children.length + own.length * (1 + references.length)) > MAX_STEPS || depth > MAX_DEPTH)
      throw mode.error(`this mode has more than the limit of ${counted(MAX_STEPS, 'part')}, or refers to itself`);
    const before = heads.length;
    const target = geometry.name === 'GeometryReference' ? tops.get(geometry.attribute('Geometry')) : undefined;
    if (target) visit(target, pose, [breaksOf(geometry), ...references], depth + 1);
    else for (const child of children) visit(child, within(pose, gdtfPose(child)), references, depth + 1);
    // Colours or a dimmer above other pixels are for the whole fixture.
    const inner = own.length > 0 ? heads.slice(before) : [];
    for (const head of headsOf(own, pose.origin, references))
      if (!inner.some(({ mode }) => mode !== 'grey' || head.mode === 'grey')) heads.push(head);
  };
  const top = tops.get(mode.attribute('Geometry')) ?? [...tops.values()][0];
  if (top) visit(top, within(AT_ORIGIN, gdtfPose(top)), [], 0);
  return { pixels: pixelsAmong(heads, isOwn), footprint };
}
