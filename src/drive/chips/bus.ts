import { InputError } from '../../common/errors.js';
import { counted } from '../../common/text.js';
import { MOST_PIN_OUTPUTS, type ChipName, type Panel } from '../../model/panel.js';
import { LANE_LINES, type BusSteps, type Chip } from './chip.js';
import { hd66204 } from './hd66204.js';
import { hv57708 } from './hv57708.js';

export const CHIPS: Readonly<Record<ChipName, Chip>> = { hd66204, hv57708 };

/** What decides a module's wiring. */
export type WiredPanel = Pick<Panel, 'width' | 'height' | 'pins'> & {
  readonly layers: readonly { readonly colour: string }[];
};

/** A chip on a board. `module` counts the board's modules, and `part` its layer's chips, from 0. */
export interface MountedChip {
  readonly module: number;
  readonly layer: number;
  readonly part: number;
}

/** The wires from one board to the driver chips of its modules. */
export interface Bus {
  readonly chip: Chip;
  /** Each lane's chips, from the board outwards. */
  readonly lanes: readonly (readonly MountedChip[])[];
  readonly dataLines: number;
  /** In a subframe. */
  readonly clocks: number;
  readonly steps: BusSteps;
  /** For each level, `[module][row][column][layer]`: its clock times `dataLines`, plus its data line. */
  readonly places: Uint32Array;
}

/** The chip that was asked for, or else the panel's, or else the paper's. */
export const chipOf = ({ pins }: WiredPanel, asked?: ChipName): Chip => CHIPS[asked ?? pins.driver ?? 'hd66204'];

/** Each layer starts on a chip of its own. */
function chipsOf({ width, height, layers, pins }: WiredPanel, { outputs }: Chip, module: number): MountedChip[] {
  const parts = Math.ceil(Math.max(width * height, ...(pins.outputs ?? [])) / outputs);
  const place = (layer: number): number => pins.chain.indexOf(layers[layer]!.colour);
  const chain = [...layers.keys()].sort((a, b) => place(a) - place(b));
  return chain.flatMap((layer) => Array.from({ length: parts }, (_, part) => ({ module, layer, part })));
}

/** Modules take the lanes in turn, so adding one moves no other. One that is too long takes several turns. */
function lanesOf(panel: WiredPanel, chip: Chip, modules: number): MountedChip[][] {
  const lanes = Array.from({ length: chip.lanes }, (): MountedChip[] => []);
  for (let module = 0, turn = 0; module < modules; module++) {
    const chips = chipsOf(panel, chip, module);
    const share = Math.ceil(chips.length / Math.ceil(chips.length / chip.fullLane));
    while (chips.length > 0) lanes[turn++ % lanes.length]!.push(...chips.splice(0, share));
  }
  return lanes;
}

const longest = (lanes: Bus['lanes']): number => Math.max(...lanes.map((lane) => lane.length));

/** How many modules a board has unless it is told: as many as fill its lanes. */
export function fullBoard(panel: WiredPanel, chip: Chip): number {
  let modules = chip.mostModules;
  while (modules > 1 && longest(lanesOf(panel, chip, modules)) > chip.fullLane) modules--;
  return modules;
}

/** Throws an InputError if there can be no such bus. */
export function busOf(panel: WiredPanel, chip: Chip, modules: number): Bus {
  const { width, height, layers, pins } = panel;
  const pixels = width * height;
  if (pixels > MOST_PIN_OUTPUTS)
    throw new InputError(`A bus drives up to ${MOST_PIN_OUTPUTS} pixels a module, too few for ${width}x${height}.`);
  if (modules > chip.mostModules)
    throw new InputError(
      `A board of ${chip.title} drivers has up to ${counted(chip.mostModules, 'module')}, not ${modules}.` +
        (modules <= hv57708.mostModules ? ' Use the driver hv57708.' : ''),
    );
  const lanes = lanesOf(panel, chip, modules);
  const [laneLength, dataLines] = [longest(lanes), chip.lanes * LANE_LINES];
  const places = new Uint32Array(modules * pixels * layers.length);
  for (const [lane, chips] of lanes.entries()) {
    for (const [position, { module, layer, part }] of chips.entries()) {
      for (let pixel = 0; pixel < pixels; pixel++) {
        const output = (pins.outputs?.[pixel] ?? pixel + 1) - 1 - part * chip.outputs;
        if (output < 0 || output >= chip.outputs) continue;
        const { clock, line } = chip.carries({ output, position, laneLength }, pins);
        places[(module * pixels + pixel) * layers.length + layer] = clock * dataLines + lane * LANE_LINES + line;
      }
    }
  }
  return { chip, lanes, dataLines, clocks: (laneLength * chip.outputs) / LANE_LINES, steps: chip.steps(pins), places };
}

/** The signal on each bit of a sample, from bit 0. */
export const signalsOf = ({ chip, dataLines }: Bus): string[] => [
  ...Array.from({ length: dataLines }, (_, line) => `D${line}`),
  ...chip.controls,
  ...chip.tiedHigh,
];

/** Two for each clock, and two for the latch. */
export const stepsInSubframe = ({ clocks }: Bus): number => 2 * clocks + 2;
