import type { Frame } from '../model/frame.js';

/** Three bytes for each pixel, module after module, each in its own rows and columns. A new picture is a new object. */
export interface ModulePixels {
  readonly bytes: Uint8Array;
  /** The bytes from one module to the next; 0 when they all show the same. */
  readonly stride: number;
  /** The bytes are the layers' drive levels, which pass the LUTs by. Otherwise they are red, green and blue. */
  readonly areLevels?: boolean;
  /** Each colour has two bytes, the coarse one first. */
  readonly isFine?: boolean;
}

/** How much of a module something covers. */
export const Coverage = { none: 0, all: 1, some: 2 } as const;

export interface Mask {
  /** Each module's `Coverage`. */
  readonly modules: Uint8Array;
  /** 1 for each covered pixel, in the order of `Wall.slotOf`. It is read only for modules with `Coverage.some`. */
  readonly pixels?: Uint8Array;
}

/** How much of red, green and blue is let through, each from 0 to 1. Another tint is another object. */
export type Tint = readonly [number, number, number];

export const NO_TINT: Tint = [1, 1, 1];

/** A picture on all or part of the wall: a desk's channels, RGB or drive levels. */
export interface Overlay {
  readonly picture: Frame | ModulePixels;
  /** Absent: the whole wall. */
  readonly mask?: Mask;
  /** How much of its light the masters let through, from 0 to 1. */
  readonly gain: number;
  readonly tint?: Tint;
}

export const coverageOf = ({ mask }: Overlay, module: number): number => mask?.modules[module] ?? Coverage.all;

/** An overlay under one more master and tint. */
export function dimmed({ picture, mask, gain, tint }: Overlay, by: number, more?: Tint): Overlay {
  const both: Tint | undefined = tint && more && [tint[0] * more[0], tint[1] * more[1], tint[2] * more[2]];
  return { picture, mask, gain: gain * by, tint: both ?? tint ?? more };
}
