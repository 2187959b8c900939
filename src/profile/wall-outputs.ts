import { dirname } from 'node:path';
import { InputError } from '../common/errors.js';
import { parseRanges, type NumberRange } from '../common/ranges.js';
import { boardAddresses, type OutputSettings, type Wall } from '../model/wall.js';
import { outputProblems } from '../output/targets/check.js';
import { parseTarget } from '../output/targets/parse.js';
import { skipEmptyPlaces } from '../output/targets/skip-empty-places.js';
import { emptyAddresses, placeAddresses } from '../wall/empty-places.js';
import type { ProfileSource } from './source.js';
import { LAST_ADDRESS, type WallSettings } from './wall-schema.js';

/** A binary search, so that a wall with an output for each module is not read once for each. */
function indexIn(rising: readonly number[], address: number): number {
  let [low, high] = [0, rising.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle]! < address) low = middle + 1;
    else high = middle;
  }
  if (rising[low] !== address) throw new InputError(`the wall has no module with address ${address}`);
  return low;
}

/** The addresses that text such as `0-5` picks from a wall. A range may span gaps, but must start and end on a module. */
export function pickAddresses(text: string, addresses: readonly number[]): number[] {
  const ranges = parseRanges(text);
  if (!ranges) throw new InputError(`"${text.slice(0, 40)}" is not a list of module addresses, such as 0-5 or 0-3,8`);
  const picked: number[] = [];
  let next = 0;
  for (const { first, last } of ranges.toSorted((a, b) => a.first - b.first)) {
    const [from, to] = [indexIn(addresses, first), indexIn(addresses, last)];
    for (next = Math.max(next, from); next <= to; next++) picked.push(addresses[next]!);
  }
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
  const all = wall && placeAddresses(wall);
  const empty = wall ? emptyAddresses(wall) : new Set<number>();
  const outputs = written.flatMap(({ to, modules, firstAddress, skip: skipText }, index) => {
    const target = source.attempt(['outputs', index, 'to'], () => parseTarget(to, dirname(source.file), wall?.panel));
    const addresses =
      modules === undefined || /^all$/i.test(String(modules)) || !all
        ? all
        : source.attempt(['outputs', index, 'modules'], () => pickAddresses(String(modules), all));
    const skip =
      skipText === undefined
        ? undefined
        : source.attempt(['outputs', index, 'skip'], () => readSkip(skipText, firstAddress));
    if (
      firstAddress !== undefined &&
      addresses &&
      boardAddresses({ addresses, firstAddress, skip }).at(-1)! > LAST_ADDRESS
    ) {
      const message = `from ${firstAddress}, this output's ${addresses.length} modules run past address ${LAST_ADDRESS}`;
      source.report(['outputs', index, 'firstAddress'], message);
    }
    return target && addresses ? [skipEmptyPlaces({ target, addresses, firstAddress, skip }, empty)] : [];
  });
  if (wall && outputs.length === written.length) {
    for (const { index, message } of outputProblems(wall, outputs)) source.report(['outputs', index, 'to'], message);
  }
  return outputs;
}
