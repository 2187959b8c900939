import type { Framer } from '../desks/framer.js';
import type { Merger } from '../desks/merger.js';
import type { SourceTable } from '../desks/source-table.js';
import type { Row, SourceRows } from '../desks/source-rows.js';
import type { Source } from '../desks/sources.js';
import type { DemoGate } from '../desks/demo-gate.js';
import { SAMPLE_MS } from '../desks/usage.js';
import type { Drops } from './drops.js';
import type { UnusedTraffic } from './unused-traffic.js';

/** What the rules of each protocol work on. */
export interface InputParts {
  readonly merger: Merger;
  readonly sourceTable: SourceTable;
  readonly rows: SourceRows<Source>;
  readonly framer: Framer;
  readonly unusedTraffic: UnusedTraffic;
  readonly demo: DemoGate;
  readonly drops: Drops;
}

/** A universe's levels, as Art-Net and sACN both carry them. */
export interface Levels {
  readonly sequence: number;
  readonly slots: Uint8Array;
}

/**
 * Puts a packet of levels in its desk's frame. `step` is its sequence number's step. False if it repeats the last, and
 * so says only that the desk is alive.
 */
export function openLevels(
  { framer, drops, rows }: InputParts,
  row: Row,
  { sequence, slots }: Levels,
  step: number,
  priority: number,
  nowMs: number,
): boolean {
  const desk = rows.desks[row]!;
  const part = rows.part[row]!;
  const { cutter } = desk;
  const isCopyByNumber = rows.sequences.isCopy(row, step, nowMs);
  const isCopy =
    (isCopyByNumber || cutter.comesTooSoon(part, nowMs)) &&
    priority === rows.stagedPriority[row] &&
    !rows.sources[row]!.isDoubted &&
    rows.repeats(row, slots);
  if (step > 1) rows.sources[row]!.universe.lost += step - 1;
  if (!isCopy || !isCopyByNumber) rows.sequences.accept(row, sequence, nowMs);
  // A desk that sends a still look again at once, under a new number, has sent nothing twice.
  if (isCopy && sequence === cutter.sequenceOf(part)) drops.duplicate++;
  cutter.noteSequence(part, sequence, step > 1);
  if (!isCopy) framer.startPacket(desk, part, nowMs);
  desk.hear(nowMs);
  rows.heardMs[row] = nowMs;
  rows.stagedPriority[row] = priority;
  return !isCopy;
}

/** Stages the levels that `openLevels` let in. */
export function stageLevels({ framer, rows }: InputParts, row: Row, slots: Uint8Array, nowMs: number): void {
  const desk = rows.desks[row]!;
  if (nowMs - rows.sampledMs[row]! >= SAMPLE_MS) {
    rows.sampledMs[row] = nowMs;
    rows.sources[row]!.universe.usage.note(slots, nowMs);
  }
  rows.noteLength(row, slots.length, desk.cutter.openedMs);
  rows.stage(row, slots);
  framer.add(desk, row);
  framer.endIfCovered(desk, nowMs);
}
