import type { Panel } from '../model/panel.js';
import type { Encoder, Scheme } from './scheme.js';

function fastEncoder({ width, height, layers }: Panel): Encoder {
  const pixels = width * height;
  const layerCount = layers.length;
  return (levels, from, out, to) => {
    for (let layer = 0; layer < layerCount; layer++) {
      const first = to + layer * pixels;
      const second = first + layerCount * pixels;
      for (let pixel = 0; pixel < pixels; pixel++) {
        const level = levels[from + pixel * layerCount + layer]!;
        out[first + pixel] = (level + 1) >> 1;
        out[second + pixel] = level >> 1;
      }
    }
  };
}

/** 127 greys from a 64-level driver: two subframes, at most one code apart so that they do not flicker. */
export const pamPwm: Scheme = {
  number: 2,
  bits: 8,
  codeVolts: (panel) => [0, ...panel.volts.codes!],
  waveform: (_, level) => Uint8Array.of(Math.ceil(level / 2), Math.floor(level / 2)),
  fastEncoder,
};
