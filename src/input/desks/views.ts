// What code outside the input may read of the sources and the universes.
import type { Desk, Sender, Source, Universe } from './sources.js';

type View<Whole, Key extends keyof Whole> = Readonly<Pick<Whole, Key>>;

export interface SenderView extends View<Sender, 'id' | 'protocol' | 'name' | 'address' | 'isDemo'> {
  readonly desk: View<Desk, 'firstTick'>;
}

export interface SourceView extends View<
  Source,
  'levels' | 'length' | 'sendsFrom' | 'sendsTo' | 'priority' | 'slotPriorities' | 'changeOrder'
> {
  readonly sender: SenderView;
}

export interface UniverseView extends View<
  Universe,
  'index' | 'number' | 'artnet' | 'sacn' | 'extent' | 'hasPixels' | 'merge' | 'heardMs'
> {
  readonly sources: readonly SourceView[];
  readonly winners: readonly SourceView[];
  readonly usage: View<Universe['usage'], 'slots' | 'used'>;
  /** To be set by whoever puts a look in its slots that no desk sends. */
  wasLeft: boolean;
}
