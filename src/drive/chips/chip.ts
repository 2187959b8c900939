import type { PinWiring } from '../../model/panel.js';

/** The data lines of a lane, which is one chain of chips. */
export const LANE_LINES = 4;

/** The control lines in each step, from bit 0. Data stands through `present` and `shift`; the other two end a subframe. */
export interface BusSteps {
  readonly present: number;
  readonly shift: number;
  readonly latch: number;
  readonly rest: number;
}

/** One output of a chip. All count from 0, and `position` counts along the lane from the board. */
export interface ChipOutput {
  readonly output: number;
  readonly position: number;
  /** The chips in the board's longest lane. */
  readonly laneLength: number;
}

/** A kind of driver chip: all that `format=pins`, the VCD, the firmware and the parts list know of it. */
export interface Chip {
  readonly title: string;
  readonly outputs: number;
  /** What one board has at most. */
  readonly lanes: number;
  readonly mostModules: number;
  /** The chips that a lane can clock at 240 cycles a second. A module with more is divided between lanes. */
  readonly fullLane: number;
  /** The least time that the clock stays high, or low. */
  readonly shortestStepNs: number;
  /** The control lines that a board drives, and then the inputs that are tied high. */
  readonly controls: readonly string[];
  readonly tiedHigh: readonly string[];
  steps(wiring: PinWiring): BusSteps;
  /** Which of a subframe's clocks carries an output's bit, and on which of its lane's lines. */
  carries(output: ChipOutput, wiring: PinWiring): { clock: number; line: number };
}
