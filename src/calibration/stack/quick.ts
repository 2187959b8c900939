import { eachOfThree, greyDifferences, type Xyz } from '../colour.js';
import { mean, valueAt } from '../curves.js';
import type { FittedStack } from './fit.js';
import { dot, Factored } from './matrix.js';
import { FLOOR, readingError, type Openings, type StackLight } from './model.js';
import { isMixed, type ColourPatch, type Levels } from './patches.js';

// A module of which only white, black and a few greys were read is fitted as a reference that was read in full, with
// some differences. Each layer acts as the reference's does at a shifted level, raised to a power, and X, Y and Z each
// have a gain and an offset at black. The differences are one list: the shifts, the powers, the gains and the offsets.

/** The shapes of a shift along the levels, from 0 to 1, each with its likely size as a share of the top level. */
const SHIFTS: readonly (readonly [size: number, shape: (along: number) => number])[] = [
  [0.08, (along) => 1 - along],
  [0.01, (along) => along],
  ...[0.04, 0.02, 0.008].map(
    (size, wave) => [size, (along: number) => Math.sin((wave + 1) * Math.PI * along ** 0.8)] as const,
  ),
];
const POWERS = 3 * SHIFTS.length;
const GAINS = POWERS + 3;
const OFFSETS = GAINS + 3;
const SIZES = [
  ...[0, 1, 2].flatMap(() => SHIFTS.map(([size]) => size)),
  ...[0.2, 0.15, 0.01].flatMap((size) => [size, size, size]),
];
/** Added to an opening before it is raised to a power, which would otherwise magnify the noise of a closed layer. */
const LEAST_OPENING = 0.002;
/** What these differences cannot follow: a share of the light, and a share of white. */
const MISFIT = { ofLight: 0.001, ofWhite: 0.0001 };
/** The likely sizes count as much as this many modules, when the wall's own differences are learned. */
const SIZES_WEIGHT = 1;

export type Reference = Pick<FittedStack, 'model' | 'openings'> & { readonly noise: number };

/** What the differences are thought to be, with the inverse of their covariance. */
interface Prior {
  readonly centre: readonly number[];
  readonly precision: readonly (readonly number[])[];
}

interface Fit {
  readonly differences: readonly number[];
  readonly precision: Factored;
}

/** Some differences, with how far they are from the readings and from the prior. */
interface Trial {
  readonly differences: readonly number[];
  readonly misses: readonly number[];
  readonly pull: readonly number[];
  readonly cost: number;
}

/** True if no layer was stepped by itself: every patch is black, white or a grey. */
export const isQuick = (patches: readonly ColourPatch[], top: number): boolean =>
  patches.every((patch) => isMixed(patch, top) || new Set(patch.levels).size === 1);

function openingOf(
  { openings }: Reference,
  differences: readonly number[],
  layer: number,
  level: number,
  nudge = 0,
): number {
  const top = openings[layer]!.length - 1;
  const shift = SHIFTS.reduce(
    (sum, [, shape], at) => sum + differences[layer * SHIFTS.length + at]! * shape(level / top),
    0,
  );
  const opening = level === 0 ? 0 : valueAt(openings[layer]!, Math.max(0, level + shift * top + nudge));
  const raised = (value: number): number => (value + LEAST_OPENING) ** Math.exp(differences[POWERS + layer]!);
  return (raised(opening) - raised(0)) / (raised(1) - raised(0));
}

function lightOf({ model }: Reference, differences: readonly number[], openings: Openings): Xyz {
  const light = model.lightAt(openings);
  return eachOfThree((at) => {
    const offset = differences[OFFSETS + at]! * (model.white[at]! - light[at]!);
    return Math.max(0, light[at]! + offset) * Math.exp(differences[GAINS + at]!);
  });
}

const logOf = ({ model }: Reference, light: Xyz): Xyz =>
  eachOfThree((at) => Math.log(light[at]! + FLOOR * model.white[at]!));

function predicted(reference: Reference, differences: readonly number[], levels: Levels, nudged = -1, nudge = 0): Xyz {
  const openings = eachOfThree((at) => openingOf(reference, differences, at, levels[at]!, at === nudged ? nudge : 0));
  return logOf(reference, lightOf(reference, differences, openings));
}

/** For each of X, Y and Z, how its logarithm changes with each difference. */
function slopesAt(reference: Reference, differences: readonly number[], levels: Levels): number[][] {
  const top = reference.openings[0]!.length - 1;
  const here = predicted(reference, differences, levels);
  const byLevel = [0, 1, 2].map((layer) => {
    const [below, above] = [-1, 1].map((nudge) => predicted(reference, differences, levels, layer, nudge));
    return eachOfThree((at) => (above![at]! - below![at]!) / 2);
  });
  const NUDGE = 0.01;
  const byPower = [POWERS, POWERS + 1, POWERS + 2].map((power) =>
    predicted(reference, differences.with(power, differences[power]! + NUDGE), levels),
  );
  return [0, 1, 2].map((at) => {
    const white = reference.model.white[at]!;
    const light = Math.exp(here[at]!) - FLOOR * white;
    const own = (slope: number): number[] => eachOfThree((other) => (other === at ? slope / Math.exp(here[at]!) : 0));
    return [
      ...byLevel.flatMap((slopes, layer) => SHIFTS.map(([, shape]) => slopes[at]! * top * shape(levels[layer]! / top))),
      ...byPower.map((nudged) => (nudged[at]! - here[at]!) / NUDGE),
      ...own(light),
      ...own(white * Math.exp(differences[GAINS + at]!) - light),
    ];
  });
}

/** The likeliest differences, by Gauss and Newton's method from `start`. */
function refined(reference: Reference, patches: readonly ColourPatch[], prior: Prior, start: readonly number[]): Fit {
  const weights = patches.map(({ light, count }) => {
    const share = light[1] / reference.model.white[1];
    const misfit = MISFIT.ofLight + MISFIT.ofWhite / (share + FLOOR);
    return 1 / Math.hypot(readingError(reference.noise, share) / Math.sqrt(count), misfit);
  });
  const missesOf = (differences: readonly number[]): number[] =>
    patches.flatMap(({ levels, light }, index) => {
      const [read, fitted] = [logOf(reference, light), predicted(reference, differences, levels)];
      return eachOfThree((at) => (read[at]! - fitted[at]!) * weights[index]!);
    });
  const stateOf = (differences: readonly number[]): Trial => {
    const away = differences.map((value, at) => value - prior.centre[at]!);
    const [misses, pull] = [missesOf(differences), prior.precision.map((row) => dot(row, away))];
    return { differences, misses, pull, cost: dot(misses, misses) + dot(away, pull) };
  };
  for (let [state, round] = [stateOf(start), 0]; ; round++) {
    const { differences, misses, pull, cost } = state;
    const rows = patches.flatMap(({ levels }, index) =>
      slopesAt(reference, differences, levels).map((row) => row.map((slope) => slope * weights[index]!)),
    );
    const columns = SIZES.map((_, at) => rows.map((row) => row[at]!));
    const precision = new Factored(SIZES.length, (a, b) => dot(columns[a]!, columns[b]!) + prior.precision[a]![b]!);
    const step = precision.solve(columns.map((column, at) => dot(column, misses) - pull[at]!));
    for (let share = 1; share > 0.02 && state.cost >= cost; share /= 2) {
      const next = stateOf(differences.map((value, at) => value + share * step[at]!));
      if (next.cost < cost) state = next;
    }
    if (round === 12 || cost - state.cost < 0.2) return { differences: state.differences, precision };
  }
}

/** A layer that the fit has closed gives it no slope to follow. So the dark patches join once the light ones have led it near. */
function fitted(reference: Reference, patches: readonly ColourPatch[], prior: Prior): Fit {
  const lighterThan = (share: number): ColourPatch[] =>
    patches.filter(({ light, levels }) => light[1] > share * reference.model.white[1] || !levels.some(Boolean));
  const start = [0.15, 0.04].reduce(
    (from, share) => refined(reference, lighterThan(share), prior, from).differences,
    prior.centre,
  );
  return refined(reference, patches, prior, start);
}

/** The ways in which this wall's modules differ, from their fits so far. */
function learned(fits: readonly Fit[]): Prior {
  const centre = SIZES.map(
    (_, at) => (mean(fits.map(({ differences }) => differences[at]!)) * fits.length) / (fits.length + 1),
  );
  const aways = fits.map(({ differences }) => differences.map((value, at) => value - centre[at]!));
  const unknown = fits.map(({ precision }) => precision.inverse());
  const covariance = (a: number, b: number): number =>
    aways.reduce(
      (sum, away, fit) => sum + away[a]! * away[b]! + unknown[fit]![a]![b]!,
      a === b ? SIZES_WEIGHT * SIZES[a]! ** 2 : 0,
    ) /
    (fits.length + SIZES_WEIGHT);
  return { centre, precision: new Factored(SIZES.length, covariance).inverse() };
}

function stackOf(reference: Reference, { differences, precision }: Fit): FittedStack {
  const curves = reference.openings.map((curve, layer) => {
    let most = 0;
    return curve.map((_, level) => (most = Math.max(most, openingOf(reference, differences, layer, level))));
  });
  const tops = curves.map((curve) => curve.at(-1)! || 1);
  const lightAt: StackLight['lightAt'] = (openings) =>
    lightOf(
      reference,
      differences,
      eachOfThree((at) => openings[at]! * tops[at]!),
    );
  const white = lightAt([1, 1, 1]);
  return {
    model: { lightAt, white, black: lightAt([0, 0, 0]) },
    openings: curves.map((curve, layer) => curve.map((opening) => opening / tops[layer]!)),
    sweeps: [[], [], []],
    errorAt(levels) {
      const slopes = slopesAt(reference, differences, levels);
      const share = Math.exp(predicted(reference, differences, levels)[1]) / white[1];
      const seen = greyDifferences(share).map((mix) =>
        SIZES.map((_, at) =>
          dot(
            mix,
            slopes.map((row) => row[at]!),
          ),
        ),
      );
      return Math.sqrt(seen.reduce((sum, row) => sum + precision.inverseSquare(row), 0));
    },
  };
}

const LEARNING_ROUNDS = 4;

/** A stack for each module's patches. The more modules there are, the better each is known. */
export function fitQuickStacks(reference: Reference, modules: readonly (readonly ColourPatch[])[]): FittedStack[] {
  const centre = SIZES.map(() => 0);
  const precision = SIZES.map((size, row) => centre.with(row, 1 / size ** 2));
  let fits = modules.map((patches) => fitted(reference, patches, { centre, precision }));
  for (let round = 0; round < LEARNING_ROUNDS && fits.length > 1; round++) {
    const prior = learned(fits);
    fits = fits.map(({ differences }, at) => refined(reference, modules[at]!, prior, differences));
  }
  return fits.map((fit) => stackOf(reference, fit));
}
