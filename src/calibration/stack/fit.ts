import { InputError } from '../../common/errors.js';
import { topLevel, type Panel } from '../../model/panel.js';
import { eachOfThree, type Xyz } from '../colour.js';
import { noiseOf } from '../denoise.js';
import type { Reading } from '../reading.js';
import { fitCurve, fitResponses } from '../response.js';
import { cornerAt, readingError, StackModel, type Openings, type StackLight } from './model.js';
import { isMixed, meterNoiseOf, patchAt, sweepOf, type Levels, type ColourPatch } from './patches.js';
import { Smoother } from './smooth.js';

/** One module's stack, as its readings show it. */
export interface FittedStack<Model extends StackLight = StackLight> {
  readonly model: Model;
  /** For each layer, how far it is open at every level. */
  readonly openings: readonly (readonly number[])[];
  /** For each layer, the readings that gave those, as openings. */
  readonly sweeps: readonly (readonly Reading[])[];
  /** The standard error of the grey at these levels, in CIEDE2000. */
  errorAt(levels: Levels): number;
}

export interface StackJob {
  readonly panel: Panel;
  readonly source: string;
  readonly module: number | undefined;
}

export function openingsAt(openings: FittedStack['openings'], levels: Levels): Openings {
  return eachOfThree((layer) => openings[layer]![levels[layer]!]!);
}

const LAYERS = [0, 1, 2];
/** Noise above this share of a layer's range hides its darkest greys. */
const MOST_NOISE = 0.005;
/** The cost of the correction grows as the cube of its samples. */
const SWEEP_SAMPLES = 12;
const MIXED_SAMPLES = 150;

function thinned<Item>(items: readonly Item[], most: number): Item[] {
  return items.filter((_, at) => at % Math.ceil(items.length / most) === 0);
}

/** Whether the layers were stepped with the others closed, at 0, or open. */
function othersLevelOf(patches: readonly ColourPatch[], top: number): number {
  const count = (others: number): number => new Set(LAYERS.flatMap((layer) => sweepOf(patches, layer, others))).size;
  return count(0) >= count(top) ? 0 : top;
}

/** Each layer's readings, in whichever of X, Y and Z it changes most. */
function sweepsOf(patches: readonly ColourPatch[], others: number, module: number | undefined): Reading[][] {
  return LAYERS.map((layer) => {
    const own = sweepOf(patches, layer, others);
    const gains = eachOfThree(
      (at) => (own.at(-1)?.light[at] ?? 0) / ((own[0]?.light[at] ?? 0) + 0.05 * (own.at(-1)?.light[1] ?? 0)),
    );
    const best = Math.max(0, gains.indexOf(Math.max(...gains)));
    return own.map(({ line, levels, light }) => ({
      line,
      module,
      layer,
      level: levels[layer]!,
      luminance: light[best]!,
    }));
  });
}

/** Throws an InputError unless the patches can give a model. */
export function refuseUnfit(patches: readonly ColourPatch[], { panel, source, module }: StackJob): void {
  const top = topLevel(panel);
  const others = othersLevelOf(patches, top);
  const sweeps = sweepsOf(patches, others, module);
  const fail = (line: number, cause: string): never => {
    throw new InputError(`${source}:${line}:1: ${module === undefined ? '' : `module ${module}: `}${cause}`);
  };
  const again = 'measure again with "ewd-bridge measure"';
  if (sweeps.every((sweep) => sweep.length === 0)) fail(patches[0]!.line, `no layer was stepped by itself: ${again}.`);
  fitResponses(source, sweeps.flat(), panel, 0);
  const [black, white] = [patchAt(patches, [0, 0, 0]), patchAt(patches, [top, top, top])];
  if (!white)
    return fail(
      patches.at(-1)!.line,
      `there is no reading of white. Add the row "all,${top}" with its reading, or ${again}.`,
    );
  if (!black) {
    const shares = sweeps.map(([first]) =>
      Math.round(
        (100 * patches.find(({ line, levels }) => line === first!.line && levels[first!.layer] === 0)!.light[1]) /
          white.light[1],
      ),
    );
    const seen = `level 0 reads ${Math.min(...shares)}% to ${Math.max(...shares)}% of white`;
    const cure = `Add the row "all,0" with the reading when every layer is closed, or ${again}.`;
    fail(
      sweeps[0]![0]!.line,
      `${seen}, because the other layers were held open, so there is no reading of black. ${cure}`,
    );
  }
  if (others === 0) return;
  for (const [layer, sweep] of sweeps.entries()) {
    const noise = noiseOf(sweep.map(({ level, luminance }) => ({ x: level, y: luminance })));
    const share = noise / (sweep.at(-1)!.luminance - sweep[0]!.luminance);
    const cause = `with the other layers held open, the noise is ${(share * 100).toFixed(1)}% of the range of ${panel.layers[layer]!.colour}`;
    if (share > MOST_NOISE) fail(sweep[0]!.line, `${cause}, which would tint the dark greys. Please ${again}.`);
  }
}

/** The light with each layer fully open or closed. A combination that was not read is estimated from its opposite. */
function cornersOf(patches: readonly ColourPatch[], others: number, top: number): Xyz[] {
  const read = (corner: number): Xyz | undefined => patchAt(patches, cornerAt(corner, top))?.light;
  const start = others === 0 ? 0 : 7;
  const [near, far] = [read(start)!, read(7 - start)!];
  const ends = LAYERS.map((layer) => read(start ^ (1 << layer)) ?? sweepOf(patches, layer, others).at(-1)!.light);
  return Array.from({ length: 8 }, (_, corner) => {
    const moved = LAYERS.filter((layer) => ((corner ^ start) >> layer) & 1);
    if (moved.length === 1) return ends[moved[0]!]!;
    const still = ends[LAYERS.find((layer) => !moved.includes(layer)) ?? 0]!;
    const guess = (at: number): number => {
      const scale = (2 * (far[at]! - near[at]!)) / ends.reduce((sum, end) => sum + end[at]! - near[at]!, 0) - 1;
      return Math.max(0, far[at]! - scale * (still[at]! - near[at]!));
    };
    return read(corner) ?? eachOfThree(guess);
  });
}

/** Under this opening, a curve has a corner where the oil breaks, which smoothing would blur. */
const LEAST_SMOOTHED = 0.02;
/** With fewer readings, a curve's bends could not be told from noise. */
const LEAST_TO_SMOOTH = 10;
/** How many bends a curve may have, and their sizes. Its readings choose among these. */
const BENDS = [1, 1.6, 2.5, 4, 7, 12, 25].flatMap((count) => [0.1, 0.02].map((size) => ({ count, size })));

/** A ripple in a layer's curve would tint the greys, so its readings are made as smooth as the meter's `noise` allows. */
function denoised(sweep: readonly Reading[], noise: number): readonly Reading[] {
  const [black, white] = [sweep[0]!.luminance, sweep.at(-1)!.luminance];
  const first = sweep.findIndex(({ luminance }) => luminance > black + LEAST_SMOOTHED * (white - black));
  const rising = sweep.slice(first);
  if (rising.length < LEAST_TO_SMOOTH) return sweep;
  // In the cube root of the light, against the root of the level, a curve is nearly straight.
  const alongs = rising.map(({ level }) => Math.sqrt(level / sweep.at(-1)!.level));
  const roots = rising.map(({ luminance }) => Math.cbrt(luminance / white));
  const line = alongs.map((along) => roots[0]! + ((1 - roots[0]!) * (along - alongs[0]!)) / (1 - alongs[0]!));
  const values = roots.map((root, at) => root - line[at]!);
  const errors = roots.map((root) => (root / 3) * readingError(noise, root ** 3));
  const { smoother } = BENDS.map(
    ({ count, size }) =>
      new Smoother(
        alongs.map((along) => [along * count, 0, 0]),
        errors,
        size,
      ),
  )
    .map((each) => ({ smoother: each, misfit: each.misfitOf(values) }))
    .reduce((a, b) => (b.misfit < a.misfit ? b : a));
  const smoothed = smoother.smoothed(values).map((value, at) => white * (value + line[at]!) ** 3);
  return sweep.map((reading, at) => (at < first ? reading : { ...reading, luminance: smoothed[at - first]! }));
}

/** The patches must have passed `refuseUnfit`. `alike` are the models of other modules of the wall. */
export function fitStack(
  patches: readonly ColourPatch[],
  { panel, module }: StackJob,
  alike: readonly StackModel[] = [],
): FittedStack<StackModel> {
  const top = topLevel(panel);
  const others = othersLevelOf(patches, top);
  const noise = meterNoiseOf(patches);
  const fitted = sweepsOf(patches, others, module).map((sweep) => {
    const curve = fitCurve(denoised(sweep, noise), top, panel);
    const opening = (light: number): number => (light - curve[0]!) / (curve[top]! - curve[0]!);
    return {
      openings: curve.map(opening),
      sweep: sweep.map((each) => ({ ...each, luminance: opening(each.luminance) })),
    };
  });
  const openings = fitted.map((layer) => layer.openings);
  const isCorner = ({ levels }: ColourPatch): boolean => levels.every((level) => level === 0 || level === top);
  const swept = LAYERS.flatMap((layer) => thinned(sweepOf(patches, layer, others), SWEEP_SAMPLES));
  const mixed = patches.filter((patch) => isMixed(patch, top));
  const used = new Set([...patches.filter(isCorner), ...swept, ...thinned(mixed, MIXED_SAMPLES)]);
  const samples = [...used].map(({ levels, light, count }) => ({
    openings: openingsAt(openings, levels),
    light,
    count,
  }));
  const model = new StackModel(cornersOf(patches, others, top), samples, noise, alike);
  return {
    model,
    errorAt: (levels) => model.errorAt(openingsAt(openings, levels)),
    openings,
    sweeps: fitted.map(({ sweep }) => sweep),
  };
}
