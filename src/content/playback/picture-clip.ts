import type { Notify } from '../../common/notice.js';
import { checkFitting, fitPicture, type Fitting, type Size } from '../../common/picture-fit.js';
import { decodePicture, type FittedPicture } from '../../files/pictures/read.js';
import { encodePicture } from '../../wall/encode.js';
import { perWall, type Clip } from './clip.js';

const FITTED = {
  stretch: 'it is stretched to fit',
  contain: 'it is scaled to fit inside the wall',
  cover: 'it is scaled to cover the wall',
};

/** Decoding more than this again, when a reload changes the wall's size, would hold the show up. */
const MAX_PIXELS_DECODED_AGAIN = 250_000;

const isSameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;

/** A PNG, JPEG or GIF. One of another size than the wall is fitted to it, and that is said. */
export function pictureClip(path: string, bytes: Buffer, firstSize: Size, fitting: Fitting, notify: Notify): Clip {
  const decode = (size: Size): FittedPicture => {
    const decoded = decodePicture(path, bytes, size, fitting);
    const { original, warning } = decoded;
    if (warning !== undefined) notify({ level: 'warning', event: 'picture-partial', message: warning });
    if (!isSameSize(original, size)) {
      const message = `${path} is ${original.width}x${original.height} and the wall is ${size.width}x${size.height}, so ${FITTED[fitting.fit ?? 'stretch']}.`;
      notify({ level: 'warning', event: 'picture-resized', message });
    }
    return decoded;
  };
  const first = decode(firstSize);
  const isQuick = first.original.width * first.original.height * first.frames.length <= MAX_PIXELS_DECODED_AGAIN;
  const { fit, background } = checkFitting(fitting);
  const decodedFor = perWall((wall) => (isQuick && !isSameSize(wall, firstSize) ? decode(wall) : first));
  const isStill = first.frames.length === 1;
  return {
    isStill,
    *frames() {
      for (const [index, { durationMs }] of first.frames.entries())
        yield {
          durationMs: isStill ? Infinity : durationMs,
          slots: perWall((wall) =>
            encodePicture(wall, fitPicture(decodedFor(wall).frames[index]!.picture, wall, fit, background)),
          ),
        };
    },
    close: () => undefined,
  };
}
