import type { Protocol } from '../../model/status.js';

/** Sync that has been missing for this long no longer counts. For DDP it is the push flag. */
const LAPSE_MS: Readonly<Record<Protocol, number>> = { artnet: 4000, sacn: 2500, ddp: 1000 };

/** A stream of sync packets, which may stop and start. */
export class SyncSignal {
  readonly #lapseMs: number;
  #sinceMs = Infinity;
  #heardMs = -Infinity;

  constructor(protocol: Protocol) {
    this.#lapseMs = LAPSE_MS[protocol];
  }

  hear(nowMs: number): void {
    if (!this.isAliveAt(nowMs)) this.#sinceMs = nowMs;
    this.#heardMs = nowMs;
  }

  stop(): void {
    this.#heardMs = -Infinity;
  }

  isAliveAt(ms: number): boolean {
    return ms >= this.#sinceMs && ms - this.#heardMs < this.#lapseMs;
  }
}
