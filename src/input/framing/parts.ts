import { Columns, FIRST_ROWS, NO_ROW } from '../../common/columns.js';

/** What one packet of a desk carries: a universe, or a stretch of DDP's bytes. It is a row of the desk's `Parts`. */
export type Part = number;
export const NO_PART: Part = NO_ROW;

/** What is known of one desk's parts. A new part may take a removed one's place in the order, which is then learnt again. */
export class Parts extends Columns {
  /** Where it lies among the desk's parts, and how much of the wall it is. */
  readonly place = new Uint32Array(FIRST_ROWS);
  readonly weight = new Int32Array(FIRST_ROWS);
  readonly heardMs = new Float64Array(FIRST_ROWS);
  readonly sequence = new Uint8Array(FIRST_ROWS);
  /** 1 if, by its sequence number, the packet before its last never came. */
  readonly wasLost = new Uint8Array(FIRST_ROWS);
  /** The frame, cycle and burst of its desk that it last came in, or -1. In months, these pass 32 bits. */
  readonly frame = new Float64Array(FIRST_ROWS);
  readonly cycle = new Float64Array(FIRST_ROWS);
  readonly burst = new Float64Array(FIRST_ROWS);
  /** The part that usually follows it, and the one that last did. */
  readonly next = new Int32Array(FIRST_ROWS);
  readonly lastNext = new Int32Array(FIRST_ROWS);
  /** The last cycle in which its desk stopped after it, and did not go on in the usual order. */
  readonly stopCycle = new Float64Array(FIRST_ROWS);
  /** The usual pause before it. */
  readonly pauseMs = new Float64Array(FIRST_ROWS);

  readonly #removed: Part[] = [];
  #last = NO_PART;

  add(place: number, weight: number): Part {
    const part = this.#removed.at(-1) ?? ++this.#last;
    if (this.#removed.pop()) this.clearRow(part);
    else this.makeRoom(part);
    this.place[part] = place;
    this.weight[part] = weight;
    this.heardMs[part] = this.stopCycle[part] = -Infinity;
    this.frame[part] = this.cycle[part] = this.burst[part] = -1;
    return part;
  }

  remove(part: Part): void {
    this.#removed.push(part);
  }
}
