import { NO_PIXEL } from '../fixtures.js';

/** Two cells whose pixels share a channel, and the first channel that they share. */
export function findClash(
  channels: Int32Array,
  channelsPerPixel: number,
): { cells: readonly [number, number]; channel: number } | undefined {
  const sorted = channels.filter((channel) => channel !== NO_PIXEL).sort();
  const rank = sorted.findIndex((channel, index) => index > 0 && channel < sorted[index - 1]! + channelsPerPixel);
  if (rank < 0) return undefined;
  return { cells: [channels.indexOf(sorted[rank - 1]!), channels.lastIndexOf(sorted[rank]!)], channel: sorted[rank]! };
}

/** Such as `1,0 and 0,1`. */
export const cellsText = (cells: readonly number[], width: number): string =>
  cells.map((cell) => `${cell % width},${Math.floor(cell / width)}`).join(' and ');
