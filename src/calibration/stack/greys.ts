import { withinUnit } from '../../simulation/optics/light.js';
import { eachOfThree, labOf, type Lab, type Xyz } from '../colour.js';
import { evenShares, Goal, mean, nearestEntry, type CurveName } from '../curves.js';
import { openingsAt, type FittedStack } from './fit.js';
import type { Openings, StackLight } from './model.js';
import type { Levels } from './patches.js';

/** The greys that every module should show. */
export interface GreyScale {
  readonly goal: Goal;
  /** The wall's white, whose tint every grey shares. */
  readonly white: Xyz;
  /** False if only luminance was read. Layers that are equally open are then taken to be neutral. */
  readonly hasColour: boolean;
}

export type Stack = Pick<FittedStack, 'model' | 'openings'>;

const scaled = (colour: Xyz, factor: number): Xyz => eachOfThree((at) => colour[at]! * factor);

export function targetAt({ goal, white }: GreyScale, share: number): Xyz {
  return scaled(white, goal.luminanceAt(share) / goal.white);
}

/** The openings, the same for each layer, that give a luminance. */
function equalOpenings(model: StackLight, luminance: number): Openings {
  let [low, high] = [0, 1];
  for (let halving = 0; halving < 16; halving++) {
    const middle = (low + high) / 2;
    if (model.lightAt([middle, middle, middle])[1] < luminance) low = middle;
    else high = middle;
  }
  return [high, high, high];
}

const determinant = ([a, b, c]: readonly Xyz[]): number =>
  eachOfThree((at) => a![at]! * (b![(at + 1) % 3]! * c![(at + 2) % 3]! - b![(at + 2) % 3]! * c![(at + 1) % 3]!)).reduce(
    (sum, term) => sum + term,
  );

/** Newton's method. The answer lies outside 0 to 1 for a colour that the stack cannot reach. */
export function openingsFor(model: StackLight, target: Xyz): Openings {
  const NUDGE = 0.001;
  let wanted = equalOpenings(model, target[1]);
  for (let round = 0; round < 6; round++) {
    const from = eachOfThree((at) => withinUnit(wanted[at]!));
    const light = model.lightAt(from);
    const slopes = [0, 1, 2].map((layer) => {
      const nudged = model.lightAt(eachOfThree((at) => from[at]! + (at === layer ? NUDGE : 0)));
      return eachOfThree((at) => (nudged[at]! - light[at]!) / NUDGE);
    });
    const miss = eachOfThree((at) => target[at]! - light[at]!);
    wanted = eachOfThree((layer) => from[layer]! + (determinant(slopes.with(layer, miss)) / determinant(slopes) || 0));
  }
  return wanted;
}

/** The brightest colour of this tint that a stack reaches. */
function brightestOf(model: StackLight, tint: Xyz): number {
  let luminance = model.white[1];
  for (let round = 0; round < 8; round++)
    luminance /= Math.max(0.5, ...openingsFor(model, scaled(tint, luminance))) ** 0.8;
  return luminance;
}

/** From the lightest black to the brightest white that all reach in their mean tint. Undefined if they share no range. */
export function greyScaleOf(
  models: readonly StackLight[],
  curve: CurveName,
  hasColour: boolean,
): GreyScale | undefined {
  const tint = eachOfThree((at) => mean(models.map(({ white }) => white[at]! / white[1])));
  const white = Math.min(
    ...models.map((model) => (hasColour && models.length > 1 ? brightestOf(model, tint) : model.white[1])),
  );
  const black = Math.max(...models.map((model) => model.black[1]));
  return white > black * 1.02
    ? { goal: new Goal(curve, black, white), white: scaled(tint, white), hasColour }
    : undefined;
}

const distance = (a: Lab, b: Lab): number => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
const MOVES = Array.from({ length: 27 }, (_, move) => eachOfThree((at) => (Math.floor(move / 3 ** at) % 3) - 1));

/** The whole levels nearest to the grey at `share`, none of them under `least`. */
export function levelsOfGrey(
  { model, openings }: Stack,
  scale: GreyScale,
  share: number,
  least: Levels = [0, 0, 0],
): Levels {
  const target = targetAt(scale, share);
  const wanted = scale.hasColour ? openingsFor(model, target) : equalOpenings(model, target[1]);
  const nearest = eachOfThree((layer) => Math.max(least[layer]!, nearestEntry(openings[layer]!, wanted[layer]!)));
  if (!scale.hasColour) return nearest;

  // Rounding each layer by itself can tint a grey that a neighbouring setting would not.
  const aim = labOf(target, scale.white);
  const missOf = (levels: Levels): number =>
    distance(labOf(model.lightAt(openingsAt(openings, levels)), scale.white), aim);
  let best = { levels: nearest, miss: missOf(nearest) };
  for (const move of MOVES) {
    const levels = eachOfThree((layer) => nearest[layer]! + move[layer]!);
    if (levels.some((level, layer) => level < least[layer]! || level >= openings[layer]!.length)) continue;
    const miss = missOf(levels);
    if (miss < best.miss - 0.01) best = { levels, miss };
  }
  return best.levels;
}

/** A LUT for each layer, which never falls. Entry 0 is always 0 V. */
export function greyLuts(stack: Stack, scale: GreyScale, entries: number): number[][] {
  const greys: Levels[] = [[0, 0, 0]];
  for (const share of evenShares(entries).slice(1)) greys.push(levelsOfGrey(stack, scale, share, greys.at(-1)));
  return [0, 1, 2].map((layer) => greys.map((levels) => levels[layer]!));
}
