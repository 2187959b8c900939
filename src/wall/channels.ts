import { UNIVERSE_SIZE, type ColourOrder, type Mode, type Wall } from '../model/wall.js';

/** How one pixel's channels are read. */
export interface PixelFormat {
  /** 1 or 3. */
  readonly components: number;
  /** Bytes a component; the coarse one comes first. */
  readonly depth: 1 | 2;
  /** Where red, green and blue start within the pixel. All 0 with one component. */
  readonly offsets: readonly [number, number, number];
  /** True when full scale on the console is dark. */
  readonly inverted: boolean;
  /** True when a channel is the drive level itself. */
  readonly direct: boolean;
}

export function pixelFormat(mode: Mode, order: ColourOrder, layerCount: number): PixelFormat {
  const components = mode === 'grey' ? 1 : mode === 'direct' ? layerCount : 3;
  const depth = mode.endsWith('16') ? 2 : 1;
  const offset = (letter: string): number => (components === 1 ? 0 : order.indexOf(letter) * depth);
  return {
    components,
    depth,
    offsets: [offset('r'), offset('g'), offset('b')],
    inverted: mode.startsWith('cmy'),
    direct: mode === 'direct',
  };
}

export function channelsPerPixel(mode: Mode, layerCount: number): number {
  const { components, depth } = pixelFormat(mode, 'rgb', layerCount);
  return components * depth;
}

/** A channel counted from 0 across universes joined end to end. Both arguments count from 1. */
export function absoluteChannel(universe: number, channel: number): number {
  return (universe - 1) * UNIVERSE_SIZE + channel - 1;
}

/** The absolute channel of a slot in the wall's frame, which holds only the universes in use. */
export function channelOfSlot({ universes }: Wall, slot: number): number {
  return absoluteChannel(universes[Math.floor(slot / UNIVERSE_SIZE)]!, (slot % UNIVERSE_SIZE) + 1);
}

export function splitChannel(absolute: number): { universe: number; channel: number } {
  return { universe: Math.floor(absolute / UNIVERSE_SIZE) + 1, channel: (absolute % UNIVERSE_SIZE) + 1 };
}
