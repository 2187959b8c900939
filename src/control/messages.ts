// What the live feed carries. The page is compiled against these types too.
import type { PixelTrace, Status } from '../model/status.js';

/** A sender's name and a rising count. A command is refused once a later one of that sender has come to its path. */
export const ORDER_HEADER = 'Ewd-Order';

export interface ModuleOutline {
  readonly address: number;
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
  readonly rotate: number;
  readonly flip: boolean;
  readonly universe: number;
  readonly channel: number;
}

export interface ClipOutline {
  readonly name: string;
  readonly number: number | null;
  readonly kind: string;
  /** The name of its file or folder. */
  readonly file?: string;
  /** The clips that name it, and the schedule if that does. It cannot be removed until they stop. */
  readonly usedBy: { readonly clips: readonly string[]; readonly schedule: boolean };
  /** A playlist's, each with its own time, if it has one. */
  readonly items?: readonly { readonly name: string; readonly forMs: number | null }[];
}

/** What changes only when the profiles are reloaded. */
export interface WallSummary {
  readonly name: string;
  readonly version: string;
  readonly width: number;
  readonly height: number;
  readonly panel: string;
  readonly scheme: string;
  readonly layers: readonly string[];
  readonly topLevel: number;
  /** Places that keep their channels, though no module hangs there. */
  readonly emptyPlaces?: WallSummary['modules'];
  readonly mode: string;
  readonly layout: string;
  /** Of a pixel's channels, in their order: `R`, `G` and `B`, for one. */
  readonly channelNames: readonly string[];
  readonly modules: readonly ModuleOutline[];
  /** For each of the status's outputs, the numbers that its board knows its modules by. */
  readonly wires: readonly (readonly number[])[];
  /** The name of the idle picture's file. */
  readonly idlePicture: string | null;
  readonly clips: readonly ClipOutline[];
  /** False where a program serves the monitor, and does not share its profile. */
  readonly hasFiles: boolean;
  readonly patterns: readonly string[];
  readonly downloads: readonly string[];
}

/** What the sender of a request may do. */
export interface Rights {
  /** True if the bridge was started with `--edit`. */
  readonly isEditable: boolean;
  /** False for the token that only watches. */
  readonly mayChange: boolean;
  readonly maySave: boolean;
}

export type { SavedVersion } from '../model/saved-version.js';

export interface ChannelValues {
  readonly universe: number;
  readonly values: readonly number[];
}

export interface Detail {
  readonly pixel: PixelTrace | null;
  readonly channels: ChannelValues | null;
}

/** Text messages. A picture is a binary message: see `packPicture`. */
export type FeedMessage =
  | { readonly type: 'wall'; readonly wall: WallSummary }
  | { readonly type: 'status'; readonly status: Status }
  | ({ readonly type: 'detail' } & Detail);

export interface Area {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** What a client wants `detail` messages about, and the part of the wall that it wants pictures of. */
export interface Following {
  /** False if it wants none. */
  readonly pictures?: boolean;
  readonly area?: Area;
  readonly pixel?: { readonly x: number; readonly y: number };
  readonly universe?: number;
}

export type ClientMessage = { readonly type: 'ack' } | ({ readonly type: 'follow' } & Following);
