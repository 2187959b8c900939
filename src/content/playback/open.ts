import { InputError } from '../../common/errors.js';
import type { Notify } from '../../common/notice.js';
import { checkFitting, type Fitting } from '../../common/picture-fit.js';
import { PackingError } from '../../files/inflate.js';
import { unusableFile } from '../../files/kind.js';
import { openFile, type OpenFile } from '../../files/open.js';
import { MAX_PICTURE_BYTES } from '../../files/pictures/read.js';
import { readInputFile } from '../../files/read.js';
import type { Wall } from '../../model/wall.js';
import type { Clip } from './clip.js';
import { pictureClip } from './picture-clip.js';
import { sequenceClip } from './sequence-clip.js';

export interface ClipOptions extends Fitting {
  readonly wall: Wall;
  readonly notify: Notify;
}

export const CLIP_KINDS = 'a PNG, JPEG or GIF picture or an .fseq sequence';

/** The picture or sequence in a file. Any other file is refused as not being what is `wanted`. */
export function openClip(
  path: string,
  options: ClipOptions,
  wanted = CLIP_KINDS,
  file: OpenFile = openFile(path),
): Clip {
  const { wall, notify } = options;
  try {
    checkFitting(options);
    const { kind, queue } = file;
    if (kind.id === 'fseq') return sequenceClip(path, file, wall, notify);
    if (kind.id !== 'png' && kind.id !== 'jpeg' && kind.id !== 'gif') throw unusableFile(path, kind, wanted);
    return pictureClip(path, readInputFile(path, MAX_PICTURE_BYTES, queue.pieces()), wall, options, notify);
  } catch (error) {
    file.queue.close();
    throw error instanceof PackingError ? new InputError(`${path}: the gzip file is ${error.fault}`) : error;
  }
}
