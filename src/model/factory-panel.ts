// E-paper whose controller plays the maker's own waveforms, so that it is given pictures and not volts.

export const INK_SETS = ['greys', 'red', 'six'] as const;
export type InkSet = (typeof INK_SETS)[number];

/** The inks of a set that is not greys, by level. */
export const INK_NAMES = {
  red: ['black', 'white', 'red'],
  six: ['black', 'white', 'yellow', 'red', 'blue', 'green'],
} as const;

export const UPDATE_KINDS = ['full', 'fast', 'partial'] as const;
export type UpdateKind = (typeof UPDATE_KINDS)[number];

/** What a controller with a data/command line is sent. The steps are written as `panels/steps.ts` reads them. */
export interface CommandTable {
  /** The glass, in its own pixels. */
  readonly width: number;
  readonly height: number;
  /** The level of BUSY while the controller is busy. */
  readonly busyLevel: 0 | 1;
  /** How long RST is high before and after its pulse. */
  readonly resetMs: number;
  readonly bitsPerPixel: 1 | 4;
  readonly full: string;
  /** The fast or partial update, if the panel uses one. */
  readonly quick?: string;
  readonly sleep: string;
}

export interface FactoryPanel {
  readonly inks: InkSet;
  /** How many greys or inks it shows. */
  readonly levels: number;
  /** The update that is used while no full one is due. */
  readonly update: UpdateKind;
  /** The most fast or partial updates between two full ones. */
  readonly fullAfter: number;
  /** How long a full update usually takes, and the longest that BUSY may last. */
  readonly fullMs: number;
  readonly timeoutMs: number;
  /** The rest that its maker asks for, and the updates that it is made to last. */
  readonly makersRestMs: number;
  readonly life: number;
  /** Absent on an IT8951, which has commands of its own and reports its size. */
  readonly table?: CommandTable;
}

export function whiteLevel({ inks, levels }: FactoryPanel): number {
  return inks === 'greys' ? levels - 1 : 1;
}
