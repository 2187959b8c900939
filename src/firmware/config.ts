import { VERSION } from '../common/package.js';
import { levelTable } from '../colour/lut.js';
import type { Panel } from '../model/panel.js';
import { BOARDS } from './boards.js';
import { hasAddressSwitch, SUBFRAMES } from './limits.js';
import type { FirmwarePlan } from './plan.js';

type Value = string | number | boolean | readonly Value[];

function inC(value: Value): string {
  if (typeof value === 'object') return `{${value.map(inC).join(', ')}}`;
  if (typeof value === 'string') return JSON.stringify(value);
  return typeof value === 'boolean' ? String(Number(value)) : `${value}u`;
}

/** The text of `config.h`, which is all that the C knows of the wall. None of the profile's own text is in it. */
export function configHeader(plan: FirmwarePlan): string {
  const { board, input, baud, panel, holdMs, bus, modules } = plan;
  const { dataLines, steps } = bus;
  const { width, height, layers, rate, reset } = panel;
  const subframesIn = (ms = 0): number => Math.max(1, Math.round((ms * rate * SUBFRAMES) / 1000));
  const panels = [...new Set(modules.map((module) => module.panel))];
  const lutsOf = (own: Panel): number[][] => {
    const table = levelTable(own, 'lut');
    return layers.map((_, layer) => [...table.subarray(layer * 256, (layer + 1) * 256)]);
  };
  const settings: Record<string, Value> = {
    FIRMWARE_NAME: `ewd-bridge ${board} ${VERSION}`,
    INPUT_IS_DMX: input === 'dmx',
    BAUD: baud,
    RECORD_BUFFER_BYTES: BOARDS[board].recordBufferBytes,
    ONCE_SLOTS: BOARDS[board].onceSlots,
    HOLD_MS: Math.ceil(holdMs),
    BOARD_MODULES: modules.length,
    HAS_ADDRESS_SWITCH: hasAddressSwitch(bus),
    MODULE_ADDRESSES: hasAddressSwitch(bus) ? [0] : plan.addresses,
    MODULE_WIDTH: width,
    MODULE_HEIGHT: height,
    MODULE_LAYERS: layers.length,
    RATE_MILLIHERTZ: Math.round(rate * 1000),
    ORDER_IS_SPREAD: panel.order === 'spread',
    HAS_RESET: reset !== undefined,
    RESET_EVERY_SUBFRAMES: subframesIn(reset?.everyMs),
    RESET_OFF_SUBFRAMES: subframesIn(reset?.offMs),
    RESET_FULL_SUBFRAMES: subframesIn(reset?.fullMs),
    BUS_DATA_LINES: dataLines,
    BUS_CONTROL_LINES: bus.chip.controls.length,
    BUS_CLOCKS: bus.clocks,
    BUS_SHORTEST_STEP_NS: bus.chip.shortestStepNs,
    BUS_PRESENT: steps.present,
    BUS_SHIFT: steps.shift,
    BUS_LATCH: steps.latch,
    BUS_REST: steps.rest,
    // The firmware counts a clock's lines from the highest.
    BUS_PLACES: Array.from(bus.places, (place) => place ^ (dataLines - 1)),
    LUTS: panels.map(lutsOf),
    LUT_OF_MODULE: modules.map((module) => panels.indexOf(module.panel)),
  };
  return Object.entries(settings)
    .map(([name, value]) => `#define ${name} ${inC(value)}\n`)
    .join('');
}
