import type { Origin } from '../../../model/status.js';
import type { Drops } from './drops.js';
import type { Framer } from '../desks/framer.js';
import type { Patchbay } from '../desks/patchbay.js';
import type { Sightings } from './sightings.js';
import type { StandIns } from '../desks/stand-ins.js';

/** What the rules of each protocol work on. */
export interface InputParts {
  readonly patchbay: Patchbay;
  readonly framer: Framer;
  readonly sightings: Sightings;
  readonly standIns: StandIns;
  readonly drops: Drops;
}

/** One protocol's rules. */
export interface Intake {
  receive(packet: Uint8Array, address: string, nowMs: number, origin: Origin): void;
  /** Lets go of frames whose sync has stopped coming. */
  advance(nowMs: number): void;
}

/** A sequence number's step from the last one, from -128 to 127. */
export function sequenceStep(sequence: number, last: number): number {
  return ((sequence - last) << 24) >> 24;
}

/** Art-Net counts from 1 to 255, and QLC+ skips 0 in sACN too, so 255 to 1 is one step. */
export function skipsZero(sequence: number, last: number): boolean {
  return last === 255 && sequence === 1;
}
