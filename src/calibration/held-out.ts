import { topLevel, type Panel } from '../model/panel.js';
import { ciede2000, labOf, type Xyz } from './colour.js';
import { mean } from './curves.js';
import type { Reading } from './reading.js';
import { fitCurve, type Response } from './response.js';
import { fitStack, openingsAt, type StackJob } from './stack/fit.js';
import type { Stack } from './stack/greys.js';
import { isMixed, type ColourPatch } from './stack/patches.js';
import { fitQuickStacks, type Reference } from './stack/quick.js';

/** How far some readings are, in CIEDE2000, from what a fit without them predicts. */
export interface Check {
  /** A layer's colour, or `greys` for mixes of all three. */
  readonly subject: string;
  readonly count: number;
  readonly meanError: number;
  readonly worstError: number;
  /** The row of the worst. */
  readonly worstLine: number;
}

const FOLDS = 5;

/** Leaves out each fifth of `tested` in turn, and gives the error of each under a fit of the rest. */
function crossValidate<Item>(
  all: readonly Item[],
  tested: readonly Item[],
  fit: (kept: Item[]) => (item: Item) => number,
): Map<Item, number> {
  const errors = new Map<Item, number>();
  for (let fold = 0; fold < Math.min(FOLDS, tested.length); fold++) {
    const leftOut = new Set(tested.filter((_, at) => at % FOLDS === fold));
    const errorOf = fit(all.filter((item) => !leftOut.has(item)));
    for (const item of leftOut) errors.set(item, errorOf(item));
  }
  return errors;
}

function checkOf(subject: string, errors: readonly (readonly [{ readonly line: number }, number])[]): Check[] {
  if (errors.length === 0) return [];
  const [{ line }, worstError] = errors.reduce((a, b) => (b[1] > a[1] ? b : a));
  return [
    { subject, count: errors.length, meanError: mean(errors.map(([, error]) => error)), worstError, worstLine: line },
  ];
}

const difference = (a: Xyz, b: Xyz, white: Xyz): number => ciede2000(labOf(a, white), labOf(b, white));
const neutral = (luminance: number): Xyz => [luminance, luminance, luminance];

export function checkLayer({ readings, curve }: Response, colour: string, panel: Panel): Check[] {
  const white = neutral(Math.max(...curve));
  // The ends are needed by every fit.
  const tested = readings.slice(1, -1).filter(({ level }) => level < curve.length);
  const errors = crossValidate<Reading>(readings, tested, (kept) => {
    const fitted = fitCurve(kept, curve.length - 1, panel);
    return ({ level, luminance }) => difference(neutral(fitted[level]!), neutral(luminance), white);
  });
  return checkOf(colour, [...errors]);
}

const errorUnder =
  ({ model, openings }: Stack) =>
  ({ levels, light }: ColourPatch): number =>
    difference(model.lightAt(openingsAt(openings, levels)), light, model.white);

export function checkStack(patches: readonly ColourPatch[], job: StackJob): Check[] {
  const top = topLevel(job.panel);
  const partOpen = ({ levels }: ColourPatch): number => levels.findIndex((level) => level > 0 && level < top);
  const subjects = [...job.panel.layers.map(({ colour }) => colour), 'greys'];
  const subjectOf = (patch: ColourPatch): number => (isMixed(patch, top) ? 3 : partOpen(patch));
  const sum = ({ levels }: ColourPatch): number => levels.reduce((a, b) => a + b);
  const tested = patches
    .filter((patch) => partOpen(patch) >= 0)
    .sort((a, b) => subjectOf(a) - subjectOf(b) || sum(a) - sum(b));
  const errors = [...crossValidate(patches, tested, (kept) => errorUnder(fitStack(kept, job)))];
  return subjects.flatMap((subject, at) =>
    checkOf(
      subject,
      errors.filter(([patch]) => subjectOf(patch) === at),
    ),
  );
}

export function checkQuick(patches: readonly ColourPatch[], reference: Reference, top: number): Check[] {
  const greys = patches.filter((patch) => isMixed(patch, top));
  return checkOf('greys', [
    ...crossValidate(patches, greys, (kept) => errorUnder(fitQuickStacks(reference, [kept])[0]!)),
  ]);
}
