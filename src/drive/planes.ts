import { rowBytes } from './scheme.js';

/** The shape of one module's codes. */
export interface PlaneShape {
  readonly width: number;
  readonly height: number;
  readonly layers: number;
  readonly bits: number;
}

/** The bytes of one subframe of one module. */
export function planeBytes({ width, height, layers, bits }: PlaneShape): number {
  return rowBytes(width, bits) * height * layers;
}

/** Packs one subframe at `out[to]`: for each `[row][column][layer]` key at `keys[from]`, the code `codeOf[key]`. */
export function packPlane(
  { width, height, layers, bits }: PlaneShape,
  keys: Uint8Array | Uint16Array,
  from: number,
  codeOf: Uint8Array,
  out: Uint8Array,
  to: number,
): void {
  for (let layer = 0; layer < layers; layer++) {
    for (let row = 0; row < height; row++) {
      let byte = 0;
      let free = 8;
      for (let column = 0, at = from + row * width * layers + layer; column < width; column++, at += layers) {
        free -= bits;
        byte |= codeOf[keys[at]!]! << free;
        if (free === 0) {
          out[to++] = byte;
          byte = 0;
          free = 8;
        }
      }
      if (free < 8) out[to++] = byte;
    }
  }
}

/** One pixel's code in each subframe, from a module's drive payload. */
export function unpackWaveform(
  shape: PlaneShape,
  payload: Uint8Array,
  row: number,
  column: number,
  layer: number,
): Uint8Array {
  const stride = planeBytes(shape);
  const bit = column * shape.bits;
  const byte = (layer * shape.height + row) * rowBytes(shape.width, shape.bits) + (bit >> 3);
  const [shift, mask] = [8 - shape.bits - (bit & 7), (1 << shape.bits) - 1];
  const codes = new Uint8Array(payload.length / stride);
  for (let subframe = 0; subframe < codes.length; subframe++)
    codes[subframe] = (payload[subframe * stride + byte]! >> shift) & mask;
  return codes;
}
