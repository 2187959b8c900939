import type { Fitting } from '../common/picture-fit.js';

/** What a schedule chooses to have nothing on the wall. No clip may have this name. */
export const OFF = 'off';

export const FONTS = ['wide', 'narrow'] as const;
export type FontName = (typeof FONTS)[number];

/** A picture, a video, a sequence or a recording. */
export interface FileContent extends Fitting {
  readonly kind: 'file';
  readonly path: string;
}

export interface TextContent extends Pick<Fitting, 'background'> {
  /** A clock's `text` is its format, such as `HH:mm`. */
  readonly kind: 'text' | 'clock';
  readonly text: string;
  readonly colour: string;
  readonly font: FontName;
  /** Wall pixels for each pixel of the font. */
  readonly scale: number;
  /** Pixels a second, to the left. Where it is not given, only text that cannot fit scrolls. */
  readonly scroll?: number;
  readonly over?: ClipContent;
}

export interface FeedContent extends Fitting {
  readonly kind: 'feed';
  /** A stream's URL, or a device's name. It may hold a password. */
  readonly address: string;
  /** For a capture device, ffmpeg's name for its kind, such as `v4l2`. */
  readonly device?: string;
}

export interface ItemTiming {
  /** Where it is not given, what moves plays once, and a still has a usual time. */
  readonly forMs?: number;
  /** How long it takes to fade in over the item before it. */
  readonly fadeMs: number;
}

/** Its timing is each file's. */
export interface FolderContent extends Fitting, ItemTiming {
  readonly kind: 'folder';
  readonly path: string;
}

export interface PlaylistItem extends ItemTiming {
  readonly content: ClipContent;
}

export type ClipContent =
  | FileContent
  | TextContent
  | FeedContent
  | FolderContent
  | { readonly kind: 'playlist'; readonly items: readonly PlaylistItem[] }
  /** Another of the wall's clips, by its name. No clip leads back to itself. */
  | { readonly kind: 'clip'; readonly clip: string };

/** An entry of a profile's `clips`. A desk calls it by its `number`, from 1 to 255. */
export type Clip = ClipContent & { readonly name: string; readonly number?: number };

/** A clip's content and all that is written inside it. Clips that it only names are not followed. */
export function partsOf(content: ClipContent): ClipContent[] {
  if (content.kind === 'playlist') return [content, ...content.items.flatMap((item) => partsOf(item.content))];
  return 'over' in content && content.over ? [content, ...partsOf(content.over)] : [content];
}

export function idleContent({ file, fit, background }: Fitting & { readonly file: string }): FileContent {
  return { kind: 'file', path: file, fit, background };
}

/** Who may choose a clip, the highest in rank first. The operator is the page, the API or a program. */
export const CHOOSERS = ['desk', 'operator', 'schedule'] as const;
export type Chooser = (typeof CHOOSERS)[number];

export interface PlayingStatus {
  /** A clip's name, or `off`. Null for a program's own pixels. */
  readonly clip: string | null;
  readonly by: Chooser;
  /** In a playlist or a folder, the clip or file that is on now. */
  readonly item: string | null;
}
