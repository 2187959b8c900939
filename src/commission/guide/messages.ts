// What the guide's routes carry. The page is compiled against these types too.
import type { OutputStatus } from '../../model/status.js';
import type { Patch } from '../../model/wall.js';
import type { Cell, DeskPatch, ModuleId, Placed, Plan } from './plan.js';

export const STEPS = ['boards', 'place', 'prove', 'desk', 'save'] as const;
export type Step = (typeof STEPS)[number];

/** What a photo is for: the modules' places, or as the first or second of the pair that finds stuck pixels. */
export const PHOTO_USES = ['places', 'pixels', 'inverse'] as const;
export type PhotoUse = (typeof PHOTO_USES)[number];

/** Where the user is in the guide, which decides what the wall shows. */
export interface Focus {
  readonly step: Step;
  /** A board that is lit alone. */
  readonly flash?: number;
  /** A placed module that shows the arrow. */
  readonly module?: ModuleId;
  /** The wall shows codes, for a photo. */
  readonly photo?: PhotoUse;
}

export interface DiffLine {
  readonly kind: 'same' | 'added' | 'removed' | 'skipped';
  readonly text: string;
}

/** What a save would do. */
export interface Review {
  readonly changes: readonly string[];
  readonly cautions: readonly string[];
  /** The places whose channels move, each in a sentence. */
  readonly moves: readonly string[];
  readonly diff: readonly DiffLine[];
}

export interface GuideView {
  /** A change must quote this, so that a late or doubled tap cannot answer the next question. */
  readonly revision: string;
  readonly file: string;
  readonly plan: Plan;
  readonly focus: Focus;
  readonly isChanged: boolean;
  readonly canUndo: boolean;
  /** The module to light and ask about next. */
  readonly question: ModuleId | null;
  /** How many modules are still to be placed; null while a board's count is unknown. */
  readonly left: number | null;
  /** Where the pattern so far would put more modules. */
  readonly offer: readonly Placed[];
  /** The places that have no module, but keep their channels. */
  readonly keptPlaces: readonly Cell[];
  /** The arrow as an upright module shows it: a CSS colour for each pixel, row by row. */
  readonly arrow: readonly (readonly string[])[];
  /** The modules are large enough to show codes. */
  readonly hasCodes: boolean;
  /** What a console must send. */
  readonly patch: Patch & { readonly summary: string };
  /** The last save was made here, and nothing has changed since. */
  readonly isJustSaved: boolean;
  /** Only on the last step. */
  readonly review: Review | null;
}

export interface BoardState extends Pick<OutputStatus, 'state' | 'reason'> {
  readonly id: number;
  /** The modules that it says it has; empty if it does not say. */
  readonly answered: readonly number[];
}

export interface SmallPicture {
  readonly width: number;
  readonly height: number;
  /** Row by row, in base 64. */
  readonly rgb: string;
}

/** One reading of what a console is sending. */
export interface Heard {
  readonly summary: string;
  readonly from: string;
  readonly caution: string | null;
  /** Nothing that has been heard speaks against it. */
  readonly fits: boolean;
  readonly desk: DeskPatch;
  readonly isInUse: boolean;
  /** What the wall would show now; null where the console's levels do not reach the bridge. */
  readonly picture: SmallPicture | null;
}

/** What changes without a tap. The page asks for it every second, which also says that someone is there. */
export interface Pulse {
  readonly revision: string;
  readonly boards: readonly BoardState[];
  /** The likeliest first. Only on the desk's step. */
  readonly heard: readonly Heard[];
  /** Why the wall may not be showing what the guide asks about. */
  readonly trouble: string | null;
}

/** How to load a console's files. */
export interface LoadingSteps {
  readonly steps: readonly string[];
  readonly warnings: readonly string[];
}

/** A serial port, or a device that may have a panel. */
export interface SerialPortChoice {
  readonly path: string;
  readonly description: string;
  /** A panel's target. A serial port has none, because the user chooses its speed. */
  readonly target?: string;
  /** The target is whole only with `?vcom=`, which the user must read from the panel's cable. */
  readonly needsVcom?: boolean;
}
