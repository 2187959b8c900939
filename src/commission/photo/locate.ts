// From a photo of the pattern `codes` to each module's place: search for codes, then arrange what was read.
import type { GreyPicture } from '../../common/picture.js';
import { requireRoomForCode } from '../../wall/codes.js';
import { arrange, fromTopLeft } from './arrange.js';
import type { Located } from './findings.js';
import { GreyPhoto } from './grey-photo.js';
import { searchPhoto, type CodedWall } from './search.js';
import { isLeaning, shortfallOf } from './shortfall.js';
import { outlineOf } from './sightings.js';

/** Fewer than one random window in 10^14 is this near to a given code. */
const MOST_WRONG_CELLS = 3;

export function locate(picture: GreyPicture, wall: CodedWall): Located {
  const { panel, addresses } = wall;
  requireRoomForCode(panel);
  const photo = new GreyPhoto(picture);
  const sightings = searchPhoto(photo, wall, MOST_WRONG_CELLS);
  const group = arrange(panel, sightings);
  const leans = isLeaning(sightings.all);
  // One module of many has nothing to be placed against.
  if (leans || (group.size === 1 && addresses.length > 1)) group.clear();
  return {
    width: photo.width,
    height: photo.height,
    modules: fromTopLeft([...group.values()]),
    outlines: sightings.all.map((each) => ({
      address: each.address,
      corners: outlineOf(panel, each),
      isPlaced: group.has(each),
    })),
    shortfall: group.size === addresses.length ? null : leans ? 'leaning' : shortfallOf(photo, sightings.all),
  };
}
