import type { ChipName } from './panel.js';

export type StreamFormat = 'drive' | 'levels' | 'pins';

/** The GPIO lines of an SPI panel. A chip select comes first, so that a panel hears nothing meant for another. */
export const LINE_NAMES = ['cs', 'dc', 'rst', 'busy', 'power'] as const;
export type LineName = (typeof LINE_NAMES)[number];
/** Those that several panels may have in common. */
export const SHARED_LINES: readonly LineName[] = ['dc', 'power'];

export interface SpiDestination {
  readonly kind: 'spi';
  readonly path: string;
  /** By default, the GPIO chip that has the header. */
  readonly chip?: string;
  /** Without `cs`, the SPI device selects the panel itself. */
  readonly lines: Readonly<Partial<Record<LineName, number>>>;
  /** In millivolts. An IT8951 has it, and no other controller does. */
  readonly vcom?: number;
}

/** An e-paper panel on this computer. */
export type PanelDestination =
  SpiDestination | { readonly kind: 'it8951'; readonly path: string; readonly vcom: number };

export type Destination =
  | PanelDestination
  | { readonly kind: 'file'; readonly path: string }
  | { readonly kind: 'stdout' }
  | { readonly kind: 'tcp'; readonly host: string; readonly port: number }
  | { readonly kind: 'udp'; readonly host: string; readonly port: number }
  | { readonly kind: 'serial'; readonly path: string; readonly baud: number }
  | { readonly kind: 'dmx'; readonly path: string; readonly driver: string }
  | { readonly kind: 'artnet'; readonly host: string; readonly port: number; readonly universe: number }
  | { readonly kind: 'sacn'; readonly host?: string; readonly port: number; readonly universe: number };

/** Where a stream goes and in what form, with the defaults of its kind filled in. */
export type Target = Destination & {
  /** As the user wrote it. */
  readonly text: string;
  readonly format: StreamFormat;
  /** False sends values from before the LUT. */
  readonly lut: boolean;
  /** `pins` only: the module's address. */
  readonly module?: number;
  /** `pins` only: the addresses of a board's modules, and the kind of its chips. */
  readonly modules?: readonly number[];
  readonly driverChip?: ChipName;
};

export type PanelTarget = Target & PanelDestination;

export const isPanelTarget = (target: Target): target is PanelTarget =>
  target.kind === 'spi' || target.kind === 'it8951';
