// What passes between a bus thread and the thread that uses it. `id` stands for one panel.
import type { PanelDestination } from '../model/target.js';
import type { PanelPicture } from './picture.js';

export interface PanelSetup {
  readonly target: PanelDestination;
  readonly stateFolder: string;
  /** Until a picture gives it. */
  readonly restMs: number;
}

/** Times are on the clock of `bootClockMs`. */
export interface PanelReport {
  /** Why it cannot be driven, with the cure. */
  readonly fault: string | null;
  readonly unsaved: string | null;
  readonly updates: number;
  readonly isUpdating: boolean;
  readonly isWaiting: boolean;
  readonly restEndsMs: number;
  readonly dueMs: number;
}

export type ToBus = { readonly id: number } & (
  | { readonly kind: 'open'; readonly setup: PanelSetup }
  | { readonly kind: 'show'; readonly picture: PanelPicture }
  | { readonly kind: 'close' }
);

/** `taken` answers `show`, and leaves room for another picture. */
export type FromBus = { readonly id: number } & (
  { readonly kind: 'report' | 'taken'; readonly report: PanelReport } | { readonly kind: 'closed' }
);
