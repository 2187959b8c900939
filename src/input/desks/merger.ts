import { Frame } from '../../model/frame.js';
import { isEpaper } from '../../model/panel.js';
import { LOSS_MS } from '../../model/senders.js';
import { dimmerRuns, UNIVERSE_SIZE, type Wall } from '../../model/wall.js';
import { admissionMs, STAGGER_MS } from './admission.js';
import { findLostSources, nextLossMs, outlived, terminatedSources } from './loss.js';
import { assignClaims, writeUniverse } from './merge.js';
import { repatched } from './repatch.js';
import { Role, type Row } from './source-rows.js';
import type { SourceTable } from './source-table.js';
import type { Desk, Source, Universe } from './sources.js';

const mayShow = (source: Source): boolean => source.length > 0 && source.isAdmitted && !source.isDoubted;

/** The wall's universes, and the frame that the desks' levels merge into as they come and go. */
export class Merger {
  wall: Wall;
  frame = new Frame(0);
  universes: readonly Universe[] = [];
  /** The tick that will show the frame next. */
  tick = 0;
  /** Nothing times out before this. */
  sweepsFromMs = -Infinity;
  /** True while a file or the idle picture shows where no desk does, so that a new desk replaces it all at once. */
  hasFallback = false;
  /** A first desk's pixels wait for the universes of the master and the control fixture. A recording's do not. */
  waitsForMaster = true;
  /** True if slots that nobody sends any more go dark. */
  blanks = false;

  readonly #sourceTable: SourceTable;
  /** For each wire number, one more than its universe's index; 0 if it is not patched. */
  readonly #byWire = { artnet: new Uint16Array(0x8000), sacn: new Uint16Array(0x1_0000) };
  #weights = { universes: 0, bytes: 0 };
  #showsFromMs: number;
  #nextSweepMs: number;
  #changes = 0;
  #hasInputEnded = false;

  constructor(wall: Wall, sourceTable: SourceTable, startMs: number) {
    this.wall = wall;
    this.#sourceTable = sourceTable;
    this.#showsFromMs = this.#nextSweepMs = wall.input.samplingMs > 0 ? startMs + wall.input.samplingMs : -Infinity;
    this.repatch(wall);
  }

  /** The next time at which something may time out. */
  get nextSweepMs(): number {
    return this.#nextSweepMs;
  }

  /** The weight at which a desk's parts cover the wall. */
  wallWeight({ protocol }: Desk): number {
    return protocol === 'ddp' ? this.#weights.bytes : this.#weights.universes;
  }

  /** The index of the universe with a wire number, or -1. */
  indexOf(protocol: 'artnet' | 'sacn', wire: number): number {
    return (protocol === 'sacn' ? this.#byWire.sacn : this.#byWire.artnet)[wire]! - 1;
  }

  find(protocol: 'artnet' | 'sacn', wire: number): Universe | undefined {
    const index = this.indexOf(protocol, wire);
    return index < 0 ? undefined : this.universes[index];
  }

  /** Takes a new profile. */
  repatch(wall: Wall): void {
    if (String(Object.values(wall.input.timeoutsMs)) !== String(Object.values(this.wall.input.timeoutsMs)))
      this.#sweepBy(-Infinity);
    const { frame, universes, orphans } = repatched(this, wall);
    [this.wall, this.frame, this.universes] = [wall, frame, universes];
    this.blanks = wall.input.onLoss === 'blank' && !isEpaper(wall.panel.scheme);
    this.#weights = {
      universes: universes.filter(({ hasPixels }) => hasPixels).length,
      bytes: wall.ddpRuns.reduce((sum, { length }) => sum + length, 0),
    };
    for (const source of orphans) this.#sourceTable.remove(source);
    for (const universe of universes) universe.forgetClaims();
    this.#sourceTable.rows.linkAll(universes);
    this.#sourceTable.setPriorities(wall.input.priorities);
    this.indexWires();
  }

  /** To be called after a universe's wire number is changed. */
  indexWires(): void {
    for (const protocol of ['artnet', 'sacn'] as const) {
      this.#byWire[protocol].fill(0);
      for (const universe of this.universes) {
        if (universe[protocol] !== undefined) this.#byWire[protocol][universe[protocol]] = universe.index + 1;
      }
    }
  }

  /** Makes what a desk's sources have staged their levels, as one frame. The wall's frame is left as it is. */
  commit(desk: Desk, frame: readonly Row[]): void {
    const { rows } = this.#sourceTable;
    desk.confirm();
    for (const row of frame) {
      const isRival = rows.hasPeers(row) && rows.sources[row]!.universe.merge === 'ltp';
      if (rows.length[row] === 0 || (isRival && rows.hasStagedChange(row)))
        rows.sources[row]!.changeOrder = ++this.#changes;
      rows.commit(row);
    }
  }

  /** Writes a frame that has been committed into the wall's. */
  mergeFrame(desk: Desk, frame: readonly Row[], nowMs: number): void {
    const { rows } = this.#sourceTable;
    desk.firstTick = Math.min(desk.firstTick, this.tick);
    for (const row of desk.inOrder(frame)) {
      if (rows.role[row] === Role.alone) this.frame.write(rows.universe[row]!, rows.sentLevelsOf(row));
      else if (rows.role[row] === Role.merged) this.#mergeLevels(rows.sources[row]!, nowMs);
    }
    if (desk.newcomers.length > 0) this.#admit(desk, nowMs);
    if (!desk.hasDoubtedSources) return;
    desk.hasDoubtedSources = false;
    for (const source of desk.sources) source.isDoubted = false;
    for (const { universe } of desk.sources) this.merge(universe, nowMs);
  }

  /** To be called when anything but a source's levels has changed in a universe. */
  merge(universe: Universe, nowMs: number): void {
    universe.forgetClaims();
    if (nowMs < this.#showsFromMs) return;
    assignClaims(universe, universe.sources.filter(mayShow));
    writeUniverse(universe, this.frame, this.blanks);
  }

  /** A source says that it has stopped. Its desk hands over when the last one has. */
  terminate(source: Source, nowMs: number): void {
    const { desk } = source;
    desk.terminatedMs = nowMs;
    const hasStopped = ++desk.terminations >= desk.sources.size && [...desk.sources].every((each) => each.isTerminated);
    if (hasStopped) this.#handOver([...desk.sources], 'has stopped', nowMs);
    this.#sweepBy(hasStopped ? nowMs : nowMs + STAGGER_MS);
  }

  /** Deals with whatever has timed out. */
  sweep(nowMs: number): void {
    if (nowMs < this.#nextSweepMs || nowMs < this.sweepsFromMs) return;
    const { desks } = this.#sourceTable;
    const { timeoutsMs } = this.wall.input;
    // A desk that has yet to start cannot lose anything sooner.
    const soonestMs = Math.min(LOSS_MS.sacn, ...Object.values(timeoutsMs));
    if (nowMs >= this.#showsFromMs) this.#endSampling(nowMs);
    this.#nextSweepMs = this.#showsFromMs === -Infinity ? nowMs + soonestMs : this.#showsFromMs;
    this.#handOver(
      [...desks].flatMap((desk) => terminatedSources(desk, nowMs)),
      'has stopped',
      nowMs,
    );
    this.#handOver(findLostSources(desks, timeoutsMs, nowMs), 'has gone silent', nowMs);
    for (const desk of desks) {
      this.#lapse(desk, nowMs);
      this.#admit(desk, nowMs);
      this.#sweepBy(nextLossMs(desk, timeoutsMs));
    }
  }

  /** No more packets will come, so what waits for other sources or for priorities is shown. */
  endInput(nowMs: number): void {
    this.#hasInputEnded = true;
    this.#endSampling(nowMs);
    for (const desk of this.#sourceTable.desks) this.#admit(desk, nowMs);
  }

  /** Art-Net's "clear": the universe is dark until a source sends again. */
  clear(universe: Universe): void {
    for (const { rows, row } of universe.sources) rows.length[row] = rows.stagedLength[row] = 0;
    universe.forgetClaims();
    this.frame.forget(universe.index);
  }

  #mergeLevels({ universe, isAdmitted }: Source, nowMs: number): void {
    if (!isAdmitted) return;
    if (universe.claims === undefined) this.merge(universe, nowMs);
    else writeUniverse(universe, this.frame, this.blanks);
  }

  #sweepBy(ms: number): void {
    this.#nextSweepMs = Math.min(this.#nextSweepMs, ms);
  }

  #endSampling(nowMs: number): void {
    if (this.#showsFromMs === -Infinity) return;
    this.#showsFromMs = -Infinity;
    for (const universe of this.universes) this.merge(universe, nowMs);
  }

  #admit(desk: Desk, nowMs: number): void {
    desk.newcomers = desk.newcomers.filter(({ isRemoved }) => !isRemoved);
    const ready = desk.newcomers.filter(({ length }) => length > 0);
    if (ready.length === 0) return;
    const held = this.universes.filter(
      ({ hasPixels, wasLeft, winners, index }) =>
        hasPixels && winners.length === 0 && (this.hasFallback || (wasLeft && this.frame.knownRun[index]! > 0)),
    );
    const isFirst = this.waitsForMaster && this.universes.every(({ winners }) => winners.length === 0);
    const dimmers = isFirst ? dimmerRuns(this.wall) : [];
    const awaited = dimmers.map(({ slot }) => this.universes[Math.floor(slot / UNIVERSE_SIZE)]!);
    const rules = { input: this.wall.input, tick: this.tick, wallWeight: this.wallWeight(desk), held, awaited };
    const atMs = this.#hasInputEnded ? nowMs : admissionMs(desk, ready, rules);
    if (atMs > nowMs) {
      this.#sweepBy(atMs);
      return;
    }
    desk.newcomers = desk.newcomers.filter(({ length }) => length === 0);
    for (const source of ready) {
      source.isAdmitted = true;
      this.merge(source.universe, nowMs);
    }
    // The master may come from another desk than the pixels that were waiting for it.
    if (awaited.length > 0) for (const other of this.#sourceTable.desks) this.#admit(other, nowMs);
  }

  /** Forgets the per-address priorities, and the stretches of DDP, that a desk no longer sends. */
  #lapse(desk: Desk, nowMs: number): void {
    const prioritised = [...desk.sources].filter(({ slotPriorities }) => slotPriorities);
    for (const source of outlived(desk, prioritised, ({ slotPrioritiesMs }) => slotPrioritiesMs)) {
      source.slotPriorities = undefined;
      this.merge(source.universe, nowMs);
    }
    for (const { offset, part } of outlived(desk, desk.stretches.values(), (each) => desk.cutter.heardMs(each.part))) {
      desk.stretches.delete(offset);
      desk.cutter.removePart(part);
    }
  }

  #handOver(sources: readonly Source[], fate: string, nowMs: number): void {
    const changed = new Set(sources.filter((source) => source.isShown).map(({ universe }) => universe));
    for (const source of sources) this.#sourceTable.remove(source, fate);
    for (const universe of changed) {
      universe.wasLeft = true;
      if (this.blanks) this.frame.forget(universe.index);
      this.merge(universe, nowMs);
    }
    // A desk that was waiting behind these has nothing to wait for now.
    if (changed.size > 0) for (const desk of this.#sourceTable.desks) this.#admit(desk, nowMs);
  }
}
