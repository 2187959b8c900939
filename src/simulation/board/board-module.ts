import { UNDRIVEN, type Panel } from '../../model/panel.js';
import { Flag } from '../../stream/record.js';
import type { ModuleRecord } from './module-record.js';

/** A board has only so much memory. The bridge never has more than a few waiting. */
const MAX_WAITING = 16;

/** What a module's pixels are being given. */
export type Activity = 'off' | 'picture' | 'once' | 'upkeep';

/** One module of the virtual board: the record that it repeats, and those that it plays once. */
export class BoardModule {
  readonly #isEpaperPanel: boolean;
  #repeated: ModuleRecord | undefined;
  #repeatedAtMs = 0;
  #holdEndsMs = Infinity;
  /** The first is playing. */
  readonly #once: ModuleRecord[] = [];
  #onceEndsMs = 0;
  /** E-paper: the picture so far, and the updates since that have not been read into it. */
  #kept: Uint8Array | undefined;
  #unread: ModuleRecord[] = [];

  constructor(isEpaperPanel: boolean) {
    this.#isEpaperPanel = isEpaperPanel;
  }

  get activity(): Activity {
    const playing = this.#once[0];
    if (playing) return playing.has(Flag.upkeep) ? 'upkeep' : 'once';
    return this.#repeated ? 'picture' : 'off';
  }

  /** When `advance` next has something to do. */
  get dueMs(): number {
    return Math.min(this.#holdEndsMs, this.#once.length > 0 ? this.#onceEndsMs : Infinity);
  }

  /** False if there is no room for it. */
  take(record: ModuleRecord, nowMs: number, panel: Panel | undefined): boolean {
    if (!record.has(Flag.playOnce)) {
      const { holdMs } = record.header;
      this.#repeated = record;
      this.#repeatedAtMs = nowMs;
      this.#holdEndsMs = holdMs === 0 ? Infinity : nowMs + holdMs;
      this.#mark(record, panel);
      return true;
    }
    if (this.#once.length > MAX_WAITING) return false;
    if (this.#once.push(record) === 1) this.#play(record, nowMs, panel);
    return true;
  }

  holdAtLeast(holdMs: number): void {
    this.#holdEndsMs = Math.max(this.#holdEndsMs, this.#repeatedAtMs + holdMs);
  }

  /** True if `hold` has just run out. */
  advance(nowMs: number, panel: Panel | undefined): boolean {
    this.playUntil(nowMs, panel);
    if (nowMs < this.#holdEndsMs) return false;
    this.#repeated = undefined;
    this.#holdEndsMs = Infinity;
    return true;
  }

  playUntil(nowMs: number, panel: Panel | undefined): void {
    while (this.#once.length > 0 && nowMs >= this.#onceEndsMs) {
      this.#once.shift();
      if (this.#once[0]) this.#play(this.#once[0], this.#onceEndsMs, panel);
    }
  }

  /** A reset is over before the oil moves far, so it does not count as a picture. */
  levels(panel: Panel | undefined): Uint8Array | undefined {
    if (!this.#isEpaperPanel) return (this.activity === 'once' ? this.#once[0] : this.#repeated)?.levels(panel);
    this.#read(panel);
    return this.#kept;
  }

  #play(record: ModuleRecord, startMs: number, panel: Panel | undefined): void {
    this.#onceEndsMs = startMs + record.header.periodUs / 1000;
    this.#mark(record, panel);
  }

  #mark(record: ModuleRecord, panel: Panel | undefined): void {
    if (!this.#isEpaperPanel || record.has(Flag.upkeep)) return;
    if (this.#unread.push(record) > MAX_WAITING) this.#unread.shift();
    this.#read(panel);
  }

  /** Waveforms mean nothing until a descriptor has given the panel. */
  #read(panel: Panel | undefined): void {
    if (!panel) return;
    for (const record of this.#unread) {
      const kept = this.#kept;
      const levels = record.levels(panel);
      if (levels) this.#kept = kept ? levels.map((level, at) => (level === UNDRIVEN ? kept[at]! : level)) : levels;
    }
    this.#unread = [];
  }
}
