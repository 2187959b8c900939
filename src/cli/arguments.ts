import { InvalidArgumentError, Option } from 'commander';
import { parseDuration } from '../common/duration.js';
import { parseNumbers } from '../common/ranges.js';
import { CHIP_NAMES } from '../model/panel.js';

/** The longest wait that a timer can hold: about 24 days. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export function durationArgument(text: string): number {
  const ms = parseDuration(text);
  if (ms === undefined || ms <= 0 || ms > MAX_TIMER_MS)
    throw new InvalidArgumentError('Write a duration of up to 24 days with its unit, such as 500ms, 10s or 2h.');
  return ms;
}

/** `--modules`, for the modules of one driver board. */
export function boardModulesOption(description: string): Option {
  return new Option('--modules <addresses>', description).conflicts('module').argParser((text) => {
    const addresses = parseNumbers(text, 65_535);
    if (!addresses) throw new InvalidArgumentError('Write addresses, such as 0-7 or 0-3,8.');
    return addresses;
  });
}

/** `--driver`, in either case, as the chips are marked in capitals. */
export function driverOption(description: string): Option {
  const option = new Option('--driver <chip>', description).choices(CHIP_NAMES);
  const check = option.parseArg!;
  return option.argParser((text, before) => check(text.toLowerCase(), before));
}

export function repeatable(value: string, earlier: readonly string[] | undefined): string[] {
  return [...(earlier ?? []), value];
}
