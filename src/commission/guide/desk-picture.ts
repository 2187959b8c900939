import type { Wall } from '../../model/wall.js';
import { pixelFormat } from '../../wall/channels.js';
import type { ChannelAt } from '../../wall/layouts.js';
import type { SmallPicture } from './messages.js';

const LONGEST_SIDE = 96;

/** What the wall would show if its pixels took these channels. A large wall's picture is thinned. */
export function deskPicture(
  wall: Wall,
  channelAt: ChannelAt,
  levelOf: (channel: number) => number | undefined,
): SmallPicture {
  const step = Math.ceil(Math.max(wall.width, wall.height) / LONGEST_SIDE);
  const [width, height] = [Math.ceil(wall.width / step), Math.ceil(wall.height / step)];
  const { offsets, inverted } = pixelFormat(wall.patch.mode, wall.patch.colourOrder, wall.panel.layers.length);
  const rgb = Buffer.alloc(width * height * 3);
  for (const [index, place] of wall.modules.entries())
    for (let row = Math.ceil(place.y / step); row * step < place.y + place.height; row++)
      for (let column = Math.ceil(place.x / step); column * step < place.x + place.width; column++) {
        const channel = channelAt(column * step, row * step, index);
        for (const [colour, offset] of offsets.entries()) {
          const level = levelOf(channel + offset);
          if (level !== undefined) rgb[(row * width + column) * 3 + colour] = inverted ? 255 - level : level;
        }
      }
  return { width, height, rgb: rgb.toString('base64') };
}
