import { counted } from '../../../common/text.js';
import type { Panel } from '../../../model/panel.js';
import type { Description } from './gdtf.js';
import { snap, touchingPitch } from './grid.js';
import { refuseDepth, refuseMixedFormats, type PatchedFixture, type PixelWalk, type ScenePixels } from './pixels.js';
import { addressOf, labelOf } from './scene.js';
import { placed, unit } from './space.js';
import { seen, viewAlong, viewOfPlaces } from './view.js';

/** Each described pixel costs far more memory than a stand-in's does. */
const MAX_DESCRIBED_PIXELS = 1_100_000;
const ONE_PIXEL = { width: 1, height: 1 };

/** The pixels where each fixture's GDTF puts them, seen from the side that the fixtures shine to. */
export function describedPixels(fixtures: readonly PatchedFixture[], panel: Panel, withoutGaps: boolean): ScenePixels {
  const pixelsOf = (index: number): Description['pixels'] => fixtures[index]!.description!.pixels;
  if (fixtures.reduce((sum, _, index) => sum + pixelsOf(index).length, 0) > MAX_DESCRIBED_PIXELS)
    throw fixtures[0]!.element.error(
      `the fixtures have more than the limit of ${counted(MAX_DESCRIBED_PIXELS, 'pixel')}`,
    );
  refuseMixedFormats(fixtures, pixelsOf);
  const places = fixtures.flatMap(({ pose }, index) => pixelsOf(index).map(({ place }) => placed(pose, place)));
  const largest = fixtures.reduce(
    (best, _, index) => (pixelsOf(index).length > pixelsOf(best).length ? index : best),
    0,
  );
  const { pose, isOwn } = fixtures[largest]!;
  const areSingle = pixelsOf(largest).length === 1;
  const view = areSingle && !isOwn ? viewOfPlaces(places, unit(pose.z)) : viewAlong(unit(pose.z));
  refuseDepth(fixtures, places, view);

  const points = places.map((place) => seen(view, place));
  const own = pixelsOf(largest).map(({ place }) => seen(view, placed(pose, place)));
  const nearest = touchingPitch(areSingle ? points : own, ONE_PIXEL);
  const cells = snap(
    points,
    (areSingle && isOwn ? Math.min(nearest, panel.pitch) : nearest) || panel.pitch,
    withoutGaps,
  );
  const walk: PixelWalk = (visit) => {
    let next = 0;
    for (const [index, fixture] of fixtures.entries()) {
      const starts = new Map<number, number | undefined>();
      for (const { breakIndex, offset } of pixelsOf(index)) {
        const start = starts.get(breakIndex) ?? starts.set(breakIndex, addressOf(fixture, breakIndex)).get(breakIndex);
        if (start === undefined)
          throw fixture.element.error(
            `fixture ${labelOf(fixture)} has pixels on its address ${breakIndex + 1}, which is not patched`,
          );
        visit(index, ...cells[next++]!, start + offset);
      }
    }
  };
  const format = pixelsOf(0)[0]!;
  const warnings = [
    ...(format.hasOthers
      ? ['The pixels have other channels too, such as white or a dimmer. The wall ignores those.']
      : []),
    ...(withoutGaps ? ['The gaps between the pixels were left out, so that they make whole modules.'] : []),
  ];
  return { walk, format, assumptions: [], warnings };
}
