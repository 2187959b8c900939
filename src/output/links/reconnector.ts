import { causeOf } from '../../common/errors.js';
import type { Link, LinkEvents, Opener } from './link.js';

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 1000;
/** How long a link must last before it counts as up, when the one before it opened and then failed. */
const CONFIRM_MS = 1500;

type Phase = 'opening' | 'unconfirmed' | 'up' | 'waiting' | 'closed';

/** `up` comes once a link is confirmed. */
interface ReconnectorEvents extends LinkEvents {
  /** A new link is open, and needs the descriptor and the whole picture. */
  opened(): void;
}

/**
 * Keeps a link to one target, trying again for ever. A full disk, a closed UDP port and a server that hangs up at
 * once all open well and fail on use, so such a target stays down until a link to it has lasted.
 */
export class Reconnector {
  readonly #open: Opener;
  readonly #events: ReconnectorEvents;
  #link: Link | undefined;
  #phase: Phase = 'opening';
  #failedInUse = false;
  #retryMs = FIRST_RETRY_MS;
  #timer: NodeJS.Timeout | undefined;

  constructor(open: Opener, events: ReconnectorEvents) {
    this.#open = open;
    this.#events = events;
    this.#attempt();
  }

  /** The link, while it is open. */
  get link(): Link | undefined {
    return this.#phase === 'up' || this.#phase === 'unconfirmed' ? this.#link : undefined;
  }

  get phase(): Phase {
    return this.#phase;
  }

  /** Cuts short the wait for the next attempt. */
  retryNow(): void {
    if (this.#phase !== 'waiting') return;
    clearTimeout(this.#timer);
    this.#attempt();
  }

  /** The link counts as up from now. */
  confirm(): void {
    if (this.#phase !== 'unconfirmed') return;
    clearTimeout(this.#timer);
    this.#phase = 'up';
    this.#retryMs = FIRST_RETRY_MS;
    this.#events.up();
  }

  async close(waitMs: number): Promise<void> {
    const wait = this.link ? waitMs : 0;
    clearTimeout(this.#timer);
    this.#phase = 'closed';
    await this.#link?.close(wait);
  }

  #attempt(): void {
    const attempt = { isOver: false };
    const down = (reason: string, isFailure = false): void => {
      if (attempt.isOver) return;
      attempt.isOver = true;
      if (this.#phase !== 'closed') this.#retryLater();
      // The last write of a file may fail while it closes.
      if (this.#phase !== 'closed' || isFailure) this.#events.down(reason, isFailure);
    };
    const up = (): void => {
      if (!attempt.isOver && this.#phase === 'opening') this.#opened();
    };
    const heard = (bytes: Uint8Array): void => {
      if (!attempt.isOver) this.#events.heard(bytes);
    };
    const faultChanged = (reason: string | null): void => this.#events.faultChanged?.(reason);
    this.#phase = 'opening';
    try {
      const link = this.#open({ up, down, heard, faultChanged, drained: () => this.#events.drained() });
      if (attempt.isOver) void link?.close(0);
      else this.#link = link;
    } catch (error) {
      down(causeOf(error));
    }
  }

  #opened(): void {
    this.#phase = 'unconfirmed';
    this.#events.opened();
    if (this.#failedInUse) this.#timer = setTimeout(() => this.confirm(), CONFIRM_MS);
    else this.confirm();
  }

  #retryLater(): void {
    this.#failedInUse = this.#phase !== 'opening';
    this.#phase = 'waiting';
    void this.#link?.close(0);
    this.#link = undefined;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#attempt(), this.#retryMs);
    this.#retryMs = Math.min(LONGEST_RETRY_MS, this.#retryMs * 2);
  }
}
