import { panelSchema } from './panel-schema.js';
import { wallSchema } from './wall-schema.js';

const folded = (key: string): string =>
  key.toLowerCase().replace(/[-_ ]/g, '').replace('color', 'colour').replace('gray', 'grey');

/** The keys of a zod schema at any depth. Whatever a schema wraps, lists or pipes into is a value of its `def`. */
function keysOf(schema: unknown, seen = new Set<unknown>()): string[] {
  const def = (schema as { def?: { shape?: object } } | null | undefined)?.def;
  // A clip may contain clips.
  if (!def || seen.has(def)) return [];
  seen.add(def);
  return [
    ...Object.keys(def.shape ?? {}),
    ...Object.values(def.shape ?? def)
      .flat()
      .flatMap((inner) => keysOf(inner, seen)),
  ];
}

/** Every key of every kind of profile, by its folded form. */
const KEYS: ReadonlyMap<string, string> = new Map(
  [panelSchema, wallSchema].flatMap((schema) => keysOf(schema)).map((key) => [folded(key), key]),
);

export const knownKeys = (): string[] => [...KEYS.values()];

/** The manual's spelling of a key written in any letter case, with hyphens or underscores, or the American way. */
export function properKey(written: string): string | undefined {
  return written.length > 64 ? undefined : KEYS.get(folded(written));
}

/** The same rule as a pattern for a JSON Schema, which has no flag for letter case. */
export function keyPattern(key: string): string {
  const words = key.replace('artnet', 'artNet').split(/(?=[A-Z])/);
  const anyCase = (word: string): string =>
    word
      .toLowerCase()
      .replace('colour', 'colou?r')
      .replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);
  return `^${words.map(anyCase).join('[-_ ]?')}$`;
}
