import { readdirSync } from 'node:fs';
import { causeOf } from '../common/errors.js';
import { inspectFile } from '../files/inspect.js';
import { findFfmpeg, needsFfmpeg } from '../files/video/ffmpeg.js';
import { partsOf, type ClipContent } from '../model/clip.js';
import type { Wall } from '../model/wall.js';

function problemOf(part: ClipContent): string | undefined {
  try {
    if (part.kind === 'file') return inspectFile(part.path).warning;
    if (part.kind === 'feed' && !findFfmpeg()) throw needsFfmpeg(undefined, { name: 'a feed' });
    if (part.kind === 'folder') readdirSync(part.path);
    return undefined;
  } catch (error) {
    return part.kind === 'folder' ? `${part.path}: cannot read it: ${causeOf(error)}` : causeOf(error);
  }
}

/** What is wrong with the files of a wall's clips and idle picture. A clip's file never stops a wall from loading. */
export function clipFileWarnings({ clips, idle }: Wall): string[] {
  const ofClips = clips.flatMap((clip) =>
    partsOf(clip).flatMap((part) => {
      const problem = problemOf(part);
      return problem === undefined ? [] : `Clip "${clip.name}": ${problem}`;
    }),
  );
  return [...new Set(ofClips)].concat((idle && problemOf({ kind: 'file', path: idle.file })) ?? []);
}
