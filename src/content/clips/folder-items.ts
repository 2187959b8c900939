import { join } from 'node:path';
import { causeOf } from '../../common/errors.js';
import { runSteps, waitFor, type Steps } from '../../common/steps.js';
import type { FolderContent, PlaylistItem } from '../../model/clip.js';
import type { AnyDecoders } from '../playback/decoders.js';
import type { NextItem } from './playlist-run.js';

/**
 * A folder's files in turn. It is listed again for each, so a new file plays as soon as its place comes. `onListed` is
 * given their paths, or why there are none.
 */
export function folderItems(
  folder: FolderContent,
  decoders: AnyDecoders,
  onListed: (paths: readonly string[], fault: string | undefined) => void,
): NextItem {
  const { path, fit, background, forMs, fadeMs } = folder;
  let last: string | undefined;
  function* next(): Steps<PlaylistItem | undefined> {
    try {
      const { names, after } = yield* waitFor(decoders.listFolder(path, last));
      const paths = names.map((name) => join(path, name));
      onListed(paths, names.length === 0 ? `${path}: the folder has no files` : undefined);
      last = after;
    } catch (error) {
      onListed([], causeOf(error));
      last = undefined;
    }
    return last === undefined
      ? undefined
      : { content: { kind: 'file', path: join(path, last), fit, background }, forMs, fadeMs };
  }
  return () => runSteps(next());
}
