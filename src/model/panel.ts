import type { FactoryPanel, InkSet } from './factory-panel.js';

export const SCHEME_NAMES = ['pwm', 'pam-pwm', 'epd-grey', 'epd-three-colour', 'epd-factory'] as const;
export type SchemeName = (typeof SCHEME_NAMES)[number];

export interface Layer {
  readonly colour: string;
  /** 64 or 256 drive levels. */
  readonly lut: readonly number[];
}

/** Colours at evenly spaced points. */
export interface Lattice {
  /** Points along each axis. */
  readonly size: number;
  /** Red, green and blue for each point, with 1 for full scale. Red changes fastest, and blue slowest. */
  readonly entries: Float32Array;
  /** The red, green and blue that the first and the last point stand for. */
  readonly least: readonly number[];
  readonly most: readonly number[];
}

/** A 3D LUT, as a `.cube` file holds it. */
export interface ColourLut extends Lattice {
  readonly file: string;
  /** A curve for each component, which comes first. */
  readonly shaper?: Lattice;
}

export interface Volts {
  readonly drive: number;
  readonly limit: number;
  /** `pam-pwm`: the volts of codes 1 to 63. */
  readonly codes?: readonly number[];
  /** `epd-three-colour`: the volts that move the red particles. */
  readonly red?: number;
}

export interface Reset {
  readonly everyMs: number;
  readonly offMs: number;
  readonly fullMs: number;
}

/** A row for each level from 0 (black) to 15 (white), and in it a bit for each frame: 1 darkens, 0 waits. */
export type GreyTable = readonly (readonly number[])[];

export interface GreyWaveform {
  readonly method: 'white-first' | 'black-first';
  /** Frames that clear to white in the `white-first` method. */
  readonly clear: number;
  /** The table in force at the wall's temperature. */
  readonly table: GreyTable;
  /** Where it has one for each range of degrees Celsius. */
  readonly tables?: readonly { readonly from: number; readonly to: number; readonly table: GreyTable }[];
}

/** A range has its lower end, and its upper end too if no other starts there. */
export function tableAt(tables: NonNullable<GreyWaveform['tables']>, celsius: number): GreyTable | undefined {
  return (tables.find(({ from, to }) => celsius >= from && celsius < to) ?? tables.find(({ to }) => celsius === to))
    ?.table;
}

export interface ThreeColourWaveform {
  readonly method: 'fast' | 'traditional';
  readonly blackMs: number;
  readonly whiteMs: number;
  readonly activationMs: number;
  readonly activationHz: number;
  readonly referenceMs: number;
  readonly redMs: number;
  readonly traditional: {
    readonly eraseMs: number;
    readonly eraseRedMs: number;
    readonly periodMs: number;
    readonly cycles: number;
    readonly redMs: number;
  };
}

export const CHIP_NAMES = ['hd66204', 'hv57708'] as const;
export type ChipName = (typeof CHIP_NAMES)[number];

/** The most outputs that the chips of one layer may have together. */
export const MOST_PIN_OUTPUTS = 4096;

/** How a `pwm` module's driver chips are wired. No datasheet confirms the defaults. */
export interface PinWiring {
  readonly driver?: ChipName;
  /** HD66204: the level of M at which a set data bit selects VEE. */
  readonly m: 0 | 1;
  /** HD66204: the data line that carries the lowest output of a nibble. */
  readonly lowestOutput: 'd3' | 'd0';
  /** HV57708: the level of POL. At 0, the default, a set data bit pulls its output low. */
  readonly pol?: number;
  /** HV57708: the level that DIR is tied to. At 1, the default, data enters at the lowest outputs. */
  readonly dir?: number;
  /** Layer colours in the order of their chips, from the board. */
  readonly chain: readonly string[];
  /** For each pixel, row by row, its output from 1, counted on through its layer's chips. Absent: pixel n is n + 1. */
  readonly outputs?: readonly number[];
}

/** The optical model's keys as written in the profile; `optics/` supplies the defaults. */
export type OpticsSettings = Readonly<Record<string, unknown>>;

/** One kind of module, checked, with every default filled in. */
export interface Panel {
  readonly name: string;
  readonly scheme: SchemeName;
  readonly width: number;
  readonly height: number;
  /** Millimetres from one pixel to the next, for console files. */
  readonly pitch: number;
  /** Cycles a second, or on e-paper, frames a second. */
  readonly rate: number;
  readonly volts: Volts;
  /** One layer, or cyan, magenta and yellow in that order. */
  readonly layers: readonly Layer[];
  /** Applied before the layers' LUTs. */
  readonly colourLut?: ColourLut;
  readonly order: 'block' | 'spread';
  readonly dither: boolean;
  readonly reset?: Reset;
  readonly restMs: number;
  /** Volt-seconds. */
  readonly dcBudget: number | false;
  readonly onlyChanged: boolean;
  readonly spatialDither: boolean;
  readonly grey?: GreyWaveform;
  readonly threeColour?: ThreeColourWaveform;
  /** `epd-factory`. Its `volts` are 0, because they are not known, and its `rate` is updates a second. */
  readonly factory?: FactoryPanel;
  readonly pins: PinWiring;
  readonly optics: OpticsSettings;
}

/** The level of an e-paper pixel that is to be left as it is. */
export const UNDRIVEN = 255;

const TOP_LEVEL: Readonly<Record<SchemeName, number>> = {
  pwm: 255,
  'pam-pwm': 126,
  'epd-grey': 15,
  'epd-three-colour': 2,
  'epd-factory': 15,
};

export function topLevel({ scheme, factory }: Pick<Panel, 'scheme' | 'factory'>): number {
  return factory ? factory.levels - 1 : TOP_LEVEL[scheme];
}

/** The panel's inks, if its levels are inks and not amounts. */
export function inksOf({ scheme, factory }: Panel): Exclude<InkSet, 'greys'> | undefined {
  if (scheme === 'epd-three-colour') return 'red';
  return factory?.inks === 'greys' ? undefined : factory?.inks;
}

export function isEpaper(scheme: SchemeName): boolean {
  return scheme === 'epd-grey' || scheme === 'epd-three-colour' || scheme === 'epd-factory';
}

/** The bytes of one module in a levels record. */
export function levelsPerModule(panel: Panel): number {
  return panel.width * panel.height * panel.layers.length;
}
