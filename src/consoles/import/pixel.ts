import type { ColourOrder, Mode } from '../../model/wall.js';

/** What a channel sets: a colour such as `Red`, `Dimmer`, either with `Fine` after it, or '' for anything else. */
export type Role = string;

/** A head's channels as a pixel that the bridge can read. */
export interface HeadPixel {
  /** The place of its first channel in the fixture, from 0. */
  readonly offset: number;
  readonly length: number;
  readonly mode: Mode;
  readonly colourOrder: ColourOrder;
  /** True if the head has other channels too, such as white or a dimmer. */
  readonly hasOthers: boolean;
}

const MIXES = [
  ['rgb', ['Red', 'Green', 'Blue']],
  ['cmy', ['Cyan', 'Magenta', 'Yellow']],
] as const;

/** The pixel in a head, or what is wrong with the head. */
export function pixelOfHead(head: ReadonlyMap<number, Role>): HeadPixel | string {
  const placeOf = (role: Role): number => Math.min(...[...head.keys()].filter((place) => head.get(place) === role));
  for (const [mix, colours] of MIXES) {
    const places = colours.map(placeOf);
    if (places.includes(Infinity)) continue;
    const depth = colours.every((colour, index) => head.get(places[index]! + 1) === `${colour}Fine`) ? 2 : 1;
    const sorted = places.toSorted((a, b) => a - b);
    if (sorted[2]! - sorted[0]! !== 2 * depth) {
      return `has its colours on channels ${sorted.map((place) => place + 1).join(', ')}, and the bridge needs them side by side`;
    }
    return {
      offset: sorted[0]!,
      length: 3 * depth,
      mode: depth === 2 ? `${mix}16` : mix,
      colourOrder: sorted.map((place) => 'rgb'[places.indexOf(place)]).join('') as ColourOrder,
      hasOthers: head.size > 3 * depth,
    };
  }
  const offset = [placeOf('White'), placeOf('Dimmer')].find(Number.isFinite);
  if (offset === undefined) return 'has no RGB, CMY, white or dimmer channels';
  return { offset, length: 1, mode: 'grey', colourOrder: 'rgb', hasOthers: head.size > 1 };
}

export const describePixel = ({ mode, colourOrder }: Pick<HeadPixel, 'mode' | 'colourOrder'>): string =>
  mode === 'grey' ? mode : `${mode} in ${colourOrder} order`;
