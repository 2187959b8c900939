import { InputError } from '../common/errors.js';
import { PackingError } from './inflate.js';
import { PLAYABLE_KINDS, unusableFile } from './kind.js';
import { openFile, refusePipe } from './open.js';
import { MAX_PICTURE_BYTES, openPicture } from './pictures/read.js';
import { readInputFile } from './read.js';
import { findFfmpeg, needsFfmpeg } from './video/ffmpeg.js';

export interface Inspection {
  /** Counted only in a PNG, JPEG or GIF. */
  readonly frames: number | null;
  /** What will not be shown of it, and why. */
  readonly warning?: string;
}

/** Looks over a file that is to be played, without decoding its pixels. Throws an InputError if it cannot be. */
export function inspectFile(path: string): Inspection {
  refusePipe(path);
  const { kind, queue } = openFile(path);
  try {
    if (kind.ffmpeg) return { frames: null, warning: findFfmpeg() ? undefined : needsFfmpeg(path, kind).message };
    if (kind.id === 'fseq' || kind.id === 'capture') return { frames: null };
    if (kind.id !== 'png' && kind.id !== 'jpeg' && kind.id !== 'gif') throw unusableFile(path, kind, PLAYABLE_KINDS);
    const bytes = readInputFile(path, MAX_PICTURE_BYTES, queue.pieces());
    const { frameCount, warning } = openPicture(path, bytes, { width: 1, height: 1 });
    return { frames: frameCount, warning };
  } catch (error) {
    throw error instanceof PackingError ? new InputError(`${path}: the gzip file is ${error.fault}`) : error;
  } finally {
    queue.close();
  }
}
