// Keeps each place on the channels that it was saved with, whichever module hangs there.
import { dimmerRuns } from '../../model/wall.js';
import { absoluteChannel, channelOfSlot, splitChannel } from '../../wall/channels.js';
import { FixturePacker, streamStart, type OwnPatch } from '../../wall/layouts.js';
import type { Cell } from './plan.js';
import type { SavedWall } from './saved-wall.js';

/**
 * For places in position order, the own patch that each needs in the `modules` or `stream` layout. A new place takes
 * the channels that the layout gives it if they are free, or else goes at the end.
 */
export function keptChannels(places: readonly (Cell & { readonly address: number })[], saved: SavedWall): OwnPatch[] {
  const { panel, channelsPerPixel, patch } = saved.wall;
  const footprint = panel.width * panel.height * channelsPerPixel;
  const isStream = patch.layout === 'stream';
  const following = (start: number): number => {
    const alone = new FixturePacker(footprint, patch);
    alone.take(start);
    return isStream ? start + footprint : alone.next;
  };
  const wanted = places.map((cell) => {
    const place = saved.placeAt(cell);
    return place && absoluteChannel(place.universe, place.channel);
  });
  const used = wanted.filter((start) => start !== undefined);
  const dimmers = dimmerRuns(saved.wall).map(({ slot, length }) => ({ from: channelOfSlot(saved.wall, slot), length }));
  const isFree = (start: number): boolean =>
    used.every((other) => Math.abs(other - start) >= footprint) &&
    dimmers.every(({ from, length }) => from >= start + footprint || start >= from + length);
  const firstFree = (start: number): number => (isFree(start) ? start : firstFree(following(start)));
  const packer = new FixturePacker(footprint, patch);
  return places.map(({ address }, index) => {
    const usual = isStream ? streamStart({ address }, footprint, patch.channel) : packer.next;
    const start =
      wanted[index] ?? (isFree(usual) ? usual : firstFree(following(used.length > 0 ? Math.max(...used) : usual)));
    if (wanted[index] === undefined) used.push(start);
    packer.take(start);
    return start === usual ? {} : splitChannel(start);
  });
}
