import { InputError } from '../common/errors.js';
import { MEGABYTE, readInputFile } from '../files/read.js';
import { parseDecimal, readTable } from '../files/table.js';
import { counted } from '../common/text.js';
import { UNIVERSE_SIZE, type Placement } from '../model/wall.js';
import { absoluteChannel } from '../wall/channels.js';
import { forEachPixel, wallSize, type Size } from '../wall/geometry.js';
import type { ChannelAt } from '../wall/layouts.js';
import { ProfileError, type Problem } from './source.js';
import { LAST_SACN_UNIVERSE } from './wall-schema.js';

export const MAX_MAP_BYTES = 16 * MEGABYTE;
const MAX_PROBLEMS = 200;
const COLUMNS = ['x', 'y', 'universe', 'channel'] as const;
const NO_MODULE = -1;

/**
 * Reads the CSV of the `map` layout. With `runsOn`, a pixel may run from one universe into the next.
 * Throws a ProfileError that lists its mistakes.
 */
export function readPixelMap(
  file: string,
  modules: readonly Placement[],
  size: Size,
  perPixel: number,
  runsOn = false,
): ChannelAt {
  const { width, height } = wallSize(modules, size);
  const lineOf = new Int32Array(width * height).fill(NO_MODULE);
  for (const module of modules) forEachPixel(module, size, (_, x, y) => (lineOf[y * width + x] = 0));
  const channels = new Uint32Array(width * height);
  const claimedOn = new Map<number, Uint32Array>();
  const claimsOn = (universe: number): Uint32Array =>
    claimedOn.get(universe) ?? claimedOn.set(universe, new Uint32Array(UNIVERSE_SIZE)).get(universe)!;
  const problems: Problem[] = [];

  for (const row of readTable(file, readInputFile(file, MAX_MAP_BYTES), COLUMNS).rows) {
    const report = (name: (typeof COLUMNS)[number], message: string): void => {
      if (problems.push({ file, line: row.line, column: row.columnOf(name), message }) >= MAX_PROBLEMS)
        throw new ProfileError(problems);
    };
    const cell = (name: (typeof COLUMNS)[number], least: number, most: number): number | undefined => {
      const text = row.cells[name];
      // A spreadsheet may group thousands, and "1.024" could be that or a fraction.
      const value = /^\d+[.,]\d{3}$/.test(text) ? undefined : parseDecimal(text);
      if (value !== undefined && Number.isInteger(value) && value >= least && value <= most) return value;
      report(name, `${name} is "${text.slice(0, 40)}", but must be a whole number from ${least} to ${most}`);
      return undefined;
    };
    const [x, y] = [cell('x', 0, width - 1), cell('y', 0, height - 1)];
    const [universe, channel] = [
      cell('universe', 1, LAST_SACN_UNIVERSE),
      cell('channel', 1, runsOn ? UNIVERSE_SIZE : UNIVERSE_SIZE + 1 - perPixel),
    ];
    if (x === undefined || y === undefined) continue;
    const pixel = y * width + x;
    const earlier = lineOf[pixel]!;
    if (earlier !== 0) {
      report(
        'x',
        earlier === NO_MODULE
          ? `no module covers pixel ${x},${y}. Remove the row.`
          : `pixel ${x},${y} is already mapped on line ${earlier}`,
      );
      continue;
    }
    lineOf[pixel] = row.line;
    if (universe === undefined || channel === undefined) continue;
    const claims = claimsOn(universe).subarray(channel - 1, channel - 1 + perPixel);
    const rest = claims.length < perPixel ? claimsOn(universe + 1).subarray(0, perPixel - claims.length) : undefined;
    const clash = claims.find(Boolean) ?? rest?.find(Boolean);
    if (clash !== undefined)
      report(
        'channel',
        `the channels from ${channel} in universe ${universe} overlap those on line ${clash}. A pixel takes ${perPixel}.`,
      );
    claims.fill(row.line);
    rest?.fill(row.line);
    channels[pixel] = absoluteChannel(universe, channel);
  }

  const missing = lineOf.indexOf(0);
  if (missing >= 0) {
    const count = counted(lineOf.filter((line) => line === 0).length, 'pixel has', 'pixels have');
    problems.push({
      file,
      line: 1,
      column: 1,
      message: `${count} no row, from pixel ${missing % width},${Math.floor(missing / width)}. x and y count from 0.`,
    });
  }
  if (problems.length > 0) throw new ProfileError(problems);
  return (x, y) => channels[y * width + x]!;
}

/** Reads a map, and adds what is wrong with it to `problems`. */
export function tryPixelMap(
  read: () => ChannelAt,
  problems: Problem[],
  report: (message: string) => void,
): ChannelAt | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof ProfileError) problems.push(...error.problems);
    else if (error instanceof InputError) report(error.message);
    else throw error;
    return undefined;
  }
}
