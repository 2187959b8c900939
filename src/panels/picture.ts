import type { FactoryPanel } from '../model/factory-panel.js';
import type { Panel } from '../model/panel.js';
import type { Size } from '../wall/geometry.js';

/** One module's levels, a byte for each cell, with what is needed to show them. */
export interface PanelPicture extends Size {
  readonly levels: Uint8Array;
  readonly factory: FactoryPanel;
  readonly restMs: number;
}

/** It has a copy of `levels`. */
export function panelPicture({ width, height, factory, restMs }: Panel, levels: Uint8Array): PanelPicture {
  return { width, height, factory: factory!, restMs, levels: new Uint8Array(levels) };
}

/** A byte for each pixel of the glass: the entry in `codes` for the level of the cell that covers it. */
export function fillGlass({ width, height, levels }: PanelPicture, glass: Size, codes: readonly number[]): Uint8Array {
  const pixels = new Uint8Array(glass.width * glass.height);
  const rowAt = (y: number): number => Math.floor((y * height) / glass.height);
  for (let y = 0, at = 0; y < glass.height; y++, at += glass.width) {
    const row = rowAt(y);
    if (row === rowAt(y - 1)) {
      pixels.copyWithin(at, at - glass.width, at);
      continue;
    }
    for (let x = 0; x < glass.width; x++)
      pixels[at + x] = codes[levels[row * width + Math.floor((x * width) / glass.width)]!]!;
  }
  return pixels;
}

/** Rows from the top, with the left pixel in the top bits, each padded with zeros to a multiple of `unitBytes`. */
export function packRows(pixels: Uint8Array, width: number, bits: 1 | 4, unitBytes = 1): Uint8Array {
  const rowBytes = Math.ceil((width * bits) / 8 / unitBytes) * unitBytes;
  const height = pixels.length / width;
  const packed = new Uint8Array(rowBytes * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0, bit = 0; x < width; x++, bit += bits)
      packed[y * rowBytes + (bit >> 3)]! |= pixels[y * width + x]! << (8 - bits - (bit & 7));
  }
  return packed;
}
