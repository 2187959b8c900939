import type { Origin } from '../../model/status.js';
import { LOSS_MS } from './desk.js';
import type { Merger } from './merger.js';
import type { SourceTable } from './source-table.js';
import type { Universe } from './sources.js';

/** The demo's CID. It is fixed, so that a recording of the demo gives way as the demo did. */
export const DEMO_CID = Uint8Array.from(Buffer.from('e3d0b21d6e0a4d5c9a71de3000000001', 'hex'));

/** How long one side's last picture waits for the other's first, so that no black comes between. */
const LEFTOVER_MS = 1000;
/** A source that is there when a recording starts is heard within this time, even if its levels are not changing. */
const OPENING_MS = 1000;

/** The demo and recordings, which stand in for a console and give way to one. */
export class StandIns {
  /** True once any real console has been heard. The demo does not come back. */
  isDemoOver = false;

  readonly #merger: Merger;
  readonly #sourceTable: SourceTable;
  readonly #leftovers = new Set<Universe>();
  #leftoversEndMs = Infinity;
  #hasPlayback = false;
  #playbackRefusedMs = -Infinity;

  constructor(merger: Merger, sourceTable: SourceTable) {
    this.#sourceTable = sourceTable;
    this.#merger = merger;
  }

  /** Whether levels of this origin are used. `isPatched`: they are for one of the wall's universes. */
  admit(origin: Origin, isPatched: boolean, nowMs: number): boolean {
    if (origin === 'demo') return !this.isDemoOver;
    if (origin === 'playback') {
      const isAdmitted = this.#sourceTable.liveSenders === 0;
      this.#hasPlayback ||= isAdmitted;
      if (!isAdmitted) this.#playbackRefusedMs = nowMs;
      return isAdmitted;
    }
    if (!this.isDemoOver) this.#leave(this.dismiss('demo'), nowMs);
    this.isDemoOver = true;
    if (this.#hasPlayback && isPatched) {
      const universes = this.dismiss('playback');
      for (const universe of universes) universe.wasLeft = true;
      this.#leave(universes, nowMs);
      this.#hasPlayback = false;
    }
    return true;
  }

  /** Removes a stand-in's sources and leaves its picture up. Gives the universes that it was sending. */
  dismiss(origin: Origin): Universe[] {
    const sources = [...this.#sourceTable.senders.values()].flatMap((sender) =>
      sender.origin === origin ? [...sender.sources] : [],
    );
    for (const source of sources) this.#sourceTable.remove(source);
    return sources.map((source) => source.universe);
  }

  /**
   * A recording that began at `startMs` starts again. The sources that it opens with stay, so that a backup is not
   * shown before its main, and their sequence numbers begin afresh.
   */
  rewind(startMs: number): void {
    for (const sender of this.#sourceTable.senders.values()) {
      if (sender.origin !== 'playback') continue;
      sender.syncAddress = 0;
      for (const source of sender.sources) {
        source.sequence.restart();
        source.prioritySequence = -1;
        if (source.firstMs > startMs + OPENING_MS) this.#sourceTable.remove(source);
      }
    }
  }

  /** True if a recording is waiting to follow a console that has gone. The universe is then blanked only after it. */
  covers(universe: Universe, nowMs: number): boolean {
    if (nowMs - this.#playbackRefusedMs >= LOSS_MS.sacn) return false;
    this.#leave([universe], nowMs);
    return true;
  }

  advance(nowMs: number): void {
    if (this.#leftovers.size === 0) return;
    const merger = this.#merger;
    if (nowMs < this.#leftoversEndMs && merger.universes.every(({ winners }) => winners.length === 0)) return;
    for (const universe of this.#leftovers) {
      if (merger.universes[universe.index] !== universe) continue;
      merger.frame.forget(universe.index);
      merger.merge(universe, nowMs);
    }
    this.#leftovers.clear();
  }

  #leave(universes: readonly Universe[], nowMs: number): void {
    for (const universe of universes) this.#leftovers.add(universe);
    this.#leftoversEndMs = nowMs + LEFTOVER_MS + this.#merger.wall.input.priorityWaitMs;
  }
}
