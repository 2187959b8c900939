import type { Panel } from '../../model/panel.js';
import type { ColourOrder, DeskChannel, Mode, Patch, Placement } from '../../model/wall.js';

export interface ImportOptions {
  /** Where the profile will be saved: the paths in it are relative to this. JSON if it ends in `.json`. */
  readonly out: string;
  /** The part of the show that is the wall, such as a fixture group or a model. Needed when it has several. */
  readonly group?: string;
  /** A bundled panel's name, or a path. */
  readonly panel?: string;
}

/** What every reader is given beside its file. */
export interface ImportJob {
  readonly options: ImportOptions;
  readonly panel: Panel;
  readonly warnings: Set<string>;
}

export interface PixelChannels {
  /** Addressed in rows from the top left, which is at 0,0. */
  readonly modules: readonly Placement[];
  /** The width of `channels`, which may be more than the wall's. */
  readonly width: number;
  /** For each cell, row by row, its first channel counted from 0 across universes, or NO_PIXEL. */
  readonly channels: Int32Array;
  readonly channelsPerPixel: number;
}

/** What every reader gives back: a wall's pixels, each in its place and with its channel. */
export interface PlacedShow extends PixelChannels {
  readonly name: string;
  /** Where it came from, such as `group "Wall" of show.qxw`. */
  readonly source: string;
  readonly mode: Mode;
  /** The file marks it as our own export in direct mode, which looks like grey or RGB otherwise. */
  readonly isDirect?: boolean;
  readonly colourOrder: ColourOrder;
  /** The wire numbers of the wall's first universe. */
  readonly wires: Pick<Patch, 'artnet' | 'sacn'>;
  readonly master?: DeskChannel;
  readonly control?: DeskChannel;
  /** The `input` keys that differ from their defaults. */
  readonly input?: { readonly ddp?: boolean; readonly ddpOffset?: number };
  /** Sentences on what the file does not say, and was assumed. */
  readonly assumptions: readonly string[];
  /** The files that were read beside the one that was given. */
  readonly inputs: readonly string[];
  /** Refuses a map whose pixel at `cell` runs from one universe into the next. Without this, the map allows it. */
  readonly splitPixelError?: (cell: string) => Error;
}

/** The assumption for a kind of file, such as `A workspace`, that knows nothing of modules. */
export const uprightInRows = (kind: string): string[] => [
  `${kind} holds no module addresses or mounting, so the modules are assumed upright, addressed in rows from the top left.`,
  'If yours differ, edit the profile.',
];
