export type StreamFormat = 'drive' | 'levels' | 'pins';

export type Destination =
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
};
