import { boardAddresses, type OutputSettings } from '../../model/wall.js';

/** Formula 10 of Zhang et al. 2022 gives each module 192 channels, and a universe has room for two. */
export const DMX_MODULE_CHANNELS = 192;
export const MODULES_PER_UNIVERSE = 2;

/** Each module's position on a DMX output, from 0. Its universe and its channel follow from that. */
export function dmxPositions(settings: OutputSettings): readonly number[] {
  return settings.firstAddress === undefined ? [...settings.addresses.keys()] : boardAddresses(settings);
}

export const universeOf = (position: number): number => Math.floor(position / MODULES_PER_UNIVERSE);

/** The universes that an output fills, counted from its target's own. */
export function dmxUniverseSpan(settings: OutputSettings): { first: number; last: number } {
  const positions = dmxPositions(settings);
  return { first: universeOf(positions[0] ?? 0), last: universeOf(positions.at(-1) ?? 0) };
}
