import { InputError } from '../common/errors.js';
import { readPicture } from '../files/pictures/read.js';
import type { IdleRequest, Wall } from '../model/wall.js';
import type { Size } from '../wall/geometry.js';

export type IdlePicture = Pick<Wall, 'idle' | 'unreadIdle'>;

/** The idle picture at the wall's size, or why it cannot be read. */
export function readIdlePicture(request: IdleRequest, size: Size): IdlePicture {
  const { file, afterMs, fadeMs, fitting } = request;
  try {
    const picture = readPicture(file, size, fitting);
    const frames = picture.frames.map(({ picture: { rgb }, durationMs }) => ({
      rgb: rgb instanceof Uint8Array ? rgb : new Uint8Array(rgb.length).map((_, at) => rgb[at]! >> 8),
      ms: durationMs || Infinity,
    }));
    return { idle: { file, afterMs, fadeMs, frames, warning: picture.warning }, unreadIdle: undefined };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { idle: undefined, unreadIdle: { ...request, cause: error.message } };
  }
}
