import type { Fitting } from '../common/picture-fit.js';
import { inRanges, type NumberRange } from '../common/ranges.js';
import type { Clip } from './clip.js';
import { CONTROL_FOOTPRINT } from './control.js';
import type { Panel } from './panel.js';
import type { Protocol } from './status.js';
import type { Target } from './target.js';
import type { RemoteSettings } from './remote.js';
import type { Schedule } from './schedule.js';

export const UNIVERSE_SIZE = 512;
export const LAST_ARTNET_UNIVERSE = 32_767;
export const LAST_SACN_UNIVERSE = 63_999;
/** How long the first data waits for the other universes that it needs. A still Art-Net desk may repeat every 4 s. */
export const UNIVERSE_WAIT_MS = 4000;
/** How long the wall waits for a desk that has gone, where `idle.after` does not say. */
export const DEFAULT_IDLE_AFTER_MS = 10_000;
export const MAX_MODULES = 16_384;
export const MAX_PIXELS = 4_000_000;

export const MODES = ['rgb', 'cmy', 'rgb16', 'cmy16', 'grey', 'direct'] as const;
export type Mode = (typeof MODES)[number];

export const LAYOUTS = ['modules', 'raster', 'stream', 'map', 'none'] as const;
export type Layout = (typeof LAYOUTS)[number];

export const DDP_LAYOUTS = ['patch', 'raster'] as const;

export const PATCH_ORDERS = ['address', 'position'] as const;
export type PatchOrder = (typeof PATCH_ORDERS)[number];

export const COLOUR_ORDERS = ['rgb', 'rbg', 'grb', 'gbr', 'brg', 'bgr'] as const;
export type ColourOrder = (typeof COLOUR_ORDERS)[number];

export type Rotation = 0 | 90 | 180 | 270;

/** Where a module hangs: its top left corner in wall pixels, as the audience sees it. */
export interface Placement {
  readonly address: number;
  readonly x: number;
  readonly y: number;
  readonly rotate: Rotation;
  readonly flip: boolean;
  /** Its name on a desk, by RDM. */
  readonly label?: string;
}

export interface Module extends Placement {
  /** The size on the wall, after turning. */
  readonly width: number;
  readonly height: number;
  readonly panel: Panel;
  /** Its lowest channel, as a profile counts: universe 1 is the wall's first, and channels count from 1. Both are 0 with `layout: none`. */
  readonly universe: number;
  readonly channel: number;
  /** Positions in `Wall.universes` of every universe that it takes channels from. */
  readonly universeIndexes: readonly number[];
}

/** As a profile counts: both from 1. */
export interface DeskChannel {
  readonly universe: number;
  readonly channel: number;
}

export interface Patch {
  readonly mode: Mode;
  readonly layout: Layout;
  /** What the fixtures of the `modules` layout follow. */
  readonly order: PatchOrder;
  /** The wire number of universe 1, or false when the protocol is off. */
  readonly artnet: number | false;
  readonly sacn: number | false;
  readonly colourOrder: ColourOrder;
  readonly channel: number;
  readonly channelsPerUniverse: number;
  /** The most fixtures of the `modules` layout in one universe. Absent: as many as fit. */
  readonly modulesPerUniverse?: number;
  /** Where the `modules` layout starts in each universe after the first. Absent: 1. */
  readonly laterChannel?: number;
  readonly snake: boolean;
  /** One of the desk's pixels covers this many of the wall's, across and down. Absent: 1. */
  readonly scale?: number;
  /** The desk's grand master. */
  readonly master?: DeskChannel;
  /** The first channel of the control fixture, and its name on a desk, by RDM. */
  readonly control?: DeskChannel & { readonly label?: string };
}

export interface InputSettings {
  readonly merge: 'htp' | 'ltp';
  readonly onLoss: 'hold' | 'blank';
  /** Interface names or addresses; empty for all. */
  readonly interfaces: readonly string[];
  readonly ddp: boolean;
  /** The byte of DDP, or of a sequence, at which the wall starts. `Wall.ddpRuns` already counts it. */
  readonly ddpOffset: number;
  /** `raster`: DDP is a plain RGB picture of the wall's size. Absent: `patch`, where it follows the desk's channels. */
  readonly ddpLayout?: (typeof DDP_LAYOUTS)[number];
  readonly readdress: boolean;
  /** By a sender's address, or else by its protocol. */
  readonly priorities: Readonly<Partial<Record<string, number>>>;
  /** The silence after which a desk is lost. */
  readonly timeoutsMs: Readonly<Record<'artnet' | 'sacn' | 'ddp', number>>;
  readonly samplingMs: number;
  readonly priorityWaitMs: number;
  /** The profile itself set `priorityWait`, so a new source waits even where no other is on show. */
  readonly alwaysWaitsForPriorities: boolean;
}

export interface OutputSettings {
  readonly target: Target;
  /** Module addresses, rising. It has none while all of its places are empty, and is then not opened. */
  readonly addresses: readonly number[];
  /** Its modules are numbered on its board from here, in address order: see `boardAddresses`. */
  readonly firstAddress?: number;
  /** Numbers that the count from `firstAddress` passes over, because the board has no module there. */
  readonly skip?: readonly NumberRange[];
  /** The addresses that `firstAddress` counts through, where `addresses` is only a part of them. */
  readonly counted?: readonly number[];
}

export interface IdleSettings extends Fitting {
  readonly file: string;
  readonly afterMs: number;
  readonly fadeMs: number;
  /** For the library's users: a picture's frames at the wall's size, decoded when first read. A clone has none. */
  readonly frames: readonly { readonly rgb: Uint8Array; readonly ms: number }[];
  /** Likewise, what could not be read of the picture. */
  readonly warning?: string;
}

/** `length` DDP bytes from `offset` are the slots from `slot`. */
export interface DdpRun {
  readonly offset: number;
  readonly slot: number;
  readonly length: number;
}

/** A wall profile, checked and compiled. It is plain data, so that it can be cloned to a worker. */
export interface Wall {
  readonly name: string;
  /** Every file that it was read from, the wall profile first. */
  readonly files: readonly string[];
  /** The videos and folders that clips name. They belong in backups, but not in versions or the `ETag`. */
  readonly media?: readonly string[];
  /** The wall's panel. A module's own has the same scheme, size and layer count. */
  readonly panel: Panel;
  readonly width: number;
  readonly height: number;
  /** In address order. */
  readonly modules: readonly Module[];
  /** Places where no module hangs. They count in the wall's size, universes and DDP as modules do, and are not driven. */
  readonly empty?: Pick<Wall, 'modules' | 'slotOf'>;
  readonly patch: Patch;
  readonly channelsPerPixel: number;
  /** The universes that hold a pixel, the master or the control fixture, rising, as a profile counts them. End to end, they are a frame. */
  readonly universes: readonly number[];
  /** For `[module][row][column]`, in the module's own rows and columns, the pixel's first slot in a frame. With `layout: none` they mean nothing. */
  readonly slotOf: Uint32Array;
  /** The slot of `patch.master` in a frame. */
  readonly masterSlot?: number;
  /** The first slot of `patch.control` in a frame. */
  readonly controlSlot?: number;
  /** Where a frame holds DDP's plain picture, after the desk's universes, if the desk's channels cannot hold it. */
  readonly ddpPictureSlot?: number;
  /** Where DDP's bytes go, and a sequence's. They are there whether or not `input.ddp` is on. */
  readonly ddpRuns: readonly DdpRun[];
  readonly idle?: IdleSettings;
  /** In the profile's order. */
  readonly clips: readonly Clip[];
  readonly input: InputSettings;
  readonly fps: number;
  /** 0 is for ever. */
  readonly holdMs: number;
  readonly onExit: 'blank' | 'hold';
  /** Whether the master and blackout outlast a restart. Where it is not given, they do with `onExit: hold`. */
  readonly remember?: boolean;
  readonly temperature?: number;
  /** The temperature that it has been told since is one that a panel has no table for, so no update may start. */
  readonly isOutsideTables?: boolean;
  readonly timezone?: Schedule['timezone'];
  readonly location?: Schedule['location'];
  readonly schedule?: Schedule;
  readonly remote?: RemoteSettings;
  readonly outputs: readonly OutputSettings[];
}

/** The number on the wire of a profile's universe, or undefined when that protocol is off. */
export function wireNumber(patch: Patch, protocol: 'artnet' | 'sacn', universe: number): number | undefined {
  const first = patch[protocol];
  return first === false || universe < 1 ? undefined : first + universe - 1;
}

/** The universe and channel of a slot in a frame, as a profile counts them. */
export function channelOfSlot(wall: Pick<Wall, 'universes'>, slot: number): { universe: number; channel: number } {
  return { universe: wall.universes[Math.floor(slot / UNIVERSE_SIZE)]!, channel: (slot % UNIVERSE_SIZE) + 1 };
}

export const hasPixelChannels = ({ patch }: Pick<Wall, 'patch'>): boolean => patch.layout !== 'none';

/** The slots of the master and of the control fixture, where they are patched. Each starts with a dimmer. */
export function dimmerRuns({ masterSlot, controlSlot }: Wall): Omit<DdpRun, 'offset'>[] {
  return [
    ...(masterSlot === undefined ? [] : [{ slot: masterSlot, length: 1 }]),
    ...(controlSlot === undefined ? [] : [{ slot: controlSlot, length: CONTROL_FOOTPRINT }]),
  ];
}

/** The universes that hold a pixel. The wall is whole without the others. */
export function pixelUniverses(wall: Wall): readonly number[] {
  const isReadBy = (places: readonly Module[], index: number): boolean =>
    places.some(({ universeIndexes }) => universeIndexes.includes(index));
  const without = dimmerRuns(wall)
    .map(({ slot }) => Math.floor(slot / UNIVERSE_SIZE))
    .filter((index) => !isReadBy(wall.modules, index) && !isReadBy(wall.empty?.modules ?? [], index));
  return without.length === 0 ? wall.universes : wall.universes.filter((_, index) => !without.includes(index));
}

/** The universes of a receiver's frame: the desk's, and then, numbered from -1 downwards, those of DDP's own picture. */
export function frameUniverses({ universes, ddpPictureSlot, input, width, height }: Wall): readonly number[] {
  if (ddpPictureSlot === undefined || !input.ddp) return universes;
  return [...universes, ...Array.from({ length: Math.ceil((width * height * 3) / UNIVERSE_SIZE) }, (_, at) => -1 - at)];
}

/** For each of an output's `addresses`, the number that its board knows the module by. */
export function boardAddresses(output: Omit<OutputSettings, 'target'>): readonly number[] {
  const { addresses, firstAddress, skip = [], counted = addresses } = output;
  if (firstAddress === undefined) return addresses;
  const onBoard = new Map<number, number>();
  for (let next = firstAddress; onBoard.size < counted.length; next++)
    if (!inRanges(skip, next)) onBoard.set(counted[onBoard.size]!, next);
  return addresses.map((address) => onBoard.get(address)!);
}

export function protocolsOf({ patch, input, universes }: Wall): Protocol[] {
  return (['artnet', 'sacn', 'ddp'] as const).filter((protocol) =>
    protocol === 'ddp' ? input.ddp : patch[protocol] !== false && universes.length > 0,
  );
}
