import type { Panel } from '../../model/panel.js';
import { arrowPicture } from '../../wall/marks.js';

const MOST_ACROSS = 32;

/** The arrow as an upright module shows it, made small enough to send: a CSS colour for each pixel, row by row. */
export function arrowOf(panel: Panel): string[][] {
  const { width, height } = panel;
  const rgb = Buffer.from(arrowPicture(panel).rgb);
  const step = Math.max(1, width / MOST_ACROSS, height / MOST_ACROSS);
  const samples = (length: number): number[] =>
    Array.from({ length: Math.max(1, Math.floor(length / step)) }, (_, index) =>
      Math.min(length - 1, Math.floor((index + 0.5) * step)),
    );
  const colourAt = (at: number): string => `#${rgb.toString('hex', at * 3, at * 3 + 3)}`;
  return samples(height).map((y) => samples(width).map((x) => colourAt(y * width + x)));
}
