import { getOrAdd } from '../common/maps.js';
import { driverFor, type Driver } from '../drive/driver.js';
import { bitPositions } from '../drive/sweep.js';
import { levelsPerModule, type Panel } from '../model/panel.js';

/** The CRC-32 of the drive payload of `count` modules, from their levels. */
export type PlaneCrc = (levels: Uint8Array, count: number) => number;

/** Past this the table no longer fits a cache, and reading the planes is as quick. */
const MAX_LEVELS = 256;

const BYTE_STEP = Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb8_8320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
});

const afterZeroByte = (register: number): number => BYTE_STEP[register & 255]! ^ (register >>> 8);

/** `[byte of the register][its value]`: what that byte leaves in the register after `length` zero bytes. */
function skipTable(length: number): Int32Array {
  const table = new Int32Array(4 * 256);
  for (let bit = 0; bit < 32; bit++) {
    let register = 1 << bit;
    for (let byte = 0; byte < length; byte++) register = afterZeroByte(register);
    for (let value = 0; value < 256; value++)
      if (value & (1 << (bit & 7))) table[(bit >> 3) * 256 + value]! ^= register;
  }
  return table;
}

/** `[position in the levels][level]`: what one pixel's bits, and no others, leave in the register at the end of its module. */
function pixelTable(panel: Panel, moduleBytes: number): Int32Array {
  const planeBytes = moduleBytes / 256;
  const table = new Int32Array(levelsPerModule(panel) * 256);
  const byMask = new Map<number, Int32Array>();
  for (let mask = 1; mask < 256; mask <<= 1) {
    const byByte = new Int32Array(moduleBytes);
    for (let at = moduleBytes - 1, register = mask; at >= 0; at--) byByte[at] = register = afterZeroByte(register);
    byMask.set(mask, byByte);
  }
  for (const [index, position] of bitPositions(panel).entries()) {
    const byByte = byMask.get(position & 255)!;
    let register = byByte[position >>> 8]!;
    for (let level = 1; level < 256; level++)
      table[index * 256 + level] = register ^= byByte[level * planeBytes + (position >>> 8)]!;
  }
  return table;
}

/**
 * A CRC is linear, and block PWM planes are each pixel's bits added together. So a payload's CRC is one look-up for
 * each level, where reading the planes takes 32 times as many bytes and longer than making them.
 */
function createPlaneCrc(panel: Panel, moduleBytes: number): PlaneCrc {
  const [pixels, skip, size] = [pixelTable(panel, moduleBytes), skipTable(moduleBytes), levelsPerModule(panel)];
  return (levels, count) => {
    let crc = -1;
    for (let module = 0, from = 0; module < count; module++, from += size) {
      crc =
        skip[crc & 255]! ^
        skip[256 + ((crc >>> 8) & 255)]! ^
        skip[512 + ((crc >>> 16) & 255)]! ^
        skip[768 + (crc >>> 24)]!;
      for (let index = 0; index < size; index++) crc ^= pixels[(index << 8) + levels[from + index]!]!;
    }
    return ~crc >>> 0;
  };
}

const made = new WeakMap<Driver, PlaneCrc>();

/** Undefined for a panel whose planes must be read. */
export function planeCrcFor(panel: Panel): PlaneCrc | undefined {
  if (panel.scheme !== 'pwm' || panel.order !== 'block' || levelsPerModule(panel) > MAX_LEVELS) return undefined;
  const driver = driverFor(panel);
  return getOrAdd(made, driver, () => createPlaneCrc(panel, driver.moduleBytes));
}
