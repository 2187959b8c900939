import { A_WEIGHT, eachOfThree, labOf, lightnessTolerance, type Lab, type Xyz } from '../colour.js';
import { evenShares } from '../curves.js';
import { openingsAt } from './fit.js';
import { greyLuts, openingsFor, targetAt, type GreyScale, type Stack } from './greys.js';
import type { Levels } from './patches.js';

/** A colour, on axes along which a plain distance is close to CIEDE2000. */
type Point = Lab;

interface Choice {
  readonly levels: Levels;
  readonly point: Point;
}

/** Levels this far from the exact ones are tried, and the nearest few colours among them are kept. */
const LEVEL_REACH = 2;
const KEPT_CHOICES = 60;
/** What it costs to move a grey on every module, beside a module's distance from the rest. */
const MOVE_COST = 0.12;
const NEIGHBOURS = Array.from({ length: 125 }, (_, move) => eachOfThree((at) => (Math.floor(move / 5 ** at) % 5) - 2));

/** For the colours around `grey`. */
function pointsAround(grey: Xyz, white: Xyz): (light: Xyz) => Point {
  const tolerance = lightnessTolerance(labOf(grey, white)[0]);
  return (light) => {
    const [lightness, a, b] = labOf(light, white);
    return [lightness / tolerance, a * A_WEIGHT, b];
  };
}

const squared = (a: Point, b: Point): number => (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2;

/** A layer can only add light to its black. So where a black is tinted, a dark grey takes on enough of that tint. */
function reachableByAll(stacks: readonly Stack[], target: Xyz): Xyz {
  let aim = target;
  for (const { model } of stacks) {
    // A colour with this much more of each of X, Y and Z than black needs every layer.
    if (aim.every((value, at) => value > 4 * model.black[at]!)) continue;
    const wanted = openingsFor(model, aim);
    if (wanted.some((opening) => opening < 0)) aim = model.lightAt(eachOfThree((at) => Math.max(0, wanted[at]!)));
  }
  return aim;
}

/** The whole levels around a colour, none of them under `least`. */
function choicesNear({ model, openings }: Stack, aim: Xyz, pointOf: (light: Xyz) => Point, least: Levels): Choice[] {
  const wanted = openingsFor(model, aim);
  const middle = eachOfThree((layer) => {
    const curve = openings[layer]!;
    const below = Math.max(
      0,
      curve.findLastIndex((opening) => opening <= Math.max(0, wanted[layer]!)),
    );
    const isAboveNearer = wanted[layer]! - curve[below]! > (curve[below + 1] ?? Infinity) - wanted[layer]!;
    return Math.max(least[layer]!, below + Number(isAboveNearer));
  });
  const lightOf = (levels: Levels): Xyz => model.lightAt(openingsAt(openings, levels));
  const centre = lightOf(middle);
  // Over so few levels, the layers' changes simply add up.
  const [cyans, magentas, yellows] = [0, 1, 2].map((layer) =>
    Array.from({ length: 2 * LEVEL_REACH + 1 }, (_, at) => middle[layer]! + at - LEVEL_REACH)
      .filter((level) => level >= least[layer]! && level < openings[layer]!.length)
      .map((level) => ({ level, light: lightOf(middle.with(layer, level)) })),
  );
  const choices: (Choice & { miss: number })[] = [];
  const sought = pointOf(aim);
  for (const c of cyans!)
    for (const m of magentas!)
      for (const y of yellows!) {
        const point = pointOf(eachOfThree((at) => c.light[at]! + m.light[at]! + y.light[at]! - 2 * centre[at]!));
        choices.push({ levels: [c.level, m.level, y.level], point, miss: squared(point, sought) });
      }
  return choices.sort((a, b) => a.miss - b.miss).slice(0, KEPT_CHOICES);
}

function nearestTo(choices: readonly Choice[], point: Point): Choice {
  let [best, least] = [choices[0]!, Infinity];
  for (const choice of choices) {
    const miss = squared(choice.point, point);
    if (miss < least) [best, least] = [choice, miss];
  }
  return best;
}

/** Whole levels leave gaps between a module's colours. This finds the colour near `aim` that the worst module misses least. */
function meetingPoint(modules: readonly (readonly Choice[])[], aim: Point): Point {
  const costOf = (point: Point, limit = Infinity): number => {
    const moving = MOVE_COST * Math.sqrt(squared(point, aim));
    let cost = moving;
    for (const choices of modules) {
      cost = Math.max(cost, moving + Math.sqrt(squared(nearestTo(choices, point).point, point)));
      if (cost >= limit) break;
    }
    return cost;
  };
  let [best, least] = [aim, costOf(aim)];
  for (const share of [1.1, 0.5, 0.25]) {
    const [from, step] = [best, least * share];
    for (const move of NEIGHBOURS) {
      const point = eachOfThree((at) => from[at]! + step * move[at]!);
      const cost = costOf(point, least);
      if (cost < least) [best, least] = [point, cost];
    }
  }
  return best;
}

/** For each stack, a LUT for each layer, which never falls. The stacks' greys are as alike as whole levels allow. */
export function matchedLuts(stacks: readonly Stack[], scale: GreyScale, entries: number): number[][][] {
  if (stacks.length === 1 || !scale.hasColour) return stacks.map((stack) => greyLuts(stack, scale, entries));
  const greys: Levels[][] = [stacks.map(() => [0, 0, 0])];
  for (const share of evenShares(entries).slice(1)) {
    const aim = reachableByAll(stacks, targetAt(scale, share));
    const pointOf = pointsAround(aim, scale.white);
    const modules = stacks.map((stack, at) => choicesNear(stack, aim, pointOf, greys.at(-1)![at]!));
    const point = meetingPoint(modules, pointOf(aim));
    greys.push(modules.map((choices) => nearestTo(choices, point).levels));
  }
  return stacks.map((_, stack) => [0, 1, 2].map((layer) => greys.map((levels) => levels[stack]![layer]!)));
}
