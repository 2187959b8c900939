import { setTimeout as sleep } from 'node:timers/promises';
import type { Notify } from '../../common/notice.js';
import type { PanelStatus } from '../../model/panel-status.js';
import type { OutputSettings, Wall } from '../../model/wall.js';
import type { BusThreads } from '../../panels/bus-threads.js';
import type { Batch } from '../../stream/writer.js';
import type { HostNames } from './host-names.js';
import type { OwnRelays } from './own-relays.js';
import type { SendQueues } from './send-queue.js';

export interface LinkEvents {
  /** The file or connection is open. It will be sent the descriptor and the whole picture. */
  up(): void;
  /**
   * It could not be opened, or has failed, and is of no more use. `reason` gives the cause and the cure.
   * `isFailure` marks a file that cannot be written, as against a reader or a board that is away.
   */
  down(reason: string, isFailure?: boolean): void;
  /** A link that gets over its own faults tells of each in place of `down`, and gives null when it works again. */
  faultChanged?(reason: string | null): void;
  /** It may have become ready. A link need not say so, since it is asked at every tick. */
  drained(): void;
  /** The board has sent these bytes, which last only for this call. */
  heard(bytes: Uint8Array): void;
}

/** One file or connection that carries records to boards. It never blocks. */
export interface Link {
  /** True when it has finished with the last batch's bytes and has no backlog. Read only once it is up. */
  readonly isReady: boolean;
  /** Only for a panel on this computer. */
  readonly panelStatus?: PanelStatus;
  /** Called only while `isReady`, except with a claim on TCP. */
  send(batch: Batch): void;
  /** True once all that was sent has left the line. Where this is absent, `isReady` says so. */
  hasDelivered?(): boolean | Promise<boolean>;
  /** Lets what was sent leave, for at most `waitMs`, then frees everything. A link that is down gets 0. */
  close(waitMs: number): Promise<void>;
}

/** Makes one attempt at a target. The events may come before it returns. */
export type Opener = (events: LinkEvents) => Link | undefined;

/** What a link may know of its bridge. A reload changes `wall` and `settings` under an open link. */
export interface LinkContext {
  wall: Wall;
  settings: OutputSettings;
  readonly notify: Notify;
  readonly relays: OwnRelays;
  readonly sendQueues: SendQueues;
  readonly busThreads: BusThreads;
  readonly hostNames: HostNames;
}

/** Waits until `isDone`, for at most `waitMs`. */
export async function waitUntil(isDone: () => boolean, waitMs: number): Promise<boolean> {
  const deadline = performance.now() + waitMs;
  while (!isDone() && performance.now() < deadline) await sleep(5);
  return isDone();
}
