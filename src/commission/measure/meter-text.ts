import type { Xyz } from '../../calibration/colour.js';
import { parseDecimal } from '../../files/table.js';

/** A luminance, or X, Y and Z. */
export type Light = readonly [luminance: number] | Xyz;

export const luminanceOfLight = (light: Light): number => (light.length === 1 ? light[0] : light[1]);

function lightOf(words: readonly string[]): Light | undefined {
  const numbers = words.map((word) => parseDecimal(word) ?? NaN);
  if (numbers.some(Number.isNaN) || numbers.every((value) => value < -1)) return undefined;
  // Near black, noise takes a meter a little under 0.
  const [first, second, third] = numbers.map((value) => Math.max(0, value));
  if (numbers.length === 1) return [first!];
  return numbers.length === 3 ? [first!, second!, third!] : undefined;
}

/** What a meter printed or a person typed: ArgyllCMS's result line, or a last line with one number or three. */
export function parseMeterText(text: string): Light | undefined {
  const result = [...text.matchAll(/Result is (?:XYZ: *(\S+) +(\S+) +([^\s,]+)|Y: *([^\s,]+))/g)].at(-1);
  if (result) return lightOf(result.slice(1).filter(Boolean));
  const line = text
    .trim()
    .split(/[\r\n]/)
    .at(-1)!;
  // Only the name and unit of a light may stand beside it, so that "Error 5" is no reading.
  const bare = line.replace(/cd\/m(\^?2|²)|\b(luminance|lux|lx|nits?|lv|xyz|[XYZ])\b|[:=()[\]]/gi, ' ');
  if (/\bx\b|\by\b/.test(line) && !/\bz\b/i.test(line)) return undefined;
  const words = bare.trim().split(/[,;]?\s+|;/);
  return lightOf(words.length === 1 && /\..*,.*,/.test(words[0]!) ? words[0]!.split(',') : words);
}
