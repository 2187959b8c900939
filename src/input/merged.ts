import type { Frame } from '../model/frame.js';
import type { Wall } from '../model/wall.js';
import type { UniverseView } from './desks/views.js';

export { isSent, isSentWhole, slotWinner } from './desks/merge.js';
export type { UniverseView };
export type { Unusable } from './intake/unused-traffic.js';

/** What the desks' levels have been merged into, and who is on show in each universe. */
export interface MergedInput {
  readonly wall: Wall;
  readonly frame: Frame;
  readonly universes: readonly UniverseView[];
  /** The tick that will show the frame next. */
  readonly tick: number;
  /** True if slots that nobody sends any more go dark. */
  readonly blanks: boolean;
  /** To be set while a file or the idle picture shows where no desk does, so that a new desk replaces it all at once. */
  hasFallback: boolean;
}
