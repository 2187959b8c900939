import { UNIVERSE_SIZE } from '../../../model/wall.js';
import type { XmlElement } from '../read-xml.js';

/** An address as GDTF and MVR write it, counted from 0 across `universes`. Undefined for their ways of saying none. */
export function parseAddress(element: XmlElement, text: string, universes: number): number | undefined {
  if (/^(0*|\d+\.0+)$/.test(text)) return undefined;
  const [, universe, channel] = /^(?:(\d{1,5})[./])?(\d{1,8})$/.exec(text) ?? [];
  const absolute = (Number(universe ?? 1) - 1) * UNIVERSE_SIZE + Number(channel) - 1;
  const isInUniverse = universe === undefined || Number(channel) <= UNIVERSE_SIZE;
  if (isInUniverse && absolute >= 0 && absolute < universes * UNIVERSE_SIZE) return absolute;
  throw element.error(
    `"${text.slice(0, 40)}" is not an address. It must be a number such as 705, or a universe from 1 and a channel, such as 2.193.`,
  );
}
