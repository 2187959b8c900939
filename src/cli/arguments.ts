import { InvalidArgumentError } from 'commander';
import { parseDuration } from '../common/duration.js';

/** The longest wait that a timer can hold: about 24 days. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export function durationArgument(text: string): number {
  const ms = parseDuration(text);
  if (ms === undefined || ms <= 0 || ms > MAX_TIMER_MS)
    throw new InvalidArgumentError('Write a duration of up to 24 days with its unit, such as 500ms, 10s or 2h.');
  return ms;
}

export function repeatable(value: string, earlier: readonly string[] | undefined): string[] {
  return [...(earlier ?? []), value];
}
