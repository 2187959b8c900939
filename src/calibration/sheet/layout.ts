import { STACK, type Heading, type Role } from './headings.js';

/** One column of light, with the columns that go with it. */
export interface Series {
  readonly light: Heading;
  /** One column, or for readings of the whole stack, a column for each layer. */
  readonly steps: readonly Heading[];
  /** The two other columns of a colour, and what they are. */
  readonly colour?: { readonly form: 'XYZ' | 'Yxy' | 'Lab'; readonly columns: readonly [Heading, Heading] };
}

export interface Layout {
  readonly series: readonly Series[];
  readonly layer: Heading | undefined;
  readonly module: Heading | undefined;
}

/** True for a column that says what a bench supply gave, and not a drive level. */
export const isBench = ({ role }: Heading): boolean => role === 'volts' || role === 'duty';

const isSameGroup = (a: Heading, b: Heading): boolean => a.layer === b.layer && a.module === b.module;

function lightColumns(headings: readonly Heading[], isGrey: boolean): Heading[] {
  const all = (role: Role): Heading[] => headings.filter((heading) => heading.role === role);
  // A small y beside an x, with no Z, is a chromaticity or a place.
  const ys = all('y').filter(({ text }) => all('x').length === 0 || all('z').length > 0 || text.includes('Y'));
  const capitals = ys.filter(({ text }) => text.includes('Y'));
  const tristimulus = capitals.length > 0 ? capitals : ys;
  const lights = all('light');
  const kindOf = ({ name }: Heading): string => name.replace(/ ?#?\d+$/, '');
  const best =
    lights.find(({ name }) => name === 'luminance') ??
    lights.find(({ name }) => /^l[uv]m?/.test(name) && !name.startsWith('lux')) ??
    lights[0];
  const linear = lights.filter((heading) => best && kindOf(heading) === kindOf(best));
  const choices = [
    all('x').length > 0 && all('z').length > 0 ? tristimulus : [],
    isGrey ? all('lightness') : [],
    linear,
    tristimulus,
    all('lightness'),
    all('bare'),
  ];
  const chosen = choices.find((choice) => choice.length > 0) ?? [];
  // Where each layer or module has a column, they need not all be named alike.
  const isTagged = ({ layer, module }: Heading): boolean => (layer ?? module) !== undefined;
  if (!chosen.every(isTagged)) return chosen;
  const others = [...lights, ...all('bare')].filter(
    (each) => isTagged(each) && !chosen.some((one) => isSameGroup(one, each)),
  );
  return [...chosen, ...others];
}

function colourOf(light: Heading, headings: readonly Heading[]): Series['colour'] {
  const beside = headings.filter((heading) => heading !== light && isSameGroup(heading, light));
  const pair = (form: 'XYZ' | 'Yxy' | 'Lab', first: Role, second: Role): Series['colour'] => {
    const of = (role: Role): Heading[] => beside.filter((heading) => heading.role === role);
    const one = of(first).find(({ text }) => text.includes('X') === (form === 'XYZ')) ?? of(first)[0];
    const two = of(second)[0];
    return one && two && { form, columns: [one, two] };
  };
  if (light.role === 'lightness') return pair('Lab', 'a', 'b');
  return pair('XYZ', 'x', 'z') ?? pair('Yxy', 'x', 'y');
}

/** The columns that say how the panel was driven. */
export function stepColumns(headings: readonly Heading[], isGrey: boolean): Heading[] {
  const frames = isGrey ? headings.filter(({ role }) => role === 'frame') : [];
  const levels = headings.filter(({ role }) => role === 'level');
  if (frames.length > 0) return frames;
  const named = levels.filter(({ name }) => name === 'level');
  if (levels.length > 0) return named.length > 0 ? named : levels;
  // Where a supply's volts are switched, the duty is what was stepped.
  const bench = ['duty', 'volts']
    .map((wanted) => headings.filter(({ role }) => role === wanted))
    .find(({ length }) => length > 0);
  if (bench && !isGrey) return bench;
  const bare = headings.filter(({ role, layer }) => role === 'bare' && layer !== undefined);
  return bare.length === STACK.length ? bare : [];
}

/** What a row of headings means; undefined if it names no level or no light. */
export function layoutOf(headings: readonly Heading[], isGrey: boolean): Layout | undefined {
  const steps = stepColumns(headings, isGrey);
  const lights = lightColumns(headings, isGrey).filter((light) => !steps.includes(light));
  if (steps.length === 0 || lights.length === 0) return undefined;
  const byLayer = STACK.flatMap((colour) => steps.find(({ layer }) => layer === colour) ?? []);
  const series = lights.map((light): Series => {
    const isStack = byLayer.length === STACK.length && light.layer === undefined && !isBench(steps[0]!);
    const own = steps.find((step) => isSameGroup(step, light));
    const step = own ?? steps.findLast(({ position }) => position < light.position) ?? steps[0]!;
    return { light, steps: isStack ? byLayer : [step], colour: colourOf(light, headings) };
  });
  const first = (wanted: Role): Heading | undefined =>
    headings.find(({ role, name }) => role === wanted && name === wanted) ??
    headings.find(({ role }) => role === wanted);
  return { series, layer: first('layer'), module: first('module') };
}

/** A heading that stands twice for the same layer and module, so that it is unclear which is meant. */
export function repeatedHeading(headings: readonly Heading[], { series, layer, module }: Layout): Heading | undefined {
  const used = [layer, module, ...series.flatMap(({ light, steps }) => [light, ...steps])];
  const isDuplicate = (a: Heading, b: Heading): boolean =>
    a !== b && a.name === b.name && a.role === b.role && isSameGroup(a, b) && (a.role !== 'y' || a.text === b.text);
  return used.find((heading) => heading && headings.some((other) => isDuplicate(heading, other)));
}
