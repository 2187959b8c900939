import { InputError } from '../../common/errors.js';
import type { Notify } from '../../common/notice.js';
import { checkFitting, type Fitting, type Size } from '../../common/picture-fit.js';
import type { AnyPicture } from '../../common/picture.js';
import { PackingError } from '../../files/inflate.js';
import { unusableFile } from '../../files/kind.js';
import { openFile, type OpenFile } from '../../files/open.js';
import { decodePicture, MAX_PICTURE_BYTES } from '../../files/pictures/read.js';
import { readInputFile } from '../../files/read.js';
import type { ChannelRange } from '../../files/sequence/header.js';
import { readSequence } from '../../files/sequence/read.js';

/** A picture, or a sequence's channels. It belongs to no patch, since a reload may change that before it is shown. */
export type ClipFrame =
  { readonly picture: AnyPicture } | { readonly channels: Uint8Array; readonly ranges: readonly ChannelRange[] };

/** A file of whole frames. */
export interface Clip {
  readonly kind: 'still' | 'animation' | 'sequence';
  /** From the start, each time it is called. A still lasts for ever. */
  frames(): Generator<{ readonly frame: ClipFrame; readonly durationMs: number }, void>;
  close(): void;
}

export interface ClipOptions extends Fitting {
  /** The wall's. */
  readonly size: Size;
  readonly notify: Notify;
}

export const CLIP_KINDS = 'a PNG, JPEG or GIF picture or an .fseq sequence';

const FITTED = {
  stretch: 'it is stretched to fit',
  contain: 'it is scaled to fit inside the wall',
  cover: 'it is scaled to cover the wall',
};

export const isSameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;

/** A PNG, JPEG or GIF. One of another size than the wall is fitted to it, and that is said. */
function pictureClip(path: string, bytes: Buffer, options: ClipOptions): Clip {
  const { size, notify, fit = 'stretch' } = options;
  const { frames, original, warning } = decodePicture(path, bytes, size, options);
  if (warning !== undefined) notify({ level: 'warning', event: 'picture-partial', message: warning });
  if (!isSameSize(original, size)) {
    const message = `${path} is ${original.width}x${original.height} and the wall is ${size.width}x${size.height}, so ${FITTED[fit]}.`;
    notify({ level: 'warning', event: 'picture-resized', message });
  }
  return {
    kind: frames.length === 1 ? 'still' : 'animation',
    *frames() {
      for (const { picture, durationMs } of frames)
        yield { frame: { picture }, durationMs: frames.length === 1 ? Infinity : durationMs };
    },
    close: () => undefined,
  };
}

/** An .fseq file. It is read a little at a time, so each later pass opens it again. */
function sequenceClip(path: string, opened: OpenFile): Clip {
  let file = opened;
  let sequence = readSequence(path, file);
  let isFresh = true;
  return {
    kind: 'sequence',
    *frames() {
      if (!isFresh) {
        file.queue.close();
        file = openFile(path);
        if (file.kind.id !== 'fseq') throw unusableFile(path, file.kind, 'an .fseq sequence');
        sequence = readSequence(path, file);
      }
      isFresh = false;
      // The copy leaves behind the block that the frame lies in, which would otherwise be posted to a thread with it.
      for (const stored of sequence.frames)
        yield { frame: { channels: new Uint8Array(stored), ranges: sequence.ranges }, durationMs: sequence.stepMs };
    },
    close: () => file.queue.close(),
  };
}

/** The picture or sequence in a file. Any other file is refused as not being what is `wanted`. */
export function openClip(path: string, options: ClipOptions, wanted = CLIP_KINDS, file = openFile(path)): Clip {
  try {
    checkFitting(options);
    const { kind, queue } = file;
    if (kind.id === 'fseq') return sequenceClip(path, file);
    if (kind.id !== 'png' && kind.id !== 'jpeg' && kind.id !== 'gif') throw unusableFile(path, kind, wanted);
    return pictureClip(path, readInputFile(path, MAX_PICTURE_BYTES, queue.pieces()), options);
  } catch (error) {
    file.queue.close();
    throw error instanceof PackingError ? new InputError(`${path}: the gzip file is ${error.fault}`) : error;
  }
}
