import { UNIVERSE_SIZE, type DdpRun, type InputSettings, type Wall } from '../model/wall.js';
import { pixelChannels } from './compile.js';
import { rasterPosition } from './layouts.js';

export type DdpTables = Pick<Wall, 'ddpRuns' | 'ddpPictureSlot'>;

type Patched = Pick<Wall, 'modules' | 'universes' | 'slotOf' | 'patch' | 'panel' | 'width' | 'height'> &
  Pick<Wall, 'channelsPerPixel'> & { readonly input: Pick<InputSettings, 'ddpOffset' | 'ddpLayout'> };

/** True if DDP, and a sequence, are a plain RGB picture of the wall's size. */
export const isDdpPlain = ({ patch, input }: Pick<Patched, 'patch' | 'input'>): boolean =>
  input.ddpLayout === 'raster' || patch.layout === 'none';

const NO_SLOT = -1;

function rising(numbers: Uint32Array): Uint32Array {
  for (let at = 1; at < numbers.length; at++) if (numbers[at]! < numbers[at - 1]!) return numbers.toSorted();
  return numbers;
}

/** For each place in DDP's row of pixels, the pixel's first slot, or NO_SLOT. */
function slotsInOrder(wall: Patched): Uint32Array | Int32Array {
  const { modules, panel, patch, slotOf, width, height } = wall;
  if (!isDdpPlain(wall) && patch.layout !== 'raster') return rising(slotOf);
  const order = isDdpPlain(wall) ? { snake: false } : patch;
  const positions = pixelChannels(modules, panel, (x, y) => rasterPosition(order, width, x, y));
  const slots = new Int32Array(width * height).fill(NO_SLOT);
  for (let pixel = 0; pixel < positions.length; pixel++) slots[positions[pixel]!] = slotOf[pixel]!;
  return slots;
}

/**
 * DDP carries pixels end to end, and is merged with the desks in their own channels. Where it is a plain picture and
 * those are not one plain RGB pixel for each of the wall's, it has slots of its own.
 */
export function compileDdp(wall: Patched): DdpTables {
  const { patch, input, channelsPerPixel: perPixel } = wall;
  const isAlike =
    patch.layout !== 'none' && patch.mode === 'rgb' && patch.colourOrder === 'rgb' && (patch.scale ?? 1) === 1;
  if (isDdpPlain(wall) && !isAlike) {
    const slot = wall.universes.length * UNIVERSE_SIZE;
    return { ddpPictureSlot: slot, ddpRuns: [{ offset: input.ddpOffset, slot, length: wall.width * wall.height * 3 }] };
  }
  const slots = slotsInOrder(wall);
  const ddpRuns: { -readonly [Key in keyof DdpRun]: number }[] = [];
  for (let position = 0, run = ddpRuns.at(-1); position < slots.length; position++) {
    const slot = slots[position]!;
    const offset = input.ddpOffset + position * perPixel;
    if (slot === NO_SLOT) continue;
    if (run && run.offset + run.length === offset && run.slot + run.length === slot) run.length += perPixel;
    else ddpRuns.push((run = { offset, slot, length: perPixel }));
  }
  return { ddpRuns };
}
