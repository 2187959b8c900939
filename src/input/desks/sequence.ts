import type { Protocol } from '../../model/status.js';
import { Columns, FIRST_ROWS } from '../../common/columns.js';

/** E1.31 discards a packet that is up to this far behind the last. */
const REORDER_WINDOW = 20;
/** A number repeated after this long is from a sender that does not count, not a copy that came by a second route. */
const COPY_MS = 250;

/** A sequence number's step from the last one, from -128 to 127. */
export const sequenceStep = (number: number, last: number): number => ((number - last) << 24) >> 24;

export const isBehind = (step: number): boolean => step < 0 && step > -REORDER_WINDOW;

/** The sequence numbers of each source's levels, by its row. */
export class Sequences extends Columns {
  readonly isArtNet = new Uint8Array(FIRST_ROWS);
  /** -1 before the first. */
  readonly last = new Int16Array(FIRST_ROWS);
  readonly lastMs = new Float64Array(FIRST_ROWS);
  readonly isStuck = new Uint8Array(FIRST_ROWS);
  /** Packets without levels since the last levels, and the newest of their numbers. */
  readonly others = new Int32Array(FIRST_ROWS);
  readonly newest = new Uint8Array(FIRST_ROWS);

  start(row: number, protocol: Protocol): void {
    this.makeRoom(row);
    this.isArtNet[row] = Number(protocol === 'artnet');
    this.restart(row);
  }

  restart(row: number): void {
    this.last[row] = -1;
    this.others[row] = 0;
  }

  /** How far `number` is from the last: 1 if it is the next, or the first. An Art-Net sender that does not count sends 0. */
  stepTo(row: number, number: number): number {
    const last = this.last[row]!;
    if (last < 0 || ((number === 0 || last === 0) && this.isArtNet[row])) return 1;
    // A sender may number its levels and its other packets with one counter.
    const others = this.others[row]!;
    const isShared = others > 0 && sequenceStep(number, this.newest[row]!) > 0;
    const step = isShared ? ((number - last) & 255) - others : sequenceStep(number, last);
    // Art-Net counts from 1 to 255, and QLC+ skips 0 in sACN too.
    const skipsZero = step > 1 && number < last && number > 0 && (number === 1 || this.isArtNet[row] === 1);
    return skipsZero ? step - 1 : step;
  }

  /** True if a packet with this step is, by its number, the last one again. */
  isCopy(row: number, step: number, nowMs: number): boolean {
    return step === 0 && !this.isStuck[row] && nowMs - this.lastMs[row]! < COPY_MS;
  }

  accept(row: number, number: number, nowMs: number): void {
    this.isStuck[row] = number === this.last[row] ? 1 : 0;
    this.last[row] = this.newest[row] = number;
    this.lastMs[row] = nowMs;
    this.others[row] = 0;
  }

  /** A packet of the same source that carries no levels. */
  noteOther(row: number, number: number): void {
    const step = sequenceStep(number, this.newest[row]!);
    if (this.last[row]! < 0 || step < 1 || step > REORDER_WINDOW) return;
    this.newest[row] = number;
    this.others[row]!++;
  }
}
