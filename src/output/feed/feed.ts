import type { BatchWithSteps } from '../../epaper/delivery.js';
import type { EpaperDestination } from '../../epaper/destination.js';
import type { Step } from '../../epaper/history.js';
import { Ledger } from '../../epaper/ledger.js';
import { EpaperUpdates } from '../../epaper/updates.js';
import { isEpaper } from '../../model/panel.js';
import type { WallState } from '../../model/wall-state.js';
import type { Wall } from '../../model/wall.js';
import { descriptorPayload, type OutputModule } from '../../stream/module-records.js';
import { encodeQuestion, type Question } from '../../stream/question.js';
import { DESCRIPTOR_EVERY_MS, Kind, NO_MODULES } from '../../stream/record.js';
import { RecordWriter, type Batch } from '../../stream/writer.js';
import { outputModules, type RecordOptions } from '../targets/record-options.js';
import { ElectrowettingFeed } from './electrowetting.js';
import { FactoryEpaperFeed } from './factory-epaper.js';
import { PendingBlanks, type LitModule } from './pending-blanks.js';

interface FeedOptions extends RecordOptions {
  /** With this, the caller settles each batch's `steps`. Without it, each counts as arrived as soon as it is made. */
  readonly epaper?: { readonly ledger: Ledger; readonly destination: EpaperDestination };
}

const NO_STEPS: readonly Step[] = [];
const NOWHERE: EpaperDestination = { name: '', isRecording: true, isElsewhere: () => false };

/**
 * Decides what one output is sent. It is asked only when the output can take more, and answers from the newest
 * picture, so a slow output skips pictures and never gathers a backlog.
 */
export class Feed {
  /** The pictures that were replaced before this output could take them. */
  skipped = 0;

  readonly #wall: Wall;
  readonly #options: FeedOptions;
  readonly #writer: RecordWriter;
  readonly #members: readonly OutputModule[];
  readonly #blanks: PendingBlanks;
  readonly #ledger: Ledger;
  readonly #epaper: EpaperUpdates;
  #electrowetting: ElectrowettingFeed | undefined;
  #factory: FactoryEpaperFeed | undefined;
  #descriptor: Buffer | undefined;
  #descriptorDueMs = -Infinity;

  /** `earlier` is this output's feed under the profile before a reload. Record numbers and lit modules go on from it. */
  constructor(wall: Wall, options: FeedOptions, earlier?: Feed) {
    this.#wall = wall;
    this.#options = options;
    this.#writer = earlier ? earlier.#writer : new RecordWriter(options.maxRecordBytes);
    this.#ledger = options.epaper?.ledger ?? (earlier ? earlier.#ledger : new Ledger());
    this.#blanks = new PendingBlanks(options.repeatDescriptor ?? false);
    const members = (this.#members = outputModules(wall, options));
    const drivesEpaper = isEpaper(wall.panel.scheme);
    const destination = options.epaper?.destination ?? NOWHERE;
    const updated = drivesEpaper && !wall.panel.factory ? members : [];
    this.#epaper = new EpaperUpdates(updated, this.#writer, this.#ledger, destination, earlier && earlier.#epaper);
    if (!drivesEpaper && members.length > 0)
      this.#electrowetting = new ElectrowettingFeed(members, wall.fps, this.#writer, this.#blanks);
    if (wall.panel.factory) this.#factory = new FactoryEpaperFeed(members, this.#writer);
    if (earlier) this.adoptLit(earlier.takeLit());
  }

  /** True while a module that has left the output still waits for its blank or its last update. */
  get owesRemoved(): boolean {
    return this.#blanks.owesBlanks || this.#epaper.owesRemoved;
  }

  get lastNumber(): number {
    return this.#writer.lastNumber;
  }

  /** Hands over every module that its board may still be driving. */
  takeLit(): LitModule[] {
    return [...this.#blanks.takeAll(), ...(this.#electrowetting?.takeLit() ?? [])];
  }

  /** Takes on modules that were lit under an earlier profile, until they have data or have been blanked. */
  adoptLit(modules: readonly LitModule[]): void {
    if (modules.length === 0) return;
    const carried = new Set(this.#electrowetting ? this.#members.map(({ boardAddress }) => boardAddress) : []);
    for (const module of modules) {
      const isCarried = carried.has(module.boardAddress);
      // A picture from before the bridge restarted stays until the console is back.
      if (!module.isFromBefore || !isCarried) this.#blanks.keep(module, isCarried);
    }
    // Sending everything again cancels the blanks of those that have data.
    this.#electrowetting?.restart();
  }

  /** Every module leaves the output, and is sent only its blank or its last update. */
  removeAll(): void {
    const lit = this.takeLit();
    this.#electrowetting = this.#factory = undefined;
    this.#epaper.removeAll();
    this.adoptLit(lit);
  }

  /** A new file or connection, or a board that has started again: it is owed the descriptor and the whole picture. */
  restart(): void {
    this.repeatDescriptor();
    this.#electrowetting?.restart();
    this.#blanks.restart();
    this.#epaper.redraw();
  }

  /** The last batch was not sent, so its record numbers are free, and what it carried is owed again. */
  takeBack(batch: Batch): void {
    this.#writer.takeBack(batch);
    this.repeatDescriptor();
    this.#blanks.restart();
    this.#epaper.takeBack();
  }

  repeatDescriptor(): void {
    this.#descriptorDueMs = -Infinity;
  }

  /** The board may have missed the e-paper records that it was sent, or was playing, between these times. */
  doubtBetween(fromMs: number, toMs: number): void {
    this.#epaper.doubtBetween(fromMs, toMs);
    this.#factory?.restart();
  }

  /** Another bridge has driven the board's e-paper, perhaps until `untilMs`. */
  forgetCharge(untilMs: number): void {
    this.#epaper.forgetCharge(untilMs);
  }

  /** True while some module has not been sent its newest levels. */
  owes(revisions: Uint32Array): boolean {
    return (this.#electrowetting ?? this.#factory)?.owes(revisions) ?? this.#epaper.owes(revisions);
  }

  /** A question's record, numbered to follow the last batch. */
  ask(question: Question, tick: number): Buffer {
    return encodeQuestion(question, tick, this.#writer.takeNumber());
  }

  /** This tick's records. `isLast` marks the last before closing. `pausesEpaper` leaves out updates and pulses. */
  build(state: WallState, isLast = false, pausesEpaper = false): BatchWithSteps | undefined {
    if (state.nowMs >= this.#descriptorDueMs) this.#addDescriptor(state);
    if (this.#electrowetting) this.skipped += this.#electrowetting.add(state);
    if (this.#factory) this.skipped += this.#factory.add(state);
    const blanksAll = isLast && this.#wall.onExit === 'blank';
    if (blanksAll) this.#electrowetting?.blankUnsent();
    this.#blanks.add(this.#writer, state, blanksAll);
    const steps = this.#electrowetting || pausesEpaper ? NO_STEPS : this.#addUpdates(state, isLast);
    const batch = this.#writer.finish();
    return batch && { bytes: batch.bytes, ends: batch.ends, steps };
  }

  #addUpdates(state: WallState, isLast: boolean): readonly Step[] {
    const { steps, missed } = this.#epaper.add(state, isLast);
    this.skipped += missed;
    if (this.#options.epaper) return steps;
    for (const { history } of steps) history.settle('arrived');
    return NO_STEPS;
  }

  #addDescriptor({ tick, nowMs }: WallState): void {
    const json = (this.#descriptor ??= descriptorPayload(this.#wall, this.#members));
    const content = { ...NO_MODULES, kind: Kind.descriptor, tick, holdMs: this.#wall.holdMs };
    this.#writer.add(content, json.length, (out, at) => out.set(json, at));
    // A board that needs the descriptor may have missed the pictures too, and one that has them shows nothing twice.
    this.#factory?.restart();
    this.#descriptorDueMs = this.#options.repeatDescriptor ? nowMs + DESCRIPTOR_EVERY_MS : Infinity;
  }
}
