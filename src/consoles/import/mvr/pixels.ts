import { describePixel, type HeadPixel } from '../pixel.js';
import type { Description } from './gdtf.js';
import { labelOf, type SceneFixture } from './scene.js';
import type { Vector } from './space.js';
import { isFlat, type View } from './view.js';

export interface PatchedFixture extends SceneFixture {
  readonly address: number;
  readonly description?: Description;
}

/** Calls `visit` for each pixel, with its fixture's index and its first channel counted from 0. */
export type PixelWalk = (visit: (fixture: number, x: number, y: number, channel: number) => void) => void;

export interface ScenePixels {
  readonly walk: PixelWalk;
  readonly format: HeadPixel;
  /** What was assumed or passed over, to be said if this reading is used. */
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

export function refuseDepth([first]: readonly PatchedFixture[], places: readonly Vector[], { away }: View): void {
  if (!isFlat(places, away))
    throw first!.element.error('the fixtures do not make one flat wall. Choose the wall alone with --group.');
}
