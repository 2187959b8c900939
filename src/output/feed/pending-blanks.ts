import { UNIVERSE_WAIT_MS } from '../../model/wall.js';
import { levelsPerModule } from '../../model/panel.js';
import type { WallState } from '../../model/wall-state.js';
import { addModules, type AddressedModule } from '../../stream/module-records.js';
import type { RecordWriter } from '../../stream/writer.js';

const REFRESH_MS = 500;
/** Nothing follows a blank to replace a lost one, so a lossy link is sent it this many times. */
const LOSSY_BLANKS = 3;

/** An electrowetting module that a board may still be driving. */
export interface LitModule extends AddressedModule {
  /** What it was last sent; undefined once that was a blank. */
  readonly levels: Uint8Array | undefined;
  /** This run has sent it nothing, but an earlier one may have left it lit. */
  readonly isFromBefore?: boolean;
  /** Since when it has had no data. */
  readonly sinceMs?: number;
}

interface PendingBlank {
  module: LitModule;
  /** The output still carries it, so data may yet come. */
  readonly isAwaited: boolean;
  dueMs: number;
  blanksOwed: number;
}

/**
 * Lit modules that a reload has left without data. One that has left the output is blanked. One whose channels have
 * moved keeps its picture for as long as a module waits for its universes, and is then blanked too.
 */
export class PendingBlanks {
  readonly #byAddress = new Map<number, PendingBlank>();
  readonly #blanks: number;

  constructor(isLossy: boolean) {
    this.#blanks = isLossy ? LOSSY_BLANKS : 1;
  }

  /** True while some module has not been sent its blank. */
  get owesBlanks(): boolean {
    return [...this.#byAddress.values()].some(({ blanksOwed }) => blanksOwed > 0);
  }

  keep(module: LitModule, isAwaited: boolean): void {
    this.#byAddress.set(module.boardAddress, { module, isAwaited, dueMs: -Infinity, blanksOwed: this.#blanks });
  }

  /** The module has data again. */
  release(boardAddress: number): void {
    this.#byAddress.delete(boardAddress);
  }

  takeAll(): LitModule[] {
    const modules = [...this.#byAddress.values()].map(({ module }) => module);
    this.#byAddress.clear();
    return modules;
  }

  /** The last link may have lost a blank. */
  restart(): void {
    for (const { module, isAwaited } of this.#byAddress.values()) this.keep(module, isAwaited);
  }

  add(writer: RecordWriter, { tick, nowMs }: WallState, blanksAll: boolean): void {
    for (const pending of this.#byAddress.values()) {
      if (pending.blanksOwed === 0) continue;
      const { levels, sinceMs = nowMs, panel } = pending.module;
      const isHeld = levels && pending.isAwaited && !blanksAll && nowMs - sinceMs < UNIVERSE_WAIT_MS;
      if (isHeld && nowMs < pending.dueMs) continue;
      pending.module = { ...pending.module, sinceMs, levels: isHeld ? levels : undefined };
      pending.dueMs = nowMs + REFRESH_MS;
      if (!isHeld) pending.blanksOwed--;
      const sent = pending.module.levels ?? new Uint8Array(levelsPerModule(panel));
      addModules(writer, pending.module, sent, tick);
    }
  }
}
