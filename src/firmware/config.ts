import { VERSION } from '../common/package.js';
import { levelTable } from '../colour/lut.js';
import { BOARDS } from './boards.js';
import type { FirmwarePlan } from './plan.js';

const SUBFRAMES = 256;

type Value = string | number | boolean | readonly Value[];

function inC(value: Value): string {
  if (typeof value === 'object') return `{${value.map(inC).join(', ')}}`;
  if (typeof value === 'string') return JSON.stringify(value);
  return typeof value === 'boolean' ? String(Number(value)) : `${value}u`;
}

/** The text of `config.h`, which is all that the C knows of the wall. None of the profile's own text is in it. */
export function configHeader({ board, input, baud, panel, holdMs }: FirmwarePlan): string {
  const { width, height, layers, rate, reset, pins } = panel;
  const subframesIn = (ms = 0): number => Math.max(1, Math.round((ms * rate * SUBFRAMES) / 1000));
  const luts = levelTable(panel, 'lut');
  const settings: Record<string, Value> = {
    FIRMWARE_NAME: `ewd-bridge ${board} ${VERSION}`,
    BUS_FILE: 'hd66204.h',
    INPUT_IS_DMX: input === 'dmx',
    BAUD: baud,
    RECORD_BUFFER_BYTES: BOARDS[board].recordBufferBytes,
    ONCE_SLOTS: BOARDS[board].onceSlots,
    HOLD_MS: Math.ceil(holdMs),
    MODULE_WIDTH: width,
    MODULE_HEIGHT: height,
    MODULE_LAYERS: layers.length,
    RATE_MILLIHERTZ: Math.round(rate * 1000),
    ORDER_IS_SPREAD: panel.order === 'spread',
    HAS_RESET: reset !== undefined,
    RESET_EVERY_SUBFRAMES: subframesIn(reset?.everyMs),
    RESET_OFF_SUBFRAMES: subframesIn(reset?.offMs),
    RESET_FULL_SUBFRAMES: subframesIn(reset?.fullMs),
    PINS_M: pins.m === 1,
    PINS_LOWEST_IS_D3: pins.lowestOutput === 'd3',
    PINS_CHIP_OF_LAYER: layers.map(({ colour }) => pins.chain.indexOf(colour)),
    PINS_OUTPUTS: pins.outputs ?? Array.from({ length: width * height }, (_, pixel) => pixel + 1),
    LUTS: layers.map((_, layer) => [...luts.subarray(layer * 256, (layer + 1) * 256)]),
  };
  return Object.entries(settings)
    .map(([name, value]) => `#define ${name} ${inC(value)}\n`)
    .join('');
}
