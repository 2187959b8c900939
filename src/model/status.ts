import type { PlayingStatus } from './clip.js';
import { formatRanges } from '../common/ranges.js';
import type { ControlValues } from './control.js';
import type { OutputStatus } from './output-status.js';
import type { PatternOptions } from './pattern.js';
import type { RemoteStatus } from './remote.js';
import type { ScheduleStatus } from './schedule.js';
import type { WarningCode } from './warnings.js';

export type { OutputStatus };

export type Protocol = 'artnet' | 'sacn' | 'ddp';

export const PROTOCOL_NAMES: Readonly<Record<Protocol, string>> = { artnet: 'Art-Net', sacn: 'sACN', ddp: 'DDP' };

/** `Art-Net universes 0-5` */
export function namedUniverses(protocol: 'artnet' | 'sacn', wires: readonly number[]): string {
  return `${PROTOCOL_NAMES[protocol]} universe${new Set(wires).size === 1 ? '' : 's'} ${formatRanges(wires)}`;
}

/** Where packets come from: the network, the demo's stand-in console, or a recording. */
export type Origin = 'live' | 'demo' | 'playback';

/** A console or media server that is sending to the wall. Its name comes from the network: treat it as text. */
export interface SourceStatus {
  readonly id: string;
  readonly protocol: Protocol;
  readonly origin: Origin;
  readonly name: string;
  readonly address: string;
  readonly priority: number;
  /** As a profile counts them. */
  readonly universes: readonly number[];
  /** Frames a second. */
  readonly rate: number;
  readonly silentMs: number;
  /** True if it is shown on at least one universe. */
  readonly active: boolean;
  /** `frozen`: its sync packets have stopped, and it asks that the picture be held until they return. */
  readonly sync: 'none' | 'held' | 'frozen';
  readonly stuckSequence: boolean;
}

export interface UniverseStatus {
  /** As a profile counts it. */
  readonly universe: number;
  /** Wire numbers; null when the protocol is off. */
  readonly artnet: number | null;
  readonly sacn: number | null;
  readonly packets: number;
  /** Gaps in a source's sequence numbers. */
  readonly lost: number;
  readonly outOfOrder: number;
  /** The slots in its last packet, and the highest channel that has been above 0 in the last few seconds. */
  readonly slots: number;
  readonly used: number;
  /** Null until it has had data. */
  readonly silentMs: number | null;
  /** The ids of the sources that are shown. More than one means that they are merged. */
  readonly winners: readonly string[];
}

/** A universe that is on the network but not on the wall. */
export interface UnpatchedStatus {
  readonly protocol: Protocol;
  /** Its number on the wire. */
  readonly universe: number;
  readonly address: string;
  readonly packets: number;
  /** The slots in its last packet, and the highest channel that has been above 0 in the last few seconds. */
  readonly slots: number;
  readonly used: number;
}

/** The levels that a universe on the wire has now. */
export interface HeardLevels {
  readonly protocol: 'artnet' | 'sacn';
  readonly universe: number;
  readonly values: Uint8Array;
}

/** What an sACN source says that it sends. */
export interface AnnouncedStatus {
  readonly name: string;
  readonly address: string;
  readonly universes: readonly number[];
}

export interface TimingStatus {
  readonly fps: number;
  readonly ticks: number;
  /** Ticks that were missed because the computer was busy. */
  readonly missedTicks: number;
  /** Whole frames received, and those that a newer one replaced before a tick could show them. */
  readonly frames: number;
  readonly framesSkipped: number;
  /** Over the last second. */
  readonly packetRate: number;
  readonly frameRate: number;
  /** From a frame's last packet to its records, over the last second; null if no frame was shown. */
  readonly delayMs: { readonly mean: number; readonly max: number } | null;
}

/** Ends any cure that edits the profile of a running wall. */
export const THEN_RELOAD = 'After an edit by hand, reload the profile (SIGHUP) or restart the bridge.';

/** A cure that can be carried out, by `PUT /api/profile/keys`. */
export interface Fix {
  /** What its button says. */
  readonly label: string;
  /** Each sets a key of the wall profile, or with no value removes it. */
  readonly edits: readonly { readonly path: readonly (string | number)[]; readonly value?: unknown }[];
}

/** Something that is wrong now, in plain words. It leaves the list when it is put right. */
export interface Warning<Code extends string = WarningCode> {
  readonly code: Code;
  readonly message: string;
  readonly cure: string;
  /** The target and the modules that it is about, where it is about some. */
  readonly output?: string;
  readonly modules?: readonly number[];
  /** Where a change to the profile is a cure. */
  readonly fix?: Fix;
}

export interface PatternStatus extends PatternOptions {
  readonly name: string;
  /** A module's address; null for the whole wall. */
  readonly module: number | null;
}

/** The two grand masters, each from 0 to 255. They multiply. */
export interface MasterStatus {
  /** 0 under blackout. */
  readonly level: number;
  readonly blackout?: boolean;
  /** `patch.master` times the control fixture's dimmer. Null while neither dims anything. */
  readonly desk: number | null;
}

/** The control fixture. */
export interface ControlStatus extends ControlValues {
  /** Its first channel, as a profile counts. */
  readonly universe: number;
  readonly channel: number;
  /** `lost`: its desk has gone, and the wall has not been handed back yet. `absent`: its channels are at rest. */
  readonly state: 'sent' | 'lost' | 'absent';
}

export interface Status {
  readonly name: string;
  readonly uptimeMs: number;
  readonly sources: readonly SourceStatus[];
  readonly universes: readonly UniverseStatus[];
  readonly unpatched: readonly UnpatchedStatus[];
  readonly announced: readonly AnnouncedStatus[];
  /** How packets are read: in batches, which needs Linux, or one at a time by `node:dgram`. */
  readonly reader: 'batched' | 'dgram';
  readonly packets: number;
  /** Packets that were dropped or trimmed, by cause. */
  readonly drops: Readonly<Record<string, number>>;
  readonly outputs: readonly OutputStatus[];
  readonly timing: TimingStatus;
  readonly pattern: PatternStatus | null;
  readonly master?: MasterStatus;
  /** Only with `patch.control`. */
  readonly control?: ControlStatus;
  /** True while the idle picture is shown. */
  readonly idle?: boolean;
  /** The clip that is playing, and who chose it. */
  readonly playing?: PlayingStatus | null;
  readonly schedule?: ScheduleStatus;
  readonly remote?: RemoteStatus;
  /** Degrees Celsius, as it was last told while it ran. */
  readonly temperature?: number;
  readonly warnings: readonly Warning[];
}

/** One pixel on its way from the console to the board. */
export interface PixelTrace {
  readonly x: number;
  readonly y: number;
  readonly module: number;
  /** In the module's own rows and columns. */
  readonly row: number;
  readonly column: number;
  /** A value is null until the channel has had data; a source is its id, or null. */
  readonly channels: readonly { universe: number; channel: number; value: number | null; source: string | null }[];
  /** A level is null while the pixel is undriven. `volts` has an entry for each subframe. */
  readonly layers: readonly { colour: string; level: number | null; volts: readonly number[] }[];
  readonly periodMs: number;
}
