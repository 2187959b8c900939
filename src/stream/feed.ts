import { isEpaper } from '../model/panel.js';
import type { Wall } from '../model/wall.js';
import { describeWall } from './descriptor.js';
import { Leftovers, type LitModule } from './leftovers.js';
import type { Member, RecordForm, WallState } from './module-records.js';
import { PaperHistories, type PaperPlace, type Step } from './paper/history.js';
import { Updates } from './paper/updates.js';
import { Pictures } from './pictures.js';
import { Kind, NO_MODULES } from './record.js';
import { RecordWriter, type Batch } from './writer.js';

export type { WallState };

export interface FeedOptions extends Omit<RecordForm, 'holdMs'> {
  /** The addresses on this output, rising; all of the wall's by default. */
  readonly addresses?: readonly number[];
  /** For each of `addresses`, its number in records; the same by default. */
  readonly wires?: readonly number[];
  readonly maxRecordBytes?: number;
  /** For lines on which a board can join unseen, and records can be lost unseen. */
  readonly repeatDescriptor?: boolean;
  /** With this, the caller settles each batch's `steps`. Without it, e-paper's records arrive as they are made. */
  readonly paper?: { readonly histories: PaperHistories; readonly place: PaperPlace };
}

export interface FedBatch extends Batch {
  /** The e-paper updates and pulses among its records. */
  readonly steps: readonly Step[];
}

export const DESCRIPTOR_EVERY_MS = 10_000;

const NO_STEPS: readonly Step[] = [];
const NOWHERE: PaperPlace = { name: '', isRecording: true, isElsewhere: () => false };

const positionsByWall = new WeakMap<Wall['modules'], Map<number, number>>();

/** Each address's position in the wall. It is made once, so that a wall's many outputs do not each go through it. */
export function positionsOf({ modules }: Wall): ReadonlyMap<number, number> {
  if (!positionsByWall.has(modules))
    positionsByWall.set(modules, new Map(modules.map(({ address }, index) => [address, index])));
  return positionsByWall.get(modules)!;
}

function membersOf(wall: Wall, { addresses, wires, format, lut }: FeedOptions): Member[] {
  const form = { format, lut, holdMs: wall.holdMs };
  const positions = positionsOf(wall);
  return (addresses ?? [...positions.keys()]).flatMap((address, at) => {
    const index = positions.get(address);
    if (index === undefined) return [];
    return { index, address, wire: wires?.[at] ?? address, panel: wall.modules[index]!.panel, form };
  });
}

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
