import type { Frame } from '../model/frame.js';
import type { Panel } from '../model/panel.js';
import type { Wall } from '../model/wall.js';
import { pixelFormat } from '../wall/channels.js';
import { lookUp } from './lut.js';

/** `[component][level]`: the lowest 8-bit value whose entry in the LUT reaches each drive level. */
function valuesOfLevels({ layers }: Panel): Uint8Array {
  const values = new Uint8Array(3 * 256);
  for (let component = 0; component < 3; component++) {
    const { lut } = layers[component % layers.length]!;
    for (let level = 0, value = 0; level < 256; level++) {
      while (value < 255 && lookUp(lut, value) < level) value++;
      values[component * 256 + level] = value;
    }
  }
  return values;
}

/** A frame's picture under a master, as the bytes of `ModulePixels`. Channels with no data are black. */
export function frameColours({ modules, panel, patch, slotOf }: Wall, frame: Frame, gain: number): Uint8Array {
  const { offsets, inverted, direct } = pixelFormat(patch.mode, patch.colourOrder, panel.layers.length);
  const pixels = panel.width * panel.height;
  const rgb = new Uint8Array(slotOf.length * 3);
  const byPanel = new Map<Panel, Uint8Array>();
  for (const [index, module] of modules.entries()) {
    if (direct && !byPanel.has(module.panel)) byPanel.set(module.panel, valuesOfLevels(module.panel));
    const values = byPanel.get(module.panel);
    for (let pixel = index * pixels; pixel < (index + 1) * pixels; pixel++) {
      for (let component = 0; component < 3; component++) {
        const slot = slotOf[pixel]! + offsets[component]!;
        if (!frame.known[slot]) continue;
        const value = Math.round((inverted ? 255 - frame.values[slot]! : frame.values[slot]!) * gain);
        rgb[pixel * 3 + component] = values ? values[component * 256 + value]! : value;
      }
    }
  }
  return rgb;
}
