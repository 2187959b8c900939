import type { Merger } from './merger.js';
import type { SourceTable } from './source-table.js';
import type { Universe } from './sources.js';

/** How long the demo's last picture waits for a desk's first, so that no black comes between. */
const HAND_OVER_MS = 1000;

/** Lets the demo's packets in until a real desk is heard. */
export class DemoGate {
  /** True once any real desk has been heard. The demo does not come back. */
  isOver = false;

  readonly #merger: Merger;
  readonly #sourceTable: SourceTable;
  /** The universes that still have the demo's picture, and when they lose it at the latest. */
  #lit: Universe[] = [];
  #litUntilMs = Infinity;

  constructor(merger: Merger, sourceTable: SourceTable) {
    this.#sourceTable = sourceTable;
    this.#merger = merger;
  }

  /** Levels have come from a real desk. */
  noteDesk(nowMs: number): void {
    if (this.isOver) return;
    this.isOver = true;
    this.#lit = this.removeDemo();
    this.#litUntilMs = nowMs + HAND_OVER_MS + this.#merger.wall.input.priorityWaitMs;
  }

  /** Removes the demo's sources and leaves its picture up. Gives the universes that it was sending. */
  removeDemo(): Universe[] {
    const sources = [...this.#sourceTable.senders.values()].flatMap(({ isDemo, sources }) =>
      isDemo ? [...sources] : [],
    );
    for (const source of sources) this.#sourceTable.remove(source);
    return sources.map((source) => source.universe);
  }

  advance(nowMs: number): void {
    if (this.#lit.length === 0) return;
    const merger = this.#merger;
    if (nowMs < this.#litUntilMs && merger.universes.every(({ winners }) => winners.length === 0)) return;
    for (const universe of this.#lit.splice(0)) {
      if (merger.universes[universe.index] !== universe) continue;
      merger.frame.forget(universe.index);
      merger.merge(universe, nowMs);
    }
  }
}
