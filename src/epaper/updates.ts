import { driverFor } from '../drive/driver.js';
import { levelsPerModule } from '../model/panel.js';
import type { WallState } from '../model/wall-state.js';
import { addModules, contentOf, type OutputModule } from '../stream/module-records.js';
import { Flag } from '../stream/record.js';
import type { RecordWriter } from '../stream/writer.js';
import type { EpaperDestination } from './destination.js';
import type { Step } from './history.js';
import type { Ledger } from './ledger.js';
import { StepPlanner, type PlannedStep } from './planner.js';

interface AssignedModule {
  readonly member: OutputModule;
  readonly planner: StepPlanner;
  /** The revision of the levels that it was last sent; 0 for none. */
  sent: number;
}

/** Writes the updates and pulses of one output's e-paper. Each module is paced by its own rest. */
export class EpaperUpdates {
  readonly #writer: RecordWriter;
  readonly #ledger: Ledger;
  #assigned: AssignedModule[];
  /** Modules that a reload took away between a balancing pulse and its update, which they still get. */
  #removed: AssignedModule[] = [];
  #levels: Uint8Array | undefined;

  /** The writer lasts through reloads, so it also identifies the output in a history's `assignment`. */
  constructor(
    members: readonly OutputModule[],
    writer: RecordWriter,
    ledger: Ledger,
    destination: EpaperDestination,
    earlier?: EpaperUpdates,
  ) {
    this.#writer = writer;
    this.#ledger = ledger;
    this.#assigned = members.map((member) => {
      const { panel, form, boardAddress } = member;
      const history = ledger.historyOf(member, destination);
      if (history.assignment?.output !== writer || history.assignment.boardAddress !== boardAddress)
        history.needsRedraw = true;
      history.assignment = { output: writer, boardAddress };
      return { member, planner: new StepPlanner(history, panel, form), sent: 0 };
    });
    if (!earlier) return;
    const boardAddresses = new Set(members.map(({ boardAddress }) => boardAddress));
    const staying = new Set(this.#assigned.map(({ planner }) => planner.history));
    this.#removed = [...earlier.#assigned, ...earlier.#removed].filter(
      ({ member, planner }) => !boardAddresses.has(member.boardAddress) && !staying.has(planner.history),
    );
    this.#pruneRemoved();
  }

  /** True while a module that has left the output still waits for its picture. */
  get owesRemoved(): boolean {
    this.#pruneRemoved();
    return this.#removed.length > 0;
  }

  /** Every module leaves the output. */
  removeAll(): void {
    this.#removed.push(...this.#assigned);
    this.#assigned = [];
  }

  /** The last steps were not sent after all. */
  takeBack(): void {
    this.#markAllUnsent();
  }

  redraw(): void {
    for (const { planner } of this.#assigned) planner.history.needsRedraw = true;
    this.#markAllUnsent();
  }

  doubtBetween(fromMs: number, toMs: number): void {
    for (const { planner } of this.#assigned) planner.history.doubtBetween(fromMs, toMs);
    if (this.#assigned.length > 0) void this.#ledger.save();
    this.#markAllUnsent();
  }

  /** What another bridge began at `untilMs` may be an update with a pulse as long as itself, and then needs its rest. */
  forgetCharge(untilMs: number): void {
    for (const { member, planner } of this.#assigned) {
      const { history } = planner;
      const busyMs = (2 * driverFor(member.panel).periodUs) / 1000 + member.panel.restMs;
      history.isUnknown = true;
      history.restEndsMs = Math.max(history.restEndsMs, untilMs + busyMs);
      history.revision++;
    }
    if (this.#assigned.length > 0) void this.#ledger.save();
  }

  owes(revisions: Uint32Array): boolean {
    return this.#assigned.some(({ member, sent }) => revisions[member.index] !== sent);
  }

  /** With `isLast`, a module gets only what it needs so as not to be left blank. `missed` counts skipped pictures. */
  add(state: WallState, isLast: boolean): { steps: Step[]; missed: number } {
    // Revisions start again with new levels, as when a console moves a module.
    if (state.levels !== this.#levels) this.#markAllUnsent();
    this.#levels = state.levels;
    const { nowMs, tick } = state;
    const conditions = { nowMs, isLast, isUnsaved: this.#ledger.fault !== undefined };
    const isFree = ({ history }: StepPlanner): boolean =>
      !state.updatesWait && (isLast ? !history.inFlight && history.isWiped : history.isRested(nowMs));
    const steps: Step[] = [];
    let missed = 0;
    for (const assigned of this.#assigned) {
      const { member, planner, sent } = assigned;
      const revision = state.revisions[member.index]!;
      const { isWiped, needsRedraw } = planner.history;
      if ((!isWiped && (revision === 0 || (revision === sent && !needsRedraw))) || !isFree(planner)) continue;
      const size = levelsPerModule(member.panel);
      const wanted = revision === 0 ? undefined : state.levels.subarray(member.index * size, (member.index + 1) * size);
      const planned = planner.next(wanted, conditions);
      if (planned) steps.push(this.#write(member, planned, tick));
      if (planned?.step.isPulse) continue;
      if (sent !== 0) missed = Math.max(missed, revision - sent - 1);
      assigned.sent = revision;
    }
    this.#pruneRemoved();
    for (const { member, planner } of this.#removed) {
      const planned = isFree(planner) && planner.history.isWiped ? planner.next(undefined, conditions) : undefined;
      if (planned) steps.push(this.#write(member, planned, tick));
    }
    return { steps, missed };
  }

  #markAllUnsent(): void {
    for (const assigned of this.#assigned) assigned.sent = 0;
  }

  #pruneRemoved(): void {
    this.#removed = this.#removed.filter(({ planner }) => {
      const { history } = planner;
      if (history.assignment?.output !== this.#writer) return false;
      if (history.isWiped || history.inFlight) return true;
      history.warning = undefined;
      return false;
    });
  }

  #write(member: OutputModule, { step, pulse, levels }: PlannedStep, tick: number): Step {
    if (pulse) {
      const { subframes, periodUs } = pulse;
      const content = { ...contentOf(member, 1, tick, Flag.upkeep | Flag.playOnce), subframes, periodUs };
      this.#writer.add(content, pulse.payloadBytes, (out, at) => pulse.encode(out, at));
    }
    if (levels) addModules(this.#writer, member, levels, tick, Flag.playOnce);
    return step;
  }
}
