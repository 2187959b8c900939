import type { Origin } from '../model/status.js';
import type { Patchbay } from './patchbay.js';
import type { Sender, Universe } from './sources.js';

/** The demo's CID. It is fixed, so that a recording of the demo gives way as the demo did. */
export const DEMO_CID = Uint8Array.from(Buffer.from('e3d0b21d6e0a4d5c9a71de3000000001', 'hex'));

/** How long a stand-in's last picture waits for the real console's first, so that no black comes between. */
const LEFTOVER_MS = 1000;

/** The demo and recordings, which stand in for a console and give way to one. */
export class StandIns {
  /** True once any real console has been heard. The demo does not come back. */
  isDemoOver = false;

  readonly #patchbay: Patchbay;
  #leftovers = new Set<Universe>();
  #leftoversEndMs = Infinity;
  #hasPlayback = false;

  constructor(patchbay: Patchbay) {
    this.#patchbay = patchbay;
  }

  /** Whether levels of this origin are used. `isPatched`: they are for one of the wall's universes. */
  admit(origin: Origin, isPatched: boolean, nowMs: number): boolean {
    if (origin === 'demo') return !this.isDemoOver;
    if (origin === 'playback') {
      const isAdmitted = this.#patchbay.liveSenders === 0;
      this.#hasPlayback ||= isAdmitted;
      return isAdmitted;
    }
    if (!this.isDemoOver) this.#giveWay('demo', nowMs);
    this.isDemoOver = true;
    if (this.#hasPlayback && isPatched) {
      this.#giveWay('playback', nowMs);
      this.#hasPlayback = false;
    }
    return true;
  }

  /** Removes a stand-in's sources and leaves its picture up. Gives the universes that it was sending. */
  dismiss(origin: Origin): Universe[] {
    const sources = [...this.#patchbay.senders.values()].flatMap((sender) =>
      sender.origin === origin ? [...sender.sources] : [],
    );
    for (const source of sources) this.#patchbay.remove(source);
    return sources.map((source) => source.universe);
  }

  beforeFrame(sender: Sender): void {
    if (this.#leftoversEndMs !== Infinity && sender.sources.size > 0) this.#clearLeftovers();
  }

  advance(nowMs: number): void {
    if (nowMs >= this.#leftoversEndMs) this.#clearLeftovers();
  }

  #giveWay(origin: Origin, nowMs: number): void {
    for (const universe of this.dismiss(origin)) this.#leftovers.add(universe);
    if (this.#leftovers.size > 0) this.#leftoversEndMs = nowMs + LEFTOVER_MS;
  }

  #clearLeftovers(): void {
    const { universes, frame } = this.#patchbay;
    for (const universe of this.#leftovers) if (universes[universe.index] === universe) frame.forget(universe.index);
    this.#leftovers = new Set();
    this.#leftoversEndMs = Infinity;
  }
}
