import type { Panel } from '../../../model/panel.js';
import { lineNumbers, touchingPitch } from './grid.js';
import { channelsOf, refuseMixedFormats, refuseTooMany, type PatchedFixture, type ScenePixels } from './pixels.js';
import { dot, placed, type Vector } from './space.js';
import { facingOf, isFlat, refuseDepth, seen, unrolled, viewAlong, viewOfPlaces, type Point } from './view.js';

const ONE_PIXEL = { width: 1, height: 1 };

const placesOf = ({ pose, description }: PatchedFixture): Vector[] =>
  description!.pixels.map(({ place }) => placed(pose, place));

/** The pixels where each fixture's GDTF puts them, with the gaps between them or without. */
export function describedPixels(
  fixtures: readonly PatchedFixture[],
  panel: Panel,
): (withoutGaps: boolean) => ScenePixels {
  const countOf = ({ description }: PatchedFixture): number => description!.pixels.length;
  const total = fixtures.reduce((sum, fixture) => sum + countOf(fixture), 0);
  refuseTooMany(fixtures, total, panel);
  refuseMixedFormats(fixtures, (index) => fixtures[index]!.description!.pixels);
  const largest = fixtures.reduce((best, fixture) => (countOf(fixture) > countOf(best) ? fixture : best));
  const areSingle = countOf(largest) === 1;
  const ownPlaces = placesOf(largest);
  const outline = [...ownPlaces, ...fixtures.filter((each) => each !== largest).map((each) => placesOf(each)[0]!)];
  // A fixture shines along its -Z, unless its pixels, or the wall, are drawn in another plane.
  const backwards = facingOf(fixtures);
  const shines = (!areSingle || largest.isOwn) && isFlat(ownPlaces, facingOf([largest])) && isFlat(outline, backwards);
  const view = shines ? viewAlong(backwards) : viewOfPlaces(outline, backwards);
  refuseDepth(fixtures, outline, view);

  const [across, down, depths] = [new Float64Array(total), new Float64Array(total), new Float64Array(total)];
  let next = 0;
  for (const fixture of fixtures) {
    for (const place of placesOf(fixture)) {
      [across[next], down[next]] = seen(view, place);
      depths[next++] = dot(place, view.away);
    }
  }
  const along = unrolled(across, depths);
  const ownView = shines ? viewAlong(facingOf([largest])) : view;
  const neighbours = areSingle
    ? Array.from(along, (x, at): Point => [x, down[at]!])
    : ownPlaces.map((place) => seen(ownView, place));
  const nearest = touchingPitch(neighbours, ONE_PIXEL);
  const pitch = (areSingle && largest.isOwn ? Math.min(nearest, panel.pitch) : nearest) || panel.pitch;
  const format = largest.description!.pixels[0]!;

  return (withoutGaps) => {
    const [columns, rows] = [lineNumbers(along, pitch, withoutGaps), lineNumbers(down, pitch, withoutGaps)];
    const walk: ScenePixels['walk'] = (visit) => {
      let pixel = 0;
      for (const [index, fixture] of fixtures.entries())
        for (const channel of channelsOf(fixture, fixture.description!.pixels))
          visit(index, columns[pixel]!, rows[pixel++]!, channel);
    };
    const warnings = withoutGaps ? ['The gaps between the pixels were left out, so that they make whole modules.'] : [];
    return { walk, format, assumptions: [], warnings };
  };
}
