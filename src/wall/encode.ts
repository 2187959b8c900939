import { luma, type AnyPicture } from '../common/picture.js';
import { UNIVERSE_SIZE, type Wall } from '../model/wall.js';
import { pixelFormat } from './channels.js';
import { forEachWallPixel } from './geometry.js';

/**
 * The channels that a console would send to show a picture of the wall's size: its universes end to end.
 * In `direct` mode the picture's bytes are the drive levels.
 */
export function encodePicture(wall: Wall, { rgb }: AnyPicture): Uint8Array {
  const { panel, patch } = wall;
  const { components, depth, offsets, inverted } = pixelFormat(patch.mode, patch.colourOrder, panel.layers.length);
  const slots = new Uint8Array(wall.universes.length * UNIVERSE_SIZE);
  const scale = (depth === 2 ? 65535 : 255) / (rgb instanceof Uint16Array ? 65535 : 255);
  const put = (slot: number, sample: number): void => {
    const value = Math.round(sample * scale) ^ (inverted ? 0xffff : 0);
    if (depth === 2) slots[slot] = value >> 8;
    slots[slot + depth - 1] = value;
  };
  forEachWallPixel(wall.modules, panel, (pixel, x, y) => {
    const [slot, at] = [wall.slotOf[pixel]!, (y * wall.width + x) * 3];
    if (components === 1) put(slot, luma(rgb[at]!, rgb[at + 1]!, rgb[at + 2]!));
    else for (let component = 0; component < 3; component++) put(slot + offsets[component]!, rgb[at + component]!);
  });
  if (wall.masterSlot !== undefined) slots[wall.masterSlot] = 255;
  return slots;
}
