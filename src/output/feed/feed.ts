import type { FedBatch } from '../../epaper/delivery.js';
import type { PaperPlace } from '../../epaper/destination.js';
import { isEpaper } from '../../model/panel.js';
import type { WallState } from '../../model/wall-state.js';
import type { Wall } from '../../model/wall.js';
import { describeWall } from '../../stream/descriptor.js';
import { membersOf, type RecordOptions } from '../targets/record-options.js';
import { Leftovers, type LitModule } from './pending-blanks.js';
import type { Member } from '../../stream/module-records.js';
import { PaperHistories, type Step } from '../../epaper/history.js';
import { Updates } from '../../epaper/updates.js';
import { Pictures } from './electrowetting.js';
import { DESCRIPTOR_EVERY_MS, Kind, NO_MODULES } from '../../stream/record.js';
import { RecordWriter } from '../../stream/writer.js';

export interface FeedOptions extends RecordOptions {
  /** With this, the caller settles each batch's `steps`. Without it, e-paper's records arrive as they are made. */
  readonly paper?: { readonly histories: PaperHistories; readonly place: PaperPlace };
}

const NO_STEPS: readonly Step[] = [];
const NOWHERE: PaperPlace = { name: '', isRecording: true, isElsewhere: () => false };

/**
 * Decides what one output is sent. It is asked only when the output can take more, and answers from the newest
 * picture, so a slow output skips pictures and never gathers a backlog.
 */
export class Feed {
  /** Pictures that were replaced before this output could take them. */
  skipped = 0;

  readonly #wall: Wall;
  readonly #options: FeedOptions;
  readonly #writer: RecordWriter;
  readonly #members: readonly Member[];
  readonly #leftovers: Leftovers;
  readonly #histories: PaperHistories;
  readonly #updates: Updates;
  #pictures: Pictures | undefined;
  #descriptor: Buffer | undefined;
  #descriptorDueMs = -Infinity;

  /** `earlier` is this output's feed under the profile before a reload. Record numbers and lit modules go on from it. */
  constructor(wall: Wall, options: FeedOptions, earlier?: Feed) {
    this.#wall = wall;
    this.#options = options;
    this.#writer = earlier ? earlier.#writer : new RecordWriter(options.maxRecordBytes);
    this.#histories = options.paper?.histories ?? (earlier ? earlier.#histories : new PaperHistories());
    this.#leftovers = new Leftovers(options.repeatDescriptor ?? false);
    const members = (this.#members = membersOf(wall, options));
    const isPaper = isEpaper(wall.panel.scheme);
    const place = options.paper?.place ?? NOWHERE;
    this.#updates = new Updates(
      isPaper ? members : [],
      this.#writer,
      this.#histories,
      place,
      earlier && earlier.#updates,
    );
    if (!isPaper && members.length > 0) this.#pictures = new Pictures(members, wall.fps, this.#writer, this.#leftovers);
    if (earlier) this.lookAfter(earlier.takeLit());
  }

  /** True while a module that has left the output still waits for its blank or its last update. */
  get owesDeparted(): boolean {
    return this.#leftovers.owesBlanks || this.#updates.hasDeparted;
  }

  /** Hands over every module that its board may still be driving. */
  takeLit(): LitModule[] {
    return [...this.#leftovers.takeAll(), ...(this.#pictures?.takeLit() ?? [])];
  }

  /** Takes on modules that were lit under an earlier profile, until they have data or have been blanked. */
  lookAfter(modules: readonly LitModule[]): void {
    const wires = new Set(this.#pictures && modules.length > 0 ? this.#members.map(({ wire }) => wire) : []);
    for (const module of modules) {
      // A picture that has outlasted a restart stays until the desk is back.
      if (!module.isFromBefore || !wires.has(module.wire)) this.#leftovers.keep(module, wires.has(module.wire));
    }
    // Those that have data are released when they are next sent.
    if (modules.length > 0) this.#pictures?.restart();
  }

  /** Every module leaves the output, and gets only what `owesDeparted` stands for. */
  dismiss(): void {
    const lit = this.takeLit();
    this.#pictures = undefined;
    this.#updates.dismiss();
    this.lookAfter(lit);
  }

  /** A new file or connection, or a board that has started again: it is owed the descriptor and the whole picture. */
  restart(): void {
    this.repeatDescriptor();
    this.#pictures?.restart();
    this.#leftovers.restart();
    this.#updates.redraw();
  }

  repeatDescriptor(): void {
    this.#descriptorDueMs = -Infinity;
  }

  /** The board may have missed the e-paper records that it was sent, or was playing, between these times. */
  doubtBetween(fromMs: number, toMs: number): void {
    this.#updates.doubtBetween(fromMs, toMs);
  }

  /** True while some module has not been sent its newest levels. */
  owes(revisions: Uint32Array): boolean {
    return this.#pictures?.owes(revisions) ?? this.#updates.owes(revisions);
  }

  /** This tick's records. `isLast` marks the parting one. With `holdsPaper`, no update or pulse is spent on it. */
  build(state: WallState, isLast = false, holdsPaper = false): FedBatch | undefined {
    if (state.nowMs >= this.#descriptorDueMs) this.#addDescriptor(state);
    if (this.#pictures) this.skipped += this.#pictures.add(state);
    const blanksAll = isLast && this.#wall.onExit === 'blank';
    if (blanksAll) this.#pictures?.abandonUnsent();
    if (!this.#leftovers.isEmpty) this.#leftovers.add(this.#writer, state, blanksAll);
    const steps = this.#pictures || holdsPaper ? NO_STEPS : this.#addUpdates(state, isLast);
    const batch = this.#writer.finish();
    return batch && { bytes: batch.bytes, ends: batch.ends, steps };
  }

  #addUpdates(state: WallState, isLast: boolean): readonly Step[] {
    const { steps, missed } = this.#updates.add(state, isLast);
    this.skipped += missed;
    if (this.#options.paper) return steps;
    for (const { history } of steps) history.settle('arrived');
    return NO_STEPS;
  }

  #addDescriptor({ tick, nowMs }: WallState): void {
    const wall = this.#wall;
    const placed = ({ index, wire }: Member): Wall['modules'][number] => {
      const module = wall.modules[index]!;
      return module.address === wire ? module : { ...module, address: wire };
    };
    const json = (this.#descriptor ??= Buffer.from(JSON.stringify(describeWall(wall, this.#members.map(placed)))));
    const content = { ...NO_MODULES, kind: Kind.descriptor, tick, holdMs: wall.holdMs };
    this.#writer.add(content, json.length, (out, at) => out.set(json, at));
    this.#descriptorDueMs = this.#options.repeatDescriptor ? nowMs + DESCRIPTOR_EVERY_MS : Infinity;
  }
}
