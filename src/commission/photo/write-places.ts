import { dirname, resolve, sep } from 'node:path';
import { encodeLike } from '../../files/encode-like.js';
import { readInputFile } from '../../files/read.js';
import { decodeText } from '../../files/text.js';
import type { Placement, Wall } from '../../model/wall.js';
import { MAX_PROFILE_BYTES } from '../../profile/source.js';
import { parseWall } from '../../profile/wall.js';
import { editProfile, setKeys } from '../../store/edits/edit-profile.js';
import type { Keys } from '../../store/edits/values.js';
import { relinked } from '../../store/relink.js';
import { withEveryPlace } from '../../wall/empty-places.js';
import { everyPlace } from './every-place.js';

const withSlashes = (path: string): string => resolve(path).replaceAll(sep, '/');

/** The profile's bytes, with paths that lead to the same files from `out`. */
function movedTo(out: string, { files, media = [] }: Wall, bytes: Uint8Array): Uint8Array {
  const file = resolve(files[0]!);
  if (dirname(file) === dirname(resolve(out))) return bytes;
  const names = new Map([...files, ...media].map((path) => [resolve(path), withSlashes(path)]));
  return relinked(file, bytes, names.set(file, withSlashes(out)));
}

/**
 * A wall's profile to save at `out`, with its modules where they were found. Its other keys and comments stay. A module
 * that was not found is an empty place: left out, it would give its channels to the next.
 */
export function wallWithPlaces(wall: Wall, found: readonly Placement[], out: string): Uint8Array {
  const all = everyPlace(wall.panel, withEveryPlace(wall).modules, found);
  const places = new Map(all.map((place) => [place.address, place]));
  const filled = new Set(found.map(({ address }) => address));
  const bytes = readInputFile(wall.files[0]!, MAX_PROFILE_BYTES);
  const edited = editProfile(decodeText(bytes), (profile) => {
    const entries = (profile.modules as Keys[] | undefined) ?? all.map(({ address }): Keys => ({ address }));
    delete profile.grid;
    profile.modules = entries.map((entry) => {
      const { address, x, y, rotate, flip } = places.get(Number(entry.address))!;
      return setKeys(entry, {
        x,
        y,
        rotate: rotate === 0 ? undefined : rotate,
        flip: flip || undefined,
        empty: !filled.has(address) || undefined,
      });
    });
  });
  const moved = movedTo(out, wall, encodeLike(bytes, edited));
  // Throws if another key, such as a map of channels, does not suit the new places.
  parseWall(decodeText(moved), out);
  return moved;
}
