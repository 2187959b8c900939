/** What a column holds. `light` is linear, and `bare` is a column that is named only for its layer or module. */
export type Role =
  | 'level'
  | 'frame'
  | 'volts'
  | 'duty'
  | 'layer'
  | 'module'
  | 'light'
  | 'lightness'
  | 'bare'
  | 'x'
  | 'y'
  | 'z'
  | 'a'
  | 'b'
  | 'other';

export interface Heading {
  readonly position: number;
  readonly text: string;
  /** In lower case, without its unit, layer or module. */
  readonly name: string;
  readonly role: Role;
  /** What stands in brackets after the name, in lower case. */
  readonly unit: string;
  /** The layer or module that the whole column is for. */
  readonly layer?: string;
  readonly module?: string;
}

const NAMES: readonly (readonly [Role, RegExp])[] = [
  ['level', /^((drive|pwm|dmx|input|gr[ae]y) ?)?(levels?|lvl)$|^(drive|pwm|dmx)( value)?$/],
  ['frame', /^frames?$/],
  [
    'volts',
    /^((applied|drive|driving|supply|bias|set|dc|rms) )*(voltage|volts?|[vu] ?(dc|rms)?)(( in| ?\/)? ?(m?v|volts)( ?(dc|rms))?)?$/,
  ],
  ['duty', /^(pwm )?duty( ?(cycle|ratio))?(( in| ?\/)? ?(%|percent|pct))?$/],
  ['layer', /^(layers?|colou?r)( name)?$/],
  ['module', /^(module|tile)( (address|number|no|id))?$|^address$/],
  ['lightness', /^(cie ?)?(lightness( l ?\*)?|l ?\*|l ?star)$/],
  [
    'light',
    /^(measured |mean |average )?(luminance|lum|lv|lux|lx|ev|illuminance|nits?|cd\/m(\^?2|²)|reflectance|reflectivity|transmittance|aperture ratio)\b/,
  ],
  ['x', /^(cie |xyz )?x$/],
  ['y', /^(cie |xyz )?y$/],
  ['z', /^(cie |xyz )?z$/],
  ['a', /^a\*$/],
  ['b', /^b\*$/],
];

/** What may follow the name of a light: a symbol, a unit, or the number of a repeat. */
const AFTER_LIGHT = /^( ?(y|lv?|in|lux|lx|nits?|cd\/? ?m(\^?2|²)|%|percent|pct|\/|#?\d+))*$/;
const LAYER = /\b(cyan|magenta|yellow)\b/;
const MODULE = /\b(?:module|tile) ?#?(\d+)\b/;

export const STACK = ['cyan', 'magenta', 'yellow'];

const plain = (cell: string): string =>
  cell
    .slice(0, 200)
    .toLowerCase()
    // East Asian keyboards type brackets and signs at full width.
    .replace(/[！-～]/g, (wide) => wide.normalize('NFKC'))
    .replace(/["'_:,\s-]+/g, ' ')
    .trim();

function roleOf(name: string, unit: string): Role {
  // A heading such as L or Value is ambiguous, so its unit decides.
  if (/^(l|reading|value|light|brightness)?( \d+)?$/.test(name) && /^(cd\/|lux|lx|nit)/.test(unit)) return 'light';
  if (/^(l|reading|value)?$/.test(name) && /^(cie )?l\*/.test(unit)) return 'lightness';
  if (/^(drive|input)$/.test(name) && /^(m?v|volts?)\b/.test(unit)) return 'volts';
  if (name === 'pwm' && unit.startsWith('%')) return 'duty';
  if (name === 'r' && unit.startsWith('%')) return 'light';
  if (/^cd\/m²$/.test(name)) return 'light';
  const found = NAMES.find(([role, pattern]) =>
    role === 'light' ? pattern.test(name) && AFTER_LIGHT.test(name.replace(pattern, '')) : pattern.test(name),
  );
  if (!found && /^[yl] (in |\/ )?cd\/?m/.test(name)) return 'light';
  return found?.[0] ?? 'other';
}

/** The layer and module that a title such as "Tile 4, cyan" names. */
export function tagsOf(cell: string): Pick<Heading, 'layer' | 'module'> {
  const text = plain(cell);
  const isOneLayer = STACK.filter((colour) => text.includes(colour)).length === 1;
  return { layer: isOneLayer ? LAYER.exec(text)?.[1] : undefined, module: MODULE.exec(text)?.[1] };
}

function headingOf(cell: string, position: number): Heading {
  const { layer, module } = tagsOf(cell);
  const [before = '', unit = ''] = plain(cell).replace(LAYER, '').replace(MODULE, '').split(/[([]/);
  const name = before.trim().replace(/ +/g, ' ');
  const isBare = (layer ?? module) !== undefined && /^(layer)?$/.test(name);
  const role = roleOf(isBare ? '' : name, unit);
  return { position, text: cell.trim(), name, unit, role: isBare && role === 'other' ? 'bare' : role, layer, module };
}

/** `column` is the user's own name for the column of light. */
export function headingsOf(cells: readonly string[], column?: string): Heading[] {
  let headings = cells.map(headingOf);
  const named = (name: string): boolean => headings.some((heading) => heading.name === name);
  // Beside C and M, Y is yellow and not luminance.
  if (named('c') && named('m') && named('y')) {
    const first = (name: string): Heading | undefined => headings.find((heading) => heading.name === name);
    headings = headings.map((heading) => {
      const layer = STACK.find((colour) => first(colour[0]!) === heading);
      return layer ? { ...heading, name: '', role: 'bare', layer } : heading;
    });
  }
  if (column === undefined) return headings;
  const exact = headings.filter(({ text }) => text === column.trim());
  const chosen =
    exact.length > 0 ? exact : headings.filter((each) => [each.name, plain(each.text)].includes(plain(column)));
  return headings.map((heading): Heading => {
    if (chosen.includes(heading)) return { ...heading, role: heading.role === 'lightness' ? 'lightness' : 'light' };
    const isOtherLight = ['light', 'lightness', 'x', 'y', 'z'].includes(heading.role);
    return isOtherLight || (heading.role === 'bare' && chosen.length === 0) ? { ...heading, role: 'other' } : heading;
  });
}
