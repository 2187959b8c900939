import { getOrAdd } from '../../../common/maps.js';
import { counted } from '../../../common/text.js';
import type { Panel } from '../../../model/panel.js';
import { MAX_MODULES, MAX_PIXELS } from '../../../model/wall.js';
import { describePixel, type HeadPixel } from '../pixel.js';
import type { DescribedPixel, Description } from './gdtf.js';
import { addressOf, labelOf, type SceneFixture } from './scene.js';

export interface PatchedFixture extends SceneFixture {
  readonly address: number;
  readonly description?: Description;
}

export interface ScenePixels {
  /** Calls `visit` for each pixel, with its fixture's index and its first channel counted from 0. */
  readonly walk: (visit: (fixture: number, x: number, y: number, channel: number) => void) => void;
  readonly format: HeadPixel;
  /** Reported only if this way of placing the pixels is the one that is used. */
  readonly assumptions: readonly string[];
  readonly warnings: readonly string[];
}

export function refuseMixedFormats(
  fixtures: readonly PatchedFixture[],
  formatsOf: (index: number) => readonly HeadPixel[],
): void {
  const first = describePixel(formatsOf(0)[0]!);
  for (const [index, fixture] of fixtures.entries()) {
    const other = formatsOf(index).find((format) => describePixel(format) !== first);
    if (other)
      throw fixture.element.error(
        `fixture ${labelOf(fixture)} has a pixel that is ${describePixel(other)}, but ${labelOf(fixtures[0]!)} starts with ${first}. A wall has one mode and colour order.`,
      );
  }
}

export function refuseTooMany([first]: readonly PatchedFixture[], pixels: number, { width, height }: Panel): void {
  if (pixels > Math.min(MAX_PIXELS, MAX_MODULES * width * height))
    throw first!.element.error(
      `the fixtures make more than the limit of ${counted(MAX_MODULES, 'module')} or ${counted(MAX_PIXELS, 'pixel')}`,
    );
}

/** The first channel of each of a fixture's pixels, counted from 0 across the scene's universes. */
export function channelsOf(
  fixture: PatchedFixture,
  pixels: readonly Pick<DescribedPixel, 'breakIndex' | 'offset'>[],
): number[] {
  const starts = new Map<number, number | undefined>();
  return pixels.map(({ breakIndex, offset }) => {
    const start = getOrAdd(starts, breakIndex, () => addressOf(fixture, breakIndex));
    if (start !== undefined) return start + offset;
    throw fixture.element.error(
      `fixture ${labelOf(fixture)} has pixels on its address ${breakIndex + 1}, which is not patched`,
    );
  });
}
