import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { buildFirmware } from '../../src/firmware/build.js';
import { planFirmware } from '../../src/firmware/plan.js';
import { levelsPerModule } from '../../src/model/panel.js';
import { BoardStatusReader } from '../../src/stream/board-status.js';
import { PinSampler } from '../../src/simulation/board/pins.js';
import { recorder } from '../simulation/board/streams.js';
import { hasProgram } from '../support/processes.js';
import { makeWall } from '../support/walls.js';

export const hasArmCompiler = hasProgram('arm-none-eabi-gcc');

/** Four of the bundled modules, with their LUTs but no reset unless `panel` has one. */
export const wallWith = (panel, keys = {}) =>
  makeWall({ panel: { extends: 'ewd-cmy', reset: false, ...panel }, ...keys });

export function imageOf(wall, request, format = 'uf2') {
  const { file, remarks } = buildFirmware(planFirmware(wall, request), format);
  expect(remarks).toBe('');
  return file;
}

/** Seeded bytes, in which 0 and 255 are common. */
export function randomBytes(length, seed) {
  const bytes = createHash('shake256', { outputLength: length }).update(`${process.env.SEED}/${seed}`).digest();
  return Uint8Array.from(bytes, (byte, at) => (at % 11 === 3 ? 0 : at % 13 === 5 ? 255 : byte));
}

export const randomLevels = (wall, seed) => randomBytes(wall.modules.length * levelsPerModule(wall.panel), seed);

/** Gives a function that makes the bytes of each next tick, as a serial output sends them. */
export function serialLine(wall, options = {}) {
  const record = recorder(wall, { format: 'levels', ...options });
  let tick = 0;
  return (levels) => Buffer.concat(record(tick++, levels));
}

/** A module's cycle in `format=pins`. With `lut: false`, the levels are a console's values. */
export const pinsOf = (wall, levels, address, options = {}, driver = undefined) =>
  new PinSampler(address, driver).push(serialLine(wall, options)(levels))[0];

export function statusesIn(bytes) {
  const statuses = [];
  new BoardStatusReader((status) => statuses.push(status)).push(Buffer.from(bytes));
  return statuses;
}
