import type { Panel } from '../model/panel.js';

/** Writes one module's drive payload at `out[to]` from its `[row][column][layer]` levels at `levels[from]`. */
export type Encoder = (levels: Uint8Array, from: number, out: Uint8Array, to: number) => void;

/** A way of turning levels into subframe codes. */
export interface Scheme {
  /** Its number in a record's header. */
  readonly number: number;
  readonly bits: 1 | 2 | 8;
  /** The volts of each code. */
  codeVolts(panel: Panel): number[];
  /** A level's code in each subframe. Every level has the same number of them. */
  waveform(panel: Panel, level: number): Uint8Array;
  /** A faster encoder than the one that looks waveforms up. */
  fastEncoder?(panel: Panel): Encoder;
}

/** The bytes of one row of one layer in one subframe. */
export function rowBytes(width: number, bits: number): number {
  return Math.ceil((width * bits) / 8);
}

export type Stage = readonly [code: number, frames: number];

/** Joins stages into a waveform, padded with 0 V to `length`. */
export function joinStages(stages: readonly Stage[], length = 0): Uint8Array {
  const total = stages.reduce((sum, [, frames]) => sum + frames, 0);
  const codes = new Uint8Array(Math.max(length, total));
  let at = 0;
  for (const [code, frames] of stages) codes.fill(code, at, (at += frames));
  return codes;
}

/** E-paper codes. */
export const POSITIVE = 1;
export const NEGATIVE = 2;
export const RED = 3;
