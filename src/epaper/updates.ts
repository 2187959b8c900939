import { levelsPerModule } from '../model/panel.js';
import type { WallState } from '../model/wall-state.js';
import { addModules, contentOf, type Member } from '../stream/module-records.js';
import { Flag } from '../stream/record.js';
import type { RecordWriter } from '../stream/writer.js';
import type { PaperPlace } from './destination.js';
import type { PaperHistories, Step } from './history.js';
import { PaperModule, type Move } from './planner.js';

interface Tenant {
  readonly member: Member;
  readonly module: PaperModule;
  /** The revision of the levels that it was last sent; 0 for none. */
  sent: number;
}

/** The e-paper of one output. Each module runs by itself. */
export class Updates {
  readonly #writer: RecordWriter;
  readonly #histories: PaperHistories;
  #tenants: Tenant[];
  /** Modules that a reload took away between a balancing pulse and its update, which they still get. */
  #departed: Tenant[] = [];
  #levels: Uint8Array | undefined;

  /** The writer lasts as long as the output does, so it also stands for the output. */
  constructor(
    members: readonly Member[],
    writer: RecordWriter,
    histories: PaperHistories,
    place: PaperPlace,
    earlier?: Updates,
  ) {
    this.#writer = writer;
    this.#histories = histories;
    this.#tenants = members.map((member) => {
      const { panel, form, wire } = member;
      const history = histories.historyOf(member, place);
      if (history.holder?.output !== writer || history.holder.wire !== wire) history.needsRedraw = true;
      history.holder = { output: writer, wire };
      return { member, module: new PaperModule(history, panel, form), sent: 0 };
    });
    if (!earlier) return;
    const wires = new Set(members.map(({ wire }) => wire));
    const staying = new Set(this.#tenants.map(({ module }) => module.history));
    this.#departed = [...earlier.#tenants, ...earlier.#departed].filter(
      ({ member, module }) => !wires.has(member.wire) && !staying.has(module.history),
    );
    this.#forgetDeparted();
  }

  /** True while a module that has left the output still waits for its picture. */
  get hasDeparted(): boolean {
    this.#forgetDeparted();
    return this.#departed.length > 0;
  }

  /** Every module leaves the output. */
  dismiss(): void {
    this.#departed.push(...this.#tenants);
    this.#tenants = [];
  }

  redraw(): void {
    for (const { module } of this.#tenants) module.history.needsRedraw = true;
    this.#oweAll();
  }

  doubtBetween(fromMs: number, toMs: number): void {
    for (const { module } of this.#tenants) module.history.doubtBetween(fromMs, toMs);
    this.#oweAll();
  }

  owes(revisions: Uint32Array): boolean {
    return this.#tenants.some(({ member, sent }) => revisions[member.index] !== sent);
  }

  /** With `isLast`, a module gets only what it needs so as not to be left blank. `missed` counts skipped pictures. */
  add(state: WallState, isLast: boolean): { steps: Step[]; missed: number } {
    // Revisions start again with new levels, as when a desk moves a module.
    if (state.levels !== this.#levels) this.#oweAll();
    this.#levels = state.levels;
    const { nowMs, tick } = state;
    const occasion = { nowMs, isLast, isUnsaved: this.#histories.isUnsaved };
    const isFree = ({ history }: PaperModule): boolean =>
      !history.underway && (isLast ? history.isWiped : nowMs >= history.restEndsMs);
    const steps: Step[] = [];
    let missed = 0;
    for (const tenant of this.#tenants) {
      const { member, module, sent } = tenant;
      const revision = state.revisions[member.index]!;
      const { isWiped, needsRedraw } = module.history;
      if ((!isWiped && (revision === 0 || (revision === sent && !needsRedraw))) || !isFree(module)) continue;
      const size = levelsPerModule(member.panel);
      const wanted = revision === 0 ? undefined : state.levels.subarray(member.index * size, (member.index + 1) * size);
      const move = module.next(wanted, occasion);
      if (move) steps.push(this.#write(member, move, tick));
      if (move && 'pulse' in move) continue;
      if (sent !== 0) missed = Math.max(missed, revision - sent - 1);
      tenant.sent = revision;
    }
    this.#forgetDeparted();
    for (const { member, module } of this.#departed) {
      const move = isFree(module) && module.history.isWiped ? module.next(undefined, occasion) : undefined;
      if (move) steps.push(this.#write(member, move, tick));
    }
    return { steps, missed };
  }

  #oweAll(): void {
    for (const tenant of this.#tenants) tenant.sent = 0;
  }

  #forgetDeparted(): void {
    this.#departed = this.#departed.filter(({ module }) => {
      const { holder, isWiped, underway } = module.history;
      return holder?.output === this.#writer && (isWiped || underway !== undefined);
    });
  }

  #write(member: Member, move: Move, tick: number): Step {
    if ('levels' in move) {
      addModules(this.#writer, member, move.levels, tick, Flag.playOnce);
    } else {
      const { pulse } = move;
      const { subframes, periodUs } = pulse;
      const content = { ...contentOf(member, 1, tick, Flag.upkeep | Flag.playOnce), subframes, periodUs };
      this.#writer.add(content, pulse.payloadBytes, (out, at) => pulse.encode(out, at));
    }
    return move.step;
  }
}
