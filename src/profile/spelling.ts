/** Every key of every kind of profile, by its folded form. The schemas fill it as they are made. */
const KEYS = new Map<string, string>();

const folded = (key: string): string =>
  key.toLowerCase().replace(/[-_ ]/g, '').replace('color', 'colour').replace('gray', 'grey');

export function registerKeys(keys: readonly string[]): void {
  for (const key of keys) KEYS.set(folded(key), key);
}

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
