import { driverFor, type Driver } from '../drive/driver.js';
import { encodeReset } from '../drive/reset.js';
import { isEpaper, levelsPerModule } from '../../model/panel.js';
import type { Wall } from '../../model/wall.js';
import { describeWall } from './descriptor.js';
import { PaperModule, type Moment } from './paper-module.js';
import { planeCrcFor } from './plane-crc.js';
import { Flag, Kind, OVERHEAD_BYTES, type RecordContent } from './record.js';
import { RecordWriter, type Batch } from './writer.js';

export interface FeedOptions {
  /** The addresses on this output; all of the wall's by default. */
  readonly addresses?: readonly number[];
  /** For each of `addresses`, its number in records; the same by default. */
  readonly wires?: readonly number[];
  readonly format: 'drive' | 'levels';
  /** False marks the records as holding values from before the LUT. */
  readonly lut: boolean;
  readonly maxRecordBytes?: number;
  /** For lines on which a board can join unseen. */
  readonly repeatDescriptor?: boolean;
}

/** The wall at one tick. */
export interface WallState extends Moment {
  readonly levels: Uint8Array;
  readonly revisions: Uint32Array;
  /** Positions in the wall of the modules whose turn it is for a reset. */
  readonly resets: readonly number[];
}

export const DESCRIPTOR_EVERY_MS = 10_000;
/** Modules share a record up to this size, which bounds what one bad CRC costs. */
export const GROUPED_PAYLOAD_BYTES = 256 * 1024;

const RESERVED_BYTES = 32 * 1024 * 1024;

/** The ticks after which an unchanged module is sent again: under a second, so that a late tick does not pass it. */
export function refreshTicks(fps: number): number {
  return Math.max(1, Math.floor(fps * 0.8));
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
  /** Positions in the wall of this output's modules. */
  readonly #members: readonly number[];
  readonly #drivers: readonly Driver[];
  readonly #levelBytes: number;
  /** By position in the wall. A revision of 0 means that the module is owed; -1, that it is on another output. */
  readonly #sentRevisions: Float64Array;
  readonly #sentTicks: Float64Array;
  readonly #paper = new Map<number, PaperModule>();
  readonly #wires: Map<number, number>;
  #descriptor: Buffer | undefined;
  #descriptorDueMs = -Infinity;

  /** `earlier` is this output's feed under the profile before a reload: record numbers and e-paper state go on from it. */
  constructor(wall: Wall, options: FeedOptions, earlier?: Feed) {
    this.#wall = wall;
    this.#options = options;
    this.#wires = new Map(options.wires?.map((wire, at) => [options.addresses![at]!, wire]));
    this.#writer = earlier ? earlier.#writer : new RecordWriter(options.maxRecordBytes);
    const addresses = options.addresses && new Set(options.addresses);
    this.#members = [...wall.modules.keys()].filter((index) => addresses?.has(wall.modules[index]!.address) ?? true);
    this.#drivers = wall.modules.map((module) => driverFor(module.panel));
    this.#levelBytes = levelsPerModule(wall.panel);
    this.#sentRevisions = new Float64Array(wall.modules.length).fill(-1);
    this.#sentTicks = new Float64Array(wall.modules.length);
    const before = earlier && earlier.#wall.panel;
    const isSamePaper =
      before?.scheme === wall.panel.scheme && before.width === wall.panel.width && before.height === wall.panel.height;
    for (const index of this.#members) {
      const { panel, address } = wall.modules[index]!;
      this.#sentRevisions[index] = 0;
      if (!isEpaper(panel.scheme)) continue;
      const history = earlier && isSamePaper ? earlier.#paper.get(address) : undefined;
      this.#paper.set(address, new PaperModule(panel, wall.fps, options.lut ? options.format : 'values', history));
    }
    if (this.#paper.size === 0)
      this.#writer.reserve(Math.min(RESERVED_BYTES, this.#members.length * this.#moduleBytes(0)));
  }

  /** A new file or connection: it is owed the descriptor and the whole current picture. */
  restart(): void {
    this.#descriptorDueMs = -Infinity;
    for (const index of this.#members) this.#sentRevisions[index] = 0;
    for (const module of this.#paper.values()) module.redraw();
  }

  /** True while some module has not been sent its newest levels. */
  owes(revisions: Uint32Array): boolean {
    return this.#members.some((index) => revisions[index] !== this.#sentRevisions[index]);
  }

  /** This tick's records. With `isLast`, e-paper gets only what it needs so as not to be left blank. */
  build(state: WallState, isLast = false): Batch | undefined {
    if (state.nowMs >= this.#descriptorDueMs) this.#addDescriptor(state);
    if (this.#paper.size > 0) {
      this.#addUpdates(state, isLast);
    } else {
      this.#addPictures(state);
      if (this.#options.format === 'drive') this.#addResets(state);
    }
    return this.#writer.finish();
  }

  #wireOf(index: number): number {
    const { address } = this.#wall.modules[index]!;
    return this.#wires.get(address) ?? address;
  }

  #addDescriptor({ tick, nowMs }: Moment): void {
    const wall = this.#wall;
    const json = (this.#descriptor ??= Buffer.from(
      JSON.stringify(
        describeWall(
          wall,
          this.#members.map((index) => ({ ...wall.modules[index]!, address: this.#wireOf(index) })),
        ),
      ),
    ));
    const blank = {
      flags: 0,
      bits: 0,
      address: 0,
      count: 0,
      width: 0,
      height: 0,
      subframes: 0,
      layers: 0,
      scheme: 0,
      periodUs: 0,
    };
    this.#writer.add({ kind: Kind.descriptor, tick, holdMs: wall.holdMs, ...blank }, json.length, (out, at) =>
      out.set(json, at),
    );
    this.#descriptorDueMs = this.#options.repeatDescriptor ? nowMs + DESCRIPTOR_EVERY_MS : Infinity;
  }

  #content(index: number, count: number, tick: number, flags: number): RecordContent {
    const { shape, subframes, periodUs, schemeNumber } = this.#drivers[index]!;
    const isDrive = this.#options.format === 'drive';
    return {
      kind: isDrive ? Kind.drive : Kind.levels,
      flags: flags | (this.#options.lut ? 0 : Flag.beforeLut),
      bits: isDrive ? shape.bits : 8,
      tick,
      address: this.#wireOf(index),
      count,
      width: shape.width,
      height: shape.height,
      subframes: isDrive ? subframes : 1,
      layers: shape.layers,
      scheme: schemeNumber,
      periodUs,
      holdMs: this.#wall.holdMs,
    };
  }

  #moduleBytes(index: number): number {
    return this.#options.format === 'drive' ? this.#drivers[index]!.moduleBytes : this.#levelBytes;
  }

  #addPictures(state: WallState): void {
    const { fps } = this.#wall;
    const { revisions, tick } = state;
    const [sentRevisions, sentTicks, drivers] = [this.#sentRevisions, this.#sentTicks, this.#drivers];
    const refreshBefore = tick - refreshTicks(fps);
    const moduleBytes = this.#moduleBytes(0);
    const room = Math.min(GROUPED_PAYLOAD_BYTES, (this.#options.maxRecordBytes ?? Infinity) - OVERHEAD_BYTES);
    const perRecord = Math.max(1, Math.floor(room / moduleBytes));
    const runs: { first: number; count: number }[] = [];
    let run: (typeof runs)[number] | undefined;
    let due = 0;
    let missed = 0;
    for (const index of this.#members) {
      const revision = revisions[index]!;
      const sent = sentRevisions[index]!;
      if (revision === 0 || (revision === sent && sentTicks[index]! > refreshBefore)) continue;
      if (sent !== 0 && revision - sent - 1 > missed) missed = revision - sent - 1;
      sentRevisions[index] = revision;
      sentTicks[index] = tick;
      due++;
      const follows =
        run !== undefined &&
        index === run.first + run.count &&
        this.#wireOf(index) === this.#wireOf(run.first) + run.count;
      if (run && follows && run.count < perRecord && drivers[index] === drivers[run.first]) run.count++;
      else runs.push((run = { first: index, count: 1 }));
    }
    this.skipped += missed;
    this.#writer.reserve(due * moduleBytes + runs.length * OVERHEAD_BYTES);
    for (const { first, count } of runs)
      this.#addModules(first, count, state.levels, first * this.#levelBytes, tick, 0);
  }

  #addModules(first: number, count: number, levels: Uint8Array, from: number, tick: number, flags: number): void {
    const [levelBytes, moduleBytes] = [this.#levelBytes, this.#moduleBytes(first)];
    const content = this.#content(first, count, tick, flags);
    if (this.#options.format === 'levels') {
      this.#writer.add(content, count * levelBytes, (out, at) =>
        out.set(levels.subarray(from, from + count * levelBytes), at),
      );
      return;
    }
    const { encode } = this.#drivers[first]!;
    const fill = (out: Uint8Array, at: number): void => {
      for (let module = 0; module < count; module++)
        encode(levels, from + module * levelBytes, out, at + module * moduleBytes);
    };
    this.#writer.add(
      content,
      count * moduleBytes,
      fill,
      planeCrcFor(this.#wall.modules[first]!.panel)?.(levels, from, count),
    );
  }

  #addResets({ resets, levels, tick }: WallState): void {
    for (const index of resets) {
      const from = index * this.#levelBytes;
      if (this.#sentRevisions[index]! <= 0 || !levels.subarray(from, from + this.#levelBytes).some(Boolean)) continue;
      const { panel } = this.#wall.modules[index]!;
      const reset = panel.reset!;
      const periodUs = Math.round((reset.offMs + reset.fullMs) * 1000);
      const content = { ...this.#content(index, 1, tick, Flag.upkeep | Flag.playOnce), periodUs };
      this.#writer.add(content, this.#moduleBytes(index), (out, at) =>
        encodeReset(panel, reset, levels, from, out, at),
      );
    }
  }

  #addUpdates(state: WallState, isLast: boolean): void {
    let missed = 0;
    for (const index of this.#members) {
      const [revision, sent] = [state.revisions[index]!, this.#sentRevisions[index]!];
      const module = this.#paper.get(this.#wall.modules[index]!.address)!;
      if (revision === sent || !(isLast ? module.isHalfDone : module.isReady(state))) continue;
      const step = module.next(state.levels.subarray(index * this.#levelBytes, (index + 1) * this.#levelBytes), state);
      if (step && 'balancing' in step) {
        const { balancing } = step;
        const { subframes, periodUs, payloadBytes } = balancing;
        const content = { ...this.#content(index, 1, state.tick, Flag.upkeep | Flag.playOnce), subframes, periodUs };
        this.#writer.add(content, payloadBytes, (out, at) => balancing.encode(out, at));
        continue;
      }
      if (step) this.#addModules(index, 1, step.levels, 0, state.tick, Flag.playOnce);
      if (sent !== 0) missed = Math.max(missed, revision - sent - 1);
      this.#sentRevisions[index] = revision;
    }
    this.skipped += missed;
  }
}
