import type { Batch } from '../stream/writer.js';

export interface LinkEvents {
  /** A new file or connection is open. It will be sent the descriptor and the whole picture. */
  up(): void;
  /** It failed, or could not be opened, and will try again by itself. `reason` gives the cause and the cure. */
  down(reason: string): void;
}

/** One way of carrying records to boards. It never throws once made, never blocks, and retries for ever. */
export interface Link {
  /** True when it is up and has finished with the last batch's bytes. */
  readonly isReady: boolean;
  /** Called only while `isReady`. */
  send(batch: Batch): void;
  /** Lets what was sent leave, for a bounded time, then frees everything. */
  close(): Promise<void>;
}
