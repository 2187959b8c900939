import { driverFor } from '../../drive/driver.js';
import { encodeReset } from '../../drive/reset.js';
import { levelsPerModule } from '../../model/panel.js';
import type { WallState } from '../../model/wall-state.js';
import { addModules, contentOf, moduleBytes, type OutputModule } from '../../stream/module-records.js';
import { Flag, GROUPED_PAYLOAD_BYTES, OVERHEAD_BYTES } from '../../stream/record.js';
import type { RecordWriter } from '../../stream/writer.js';
import type { PendingBlanks, LitModule } from './pending-blanks.js';

const RESERVED_BYTES = 32 * 1024 * 1024;

/** A board with `hold: forever` may still be driving what an earlier run sent. */
const [DARK, LIT, LIT_BEFORE] = [0, 1, 2];

/** The ticks after which an unchanged module is sent again: under a second, so that a late tick does not pass it. */
const refreshTicks = (fps: number): number => Math.max(1, Math.floor(fps * 0.8));

/** The electrowetting modules of one output, of which there is at least one. Its tables go by their position in `members`. */
export class ElectrowettingFeed {
  readonly #members: readonly OutputModule[];
  readonly #writer: RecordWriter;
  readonly #blanks: PendingBlanks;
  readonly #refreshTicks: number;
  readonly #levelBytes: number;
  readonly #moduleBytes: number;
  readonly #perRecord: number;
  readonly #indexes: Uint32Array;
  /** 1 for a module that can share a record with the one before it. */
  readonly #follows: Uint8Array;
  /** 0 while the module must be sent again. */
  readonly #sentRevisions: Uint32Array;
  readonly #sentTicks: Float64Array;
  readonly #states: Uint8Array;
  /** The first position and the module count of each record of a tick. */
  readonly #runs: Uint32Array;
  /** By position in the wall, for the modules that have resets. */
  readonly #resetPositions = new Map<number, number>();
  #levels: Uint8Array = new Uint8Array();

  constructor(members: readonly OutputModule[], fps: number, writer: RecordWriter, blanks: PendingBlanks) {
    const first = members[0]!;
    this.#members = members;
    this.#writer = writer;
    this.#blanks = blanks;
    this.#refreshTicks = refreshTicks(fps);
    this.#levelBytes = levelsPerModule(first.panel);
    this.#moduleBytes = moduleBytes(first);
    this.#perRecord = Math.max(1, Math.floor(Math.min(GROUPED_PAYLOAD_BYTES, writer.maxPayload) / this.#moduleBytes));
    this.#indexes = new Uint32Array(members.length);
    this.#follows = new Uint8Array(members.length);
    this.#sentRevisions = new Uint32Array(members.length);
    this.#sentTicks = new Float64Array(members.length);
    this.#states = new Uint8Array(members.length).fill(first.form.holdMs === 0 ? LIT_BEFORE : DARK);
    this.#runs = new Uint32Array(members.length * 2);
    members.forEach(({ index, boardAddress, panel, form }, at) => {
      const before = members[at - 1];
      const isNext = before?.index === index - 1 && before.boardAddress === boardAddress - 1;
      this.#indexes[at] = index;
      this.#follows[at] = Number(isNext && driverFor(before.panel) === driverFor(panel));
      if (panel.reset && form.format === 'drive') this.#resetPositions.set(index, at);
    });
    writer.reserve(Math.min(RESERVED_BYTES, members.length * this.#moduleBytes));
  }

  /** Hands over the modules that may be lit. */
  takeLit(): LitModule[] {
    return [...this.#members.keys()].filter((at) => this.#states[at] !== DARK).map((at) => this.#takeOne(at));
  }

  /** Queues blanks for the modules that only an earlier run can have lit. */
  blankUnsent(): void {
    for (const [at, state] of this.#states.entries())
      if (state === LIT_BEFORE) this.#blanks.keep(this.#takeOne(at), false);
  }

  restart(): void {
    this.#sentRevisions.fill(0);
  }

  owes(revisions: Uint32Array): boolean {
    return this.#indexes.some((index, at) => revisions[index] !== this.#sentRevisions[at]);
  }

  /** Adds the modules that have changed or are due again, then the resets. Gives the count of pictures skipped. */
  add(state: WallState): number {
    const { revisions, levels, tick } = state;
    const indexes = this.#indexes;
    const sentRevisions = this.#sentRevisions;
    const sentTicks = this.#sentTicks;
    const runs = this.#runs;
    const refreshBefore = tick - this.#refreshTicks;
    let end = 0;
    let previous = -2;
    let due = 0;
    let missed = 0;
    for (let at = 0; at < indexes.length; at++) {
      const revision = revisions[indexes[at]!]!;
      const sent = sentRevisions[at]!;
      if (revision === 0) {
        if (this.#states[at] === LIT) this.#blanks.keep(this.#takeOne(at), true);
        continue;
      }
      if (revision === sent && sentTicks[at]! > refreshBefore) continue;
      if (sent === 0) {
        this.#states[at] = LIT;
        this.#blanks.release(this.#members[at]!.boardAddress);
      } else if (revision - sent - 1 > missed) {
        missed = revision - sent - 1;
      }
      sentRevisions[at] = revision;
      sentTicks[at] = tick;
      due++;
      if (at === previous + 1 && this.#follows[at] && runs[end - 1]! < this.#perRecord) {
        runs[end - 1]!++;
      } else {
        runs[end++] = at;
        runs[end++] = 1;
      }
      previous = at;
    }
    this.#levels = levels;
    this.#writer.reserve(due * this.#moduleBytes + (end / 2) * OVERHEAD_BYTES);
    for (let run = 0; run < end; run += 2)
      addModules(this.#writer, this.#members[runs[run]!]!, this.#levelsOf(runs[run]!, runs[run + 1]), tick);
    if (this.#resetPositions.size > 0) for (const index of state.resets) this.#addReset(index, tick);
    return missed;
  }

  #levelsOf(at: number, count = 1): Uint8Array {
    const from = this.#indexes[at]! * this.#levelBytes;
    return this.#levels.subarray(from, from + count * this.#levelBytes);
  }

  #takeOne(at: number): LitModule {
    const { boardAddress, panel, form } = this.#members[at]!;
    const isFromBefore = this.#states[at] === LIT_BEFORE;
    this.#states[at] = DARK;
    this.#sentRevisions[at] = 0;
    return { boardAddress, panel, form, levels: isFromBefore ? undefined : this.#levelsOf(at), isFromBefore };
  }

  #addReset(index: number, tick: number): void {
    const at = this.#resetPositions.get(index);
    if (at === undefined || this.#sentRevisions[at] === 0) return;
    const levels = this.#levelsOf(at);
    if (!levels.some(Boolean)) return;
    const member = this.#members[at]!;
    const reset = member.panel.reset!;
    const periodUs = Math.round((reset.offMs + reset.fullMs) * 1000);
    const content = { ...contentOf(member, 1, tick, Flag.upkeep | Flag.playOnce), periodUs };
    this.#writer.add(content, this.#moduleBytes, (out, to) => encodeReset(member.panel, reset, levels, out, to));
  }
}
