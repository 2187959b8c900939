import { luma, type AnyPicture } from '../common/picture.js';
import { CONTROL_CHANNELS, type ControlValues } from '../model/control.js';
import { hasPixelChannels, UNIVERSE_SIZE, type Wall } from '../model/wall.js';
import { pixelFormat } from './channels.js';
import { forEachWallPixel } from './geometry.js';
import { deskSize } from './layouts.js';

/** The wall's universes end to end, with its dimmers at full, its control fixture as given or at rest, and 0 elsewhere. */
export function controlSlots(wall: Wall, values: Partial<ControlValues> = {}): Uint8Array {
  const slots = new Uint8Array(wall.universes.length * UNIVERSE_SIZE);
  if (wall.masterSlot !== undefined) slots[wall.masterSlot] = 255;
  if (wall.controlSlot !== undefined)
    slots.set(
      CONTROL_CHANNELS.map(({ key, rest }) => values[key] ?? rest),
      wall.controlSlot,
    );
  return slots;
}

/** For each of the desk's pixels, the mean of the wall's that it covers. */
function meansOf(wall: Wall, rgb: AnyPicture['rgb'], scale: number): Float64Array {
  const { width, height } = deskSize(wall);
  const sums = new Float64Array(width * height * 3);
  const counts = new Uint32Array(width * height);
  forEachWallPixel(wall.modules, wall.panel, (_, x, y) => {
    const cell = Math.floor(y / scale) * width + Math.floor(x / scale);
    counts[cell]!++;
    for (let at = 0; at < 3; at++) sums[cell * 3 + at]! += rgb[(y * wall.width + x) * 3 + at]!;
  });
  return sums.map((sum, at) => Math.round(sum / counts[Math.floor(at / 3)]!));
}

/**
 * The channels that a console would send to show a picture of the wall's size: its universes end to end.
 * In `direct` mode the picture's bytes are the drive levels.
 */
export function encodePicture(wall: Wall, picture: AnyPicture): Uint8Array {
  const { panel, patch } = wall;
  const slots = controlSlots(wall);
  if (!hasPixelChannels(wall)) return slots;
  const { scale = 1 } = patch;
  const { width } = deskSize(wall);
  const rgb = scale > 1 ? meansOf(wall, picture.rgb, scale) : picture.rgb;
  const { components, depth, offsets, inverted } = pixelFormat(patch.mode, patch.colourOrder, panel.layers.length);
  const range = (depth === 2 ? 65535 : 255) / (picture.rgb instanceof Uint16Array ? 65535 : 255);
  const put = (slot: number, sample: number): void => {
    const value = Math.round(sample * range) ^ (inverted ? 0xffff : 0);
    if (depth === 2) slots[slot] = value >> 8;
    slots[slot + depth - 1] = value;
  };
  forEachWallPixel(wall.modules, panel, (pixel, x, y) => {
    const [slot, at] = [wall.slotOf[pixel]!, (Math.floor(y / scale) * width + Math.floor(x / scale)) * 3];
    if (components === 1) put(slot, luma(rgb[at]!, rgb[at + 1]!, rgb[at + 2]!));
    else for (let component = 0; component < 3; component++) put(slot + offsets[component]!, rgb[at + component]!);
  });
  return slots;
}
