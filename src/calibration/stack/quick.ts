import { eachOfThree, greyDifferences, type Xyz } from '../colour.js';
import { mean, valueAt } from '../curves.js';
import type { FittedStack } from './fit.js';
import { dot, Factored } from './matrix.js';
import { FLOOR, readingError, type Openings, type StackLight } from './model.js';
import { isMixed, type ColourPatch, type Levels } from './patches.js';

// A module of which only white, black and a few greys were read is fitted as a reference that was read in full, with
// some differences. Each layer acts as the reference's does at shifted volts, bent, and raised to a power. X, Y and Z
// each have a gain, an offset at black, and a bow: a gain that grows towards black, as unequal dyes give. The
// differences are one list: each layer's, and then the gains, the offsets and the bows.

/** The likely sizes of a layer's: the shift of its threshold and of its middle volts, its power, and its bends. */
const OF_LAYER = [0.08, 0.02, 0.15, 0.02, 0.005, 0.0015];
const FIRST_BEND = 3;
const GAINS = 3 * OF_LAYER.length;
const OFFSETS = GAINS + 3;
const BOWS = OFFSETS + 3;
const SIZES = [...OF_LAYER, ...OF_LAYER, ...OF_LAYER, ...[0.15, 0.01, 0.03].flatMap((size) => [size, size, size])];
/** The likely change in X, Y and Z from a white that is warmer or cooler. */
const WARMTH = [0.006, 0, -0.042];
/** How far whites may differ besides, mostly in green, which is where noise shows most. The readings choose among these. */
const TINTS = [0.02, 0.004, 0.001];
/** Added to an opening before it is raised to a power, which would otherwise magnify the noise of a closed layer. */
const LEAST_OPENING = 0.02;
/** What these differences cannot follow: a share of the light, and a share of white. */
const MISFIT = { ofLight: 0.001, ofWhite: 0.0001 };
/** The steps by which slopes are found. */
const NUDGE = { opening: 0.0002, difference: 0.006 };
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
  readonly cost: number;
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

const bowOf = (shareOfWhite: number): number => 1 - Math.cbrt(shareOfWhite);
const ofLayer = (differences: readonly number[], layer: number): number[] =>
  differences.slice(layer * OF_LAYER.length, (layer + 1) * OF_LAYER.length);

/** `own` are one layer's differences. None moves its top, so that all of the light greys tell of the gains. */
function openingOf(curve: readonly number[], own: readonly number[], level: number): number {
  if (level === 0) return 0;
  const top = curve.length - 1;
  // RMS volts, as a share of those at the top.
  const volts = Math.sqrt(level / top);
  const shifted = Math.max(0, volts + own[0]! * (1 - volts) + own[1]! * Math.sin(Math.PI * volts ** 2));
  const root = Math.sqrt(Math.max(0, valueAt(curve, top * shifted ** 2)));
  const bent = own.slice(FIRST_BEND).reduce((sum, size, at) => sum + size * Math.sin((at + 1) * Math.PI * root), root);
  const raised = (value: number): number => (value + LEAST_OPENING) ** Math.exp(own[2]!);
  return (raised(bent ** 2) - raised(0)) / (raised(1) - raised(0));
}

const openingsOf = ({ openings }: Reference, differences: readonly number[], levels: Levels): Openings =>
  eachOfThree((layer) => openingOf(openings[layer]!, ofLayer(differences, layer), levels[layer]!));

function lightOf({ model }: Reference, differences: readonly number[], openings: Openings): Xyz {
  const light = model.lightAt(openings);
  const bow = bowOf(light[1] / model.white[1]);
  return eachOfThree((at) => {
    const offset = differences[OFFSETS + at]! * (model.white[at]! - light[at]!);
    return Math.max(0, light[at]! + offset) * Math.exp(differences[GAINS + at]! + differences[BOWS + at]! * bow);
  });
}

const logOf = ({ model }: Reference, light: Xyz): Xyz =>
  eachOfThree((at) => Math.log(light[at]! + FLOOR * model.white[at]!));

const predicted = (reference: Reference, differences: readonly number[], levels: Levels): Xyz =>
  logOf(reference, lightOf(reference, differences, openingsOf(reference, differences, levels)));

/** For each of X, Y and Z, how its logarithm changes with each difference. */
function slopesAt(reference: Reference, differences: readonly number[], levels: Levels): number[][] {
  const openings = openingsOf(reference, differences, levels);
  const logAt = (some: Openings): Xyz => logOf(reference, lightOf(reference, differences, some));
  const here = logAt(openings);
  const bow = bowOf(Math.exp(here[1] - differences[GAINS + 1]!) / reference.model.white[1]);
  const layers = reference.openings.map((curve, layer) => {
    const own = ofLayer(differences, layer);
    const nudged = logAt(eachOfThree((at) => openings[at]! + (at === layer ? NUDGE.opening : 0)));
    const openingWith = (at: number, change: number): number =>
      openingOf(curve, own.with(at, own[at]! + change), levels[layer]!);
    return {
      light: eachOfThree((at) => (nudged[at]! - here[at]!) / NUDGE.opening),
      opening: own.map(
        (_, at) => (openingWith(at, NUDGE.difference) - openingWith(at, -NUDGE.difference)) / (2 * NUDGE.difference),
      ),
    };
  });
  return [0, 1, 2].map((at) => {
    const white = reference.model.white[at]!;
    const light = Math.exp(here[at]!) - FLOOR * white;
    const own = (slope: number): number[] => eachOfThree((other) => (other === at ? slope / Math.exp(here[at]!) : 0));
    return [
      ...layers.flatMap((layer) => layer.opening.map((slope) => slope * layer.light[at]!)),
      ...own(light),
      ...own(white * Math.exp(differences[GAINS + at]!) - light),
      ...own(light * bow),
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
    if (round === 12 || cost - state.cost < 0.2) return { differences: state.differences, precision, cost: state.cost };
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

/** The covariance of two differences, before any module is read. */
function likely(tint: number, a: number, b: number): number {
  const areGains = [a, b].every((at) => at >= GAINS && at < OFFSETS);
  if (!areGains) return a === b ? SIZES[a]! ** 2 : 0;
  return SIZES[a]! ** 2 + WARMTH[a - GAINS]! * WARMTH[b - GAINS]! + (a === b ? tint ** 2 : 0);
}

const likelyFor = (tint: number): Factored => new Factored(SIZES.length, (a, b) => likely(tint, a, b));
const priorOf = (covariance: Factored): Prior => ({ centre: SIZES.map(() => 0), precision: covariance.inverse() });

/** The ways in which this wall's modules differ, from their fits so far. */
function learned(fits: readonly Fit[], tint: number): Prior {
  const centre = SIZES.map(
    (_, at) => (mean(fits.map(({ differences }) => differences[at]!)) * fits.length) / (fits.length + 1),
  );
  const aways = fits.map(({ differences }) => differences.map((value, at) => value - centre[at]!));
  const unknown = fits.map(({ precision }) => precision.inverse());
  const covariance = (a: number, b: number): number =>
    aways.reduce(
      (sum, away, fit) => sum + away[a]! * away[b]! + unknown[fit]![a]![b]!,
      SIZES_WEIGHT * likely(tint, a, b),
    ) /
    (fits.length + SIZES_WEIGHT);
  return { centre, precision: new Factored(SIZES.length, covariance).inverse() };
}

function stackOf(reference: Reference, { differences, precision }: Fit): FittedStack {
  const curves = reference.openings.map((curve, layer) => {
    let most = 0;
    return curve.map((_, level) => (most = Math.max(most, openingOf(curve, ofLayer(differences, layer), level))));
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
  const widest = priorOf(likelyFor(TINTS[0]!));
  const alone = modules.map((patches) => fitted(reference, patches, widest));
  if (alone.length === 1) return [stackOf(reference, alone[0]!)];
  const under = (prior: Prior, from: readonly Fit[]): Fit[] =>
    from.map(({ differences }, at) => refined(reference, modules[at]!, prior, differences));
  const best = TINTS.map((tint) => {
    const covariance = likelyFor(tint);
    const fits = under(priorOf(covariance), alone);
    // Twice the negative log likelihood of a module's readings, but for a constant.
    const misfit = covariance.logDeterminant + mean(fits.map(({ cost, precision }) => cost + precision.logDeterminant));
    return { tint, fits, misfit };
  }).reduce((a, b) => (b.misfit < a.misfit ? b : a));
  let { fits } = best;
  for (let round = 0; round < LEARNING_ROUNDS; round++) fits = under(learned(fits, best.tint), fits);
  return fits.map((fit) => stackOf(reference, fit));
}
