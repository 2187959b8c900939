import { UNIVERSE_SIZE } from './wall.js';

/** Revisions go round in 32 bits, and leave 0 out. */
export const nextRevision = (revision: number): number => (revision + 1) >>> 0 || 1;

/** The console's channels for a whole wall: its universes end to end. */
export class Frame {
  readonly values: Uint8Array;
  /** 1 for each slot that has a value. The others leave their pixels undriven. */
  readonly known: Uint8Array;
  /** For each universe, how many slots from the first are all known. */
  readonly knownRun: Uint16Array;
  /** For each universe, a count that rises whenever it is written. 0 until it has had data. */
  readonly revisions: Uint32Array;

  constructor(universeCount: number) {
    this.values = new Uint8Array(universeCount * UNIVERSE_SIZE);
    this.known = new Uint8Array(universeCount * UNIVERSE_SIZE);
    this.knownRun = new Uint16Array(universeCount);
    this.revisions = new Uint32Array(universeCount);
  }

  /** Sets a universe's first slots. The rest keep their values. */
  write(universe: number, slots: Uint8Array): void {
    const start = universe * UNIVERSE_SIZE;
    this.values.set(slots, start);
    if (this.knownRun[universe]! < slots.length) {
      this.known.fill(1, start, start + slots.length);
      this.knownRun[universe] = slots.length;
    }
    this.#revise(universe);
  }

  /** Notes that a universe's `values` and `known` were changed in place. */
  edited(universe: number): void {
    const start = universe * UNIVERSE_SIZE;
    const firstUnknown = this.known.subarray(start, start + UNIVERSE_SIZE).indexOf(0);
    this.knownRun[universe] = firstUnknown < 0 ? UNIVERSE_SIZE : firstUnknown;
    this.#revise(universe);
  }

  /** Takes one universe over from another frame. */
  copyUniverse(universe: number, other: Frame, from: number): void {
    const [start, end] = [from * UNIVERSE_SIZE, (from + 1) * UNIVERSE_SIZE];
    this.values.set(other.values.subarray(start, end), universe * UNIVERSE_SIZE);
    this.known.set(other.known.subarray(start, end), universe * UNIVERSE_SIZE);
    this.knownRun[universe] = other.knownRun[from]!;
    this.revisions[universe] = other.revisions[from]!;
  }

  /** Leaves a universe's pixels undriven. */
  forget(universe: number): void {
    if (this.revisions[universe] === 0) return;
    const start = universe * UNIVERSE_SIZE;
    this.values.fill(0, start, start + UNIVERSE_SIZE);
    this.known.fill(0, start, start + UNIVERSE_SIZE);
    this.edited(universe);
  }

  #revise(universe: number): void {
    this.revisions[universe] = nextRevision(this.revisions[universe]!);
  }
}
