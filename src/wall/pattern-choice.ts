import { InputError } from '../common/errors.js';
import { COLOUR_FORMS, parseColour } from '../common/picture-fit.js';
import type { ChosenPattern, PatternOptions } from '../model/pattern.js';
import type { Wall } from '../model/wall.js';
import { requireRoomForCode } from './codes.js';
import { patternNamed } from './patterns.js';

export function checkLevel(level: unknown, what: string): asserts level is number {
  if (typeof level !== 'number' || !Number.isInteger(level) || level < 0 || level > 255)
    throw new InputError(`${what} must be a whole number from 0 to 255.`);
}

function checkAddresses(wall: Wall, addresses: unknown): asserts addresses is number[] {
  if (!Array.isArray(addresses) || !addresses.every(Number.isInteger))
    throw new InputError('A pattern\'s "module" is an address, and its "modules" are a list of them.');
  const present = new Set(wall.modules.map(({ address }) => address));
  const absent = (addresses as number[]).find((address) => !present.has(address));
  if (absent !== undefined) throw new InputError(`The wall has no module with address ${absent}.`);
}

function hexColour(colour: unknown): string {
  const parsed = typeof colour === 'string' ? parseColour(colour) : undefined;
  if (!parsed) throw new InputError(`A pattern's "colour" must be text: ${COLOUR_FORMS}.`);
  return `#${Buffer.from(parsed).toString('hex')}`;
}

/** The options may come straight from JSON, so their types are checked too. Those that were not given stay absent. */
export function choosePattern(wall: Wall, name: string, options: PatternOptions): ChosenPattern {
  const { module = null, modules, alone, colour, level } = options;
  if (module !== null && modules !== undefined) throw new InputError('A pattern has "module" or "modules", not both.');
  if (module !== null) checkAddresses(wall, [module]);
  if (modules !== undefined) checkAddresses(wall, modules);
  if (alone !== undefined && typeof alone !== 'boolean') throw new InputError('A pattern\'s "alone" is true or false.');
  if (level !== undefined) checkLevel(level, 'A pattern\'s "level"');
  if (patternNamed(name).startsWith('codes')) requireRoomForCode(wall.panel);
  return {
    name: patternNamed(name),
    module,
    ...(modules && { modules: [...new Set(modules)].sort((a, b) => a - b) }),
    ...(alone && { alone }),
    ...(colour !== undefined && { colour: hexColour(colour) }),
    ...(level !== undefined && { level }),
  };
}

/** What is left of a pattern on a reloaded wall; null if all its modules have gone. */
export function keepPattern(pattern: ChosenPattern, wall: Wall): ChosenPattern | null {
  const present = new Set(wall.modules.map(({ address }) => address));
  if (pattern.module !== null) return present.has(pattern.module) ? pattern : null;
  if (!pattern.modules?.length) return pattern;
  const modules = pattern.modules.filter((address) => present.has(address));
  return modules.length === 0 ? null : { ...pattern, modules };
}
