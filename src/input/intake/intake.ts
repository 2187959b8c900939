import type { Framer } from '../desks/framer.js';
import type { Merger } from '../desks/merger.js';
import type { SourceTable } from '../desks/source-table.js';
import type { Source } from '../desks/sources.js';
import type { DemoGate } from '../desks/demo-gate.js';
import { SAMPLE_MS } from '../desks/usage.js';
import type { Drops } from './drops.js';
import type { UnusedTraffic } from './unused-traffic.js';

/** What the rules of each protocol work on. */
export interface InputParts {
  readonly merger: Merger;
  readonly sourceTable: SourceTable;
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
 * Counts a packet of levels, and starts its place in its desk's frame. `step` is its sequence number's step. False if it
 * repeats the last, and so says only that the desk is alive.
 */
export function openLevels(
  { framer, drops }: InputParts,
  source: Source,
  { sequence, slots }: Levels,
  step: number,
  priority: number,
  nowMs: number,
): boolean {
  const { universe, part, desk } = source;
  const isCopyByNumber = source.sequence.isCopy(step, nowMs);
  const isCopy =
    (isCopyByNumber || desk.cutter.comesTooSoon(part, nowMs)) &&
    priority === source.stagedPriority &&
    !source.isDoubted &&
    source.repeats(slots);
  if (step > 1) universe.lost += step - 1;
  if (!isCopy || !isCopyByNumber) source.sequence.accept(sequence, nowMs);
  // A desk that sends a still look again at once, under a new number, has sent nothing twice.
  if (isCopy && sequence === part.sequence) drops.duplicate++;
  part.sequence = sequence;
  part.wasLost = step > 1;
  if (!isCopy) framer.startPacket(desk, part, nowMs);
  desk.hear(source, nowMs);
  return !isCopy;
}

/** Stages the levels that `openLevels` let in. */
export function stageLevels({ framer }: InputParts, source: Source, slots: Uint8Array, nowMs: number): void {
  const { desk } = source;
  if (nowMs - source.sampledMs >= SAMPLE_MS) {
    source.sampledMs = nowMs;
    source.universe.usage.note(slots, nowMs);
  }
  source.noteLength(slots.length, desk.cutter.openedMs);
  source.stage(slots);
  framer.add(source);
  framer.endIfCovered(desk, nowMs);
}
