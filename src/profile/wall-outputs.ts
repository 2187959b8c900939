import { dirname } from 'node:path';
import { InputError } from '../common/errors.js';
import { inRanges, parseRanges, type NumberRange } from '../common/ranges.js';
import { wireAddresses, type OutputSettings, type Wall } from '../model/wall.js';
import { outputProblems } from '../pipeline/output/check.js';
import { parseTarget } from '../pipeline/output/target.js';
import type { KeyPath, ProfileSource } from './source.js';
import { LAST_ADDRESS, type WallSettings } from './wall-schema.js';

/** The addresses that text such as `0-5` picks from a wall. A range may span gaps, but must start and end on a module. */
export function pickAddresses(text: string, addresses: readonly number[]): number[] {
  const ranges = parseRanges(text);
  if (!ranges) throw new InputError(`"${text.slice(0, 40)}" is not a list of module addresses, such as 0-5 or 0-3,8`);
  const picked = addresses.filter((address) => inRanges(ranges, address));
  const present = new Set(picked);
  const absent = ranges.flatMap(({ first, last }) => [first, last]).find((address) => !present.has(address));
  if (absent !== undefined) throw new InputError(`the wall has no module with address ${absent}`);
  return picked;
}

function readSkip(written: string | number, firstAddress: number | undefined): NumberRange[] {
  if (firstAddress === undefined) throw new InputError('skip goes only with firstAddress');
  const ranges = parseRanges(String(written));
  if (!ranges || ranges.some(({ last }) => last > LAST_ADDRESS))
    throw new InputError(`skip must be numbers from 0 to ${LAST_ADDRESS}, such as 2 or "2-3,8"`);
  return ranges;
}

/** The profile's outputs. Without `wall`, which has mistakes of its own, only the targets are checked. */
export function readOutputs(
  source: ProfileSource,
  written: WallSettings['outputs'],
  wall: Wall | undefined,
): OutputSettings[] {
  const attempt = <Value>(path: KeyPath, read: () => Value): Value | undefined => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      source.report(path, error.message);
      return undefined;
    }
  };
  const all = wall?.modules.map((module) => module.address);
  const outputs = written.flatMap(({ to, modules, firstAddress, skip: skipText }, index) => {
    const target = attempt(['outputs', index, 'to'], () => parseTarget(to, dirname(source.file), wall?.panel));
    const addresses =
      modules === undefined || !all
        ? all
        : attempt(['outputs', index, 'modules'], () => pickAddresses(String(modules), all));
    const skip =
      skipText === undefined ? undefined : attempt(['outputs', index, 'skip'], () => readSkip(skipText, firstAddress));
    if (
      firstAddress !== undefined &&
      addresses &&
      wireAddresses({ addresses, firstAddress, skip }).at(-1)! > LAST_ADDRESS
    ) {
      const message = `from ${firstAddress}, this output's ${addresses.length} modules run past address ${LAST_ADDRESS}`;
      source.report(['outputs', index, 'firstAddress'], message);
    }
    return target && addresses ? [{ target, addresses, firstAddress, skip }] : [];
  });
  if (wall && outputs.length === written.length) {
    for (const { index, message } of outputProblems(wall, outputs)) source.report(['outputs', index, 'to'], message);
  }
  return outputs;
}
