import type { Notify } from '../../common/notice.js';
import type { Fitting, Size } from '../../common/picture-fit.js';
import { decodePicture, type FittedPicture } from '../../files/pictures/read.js';
import { encodePicture } from '../../pipeline/wall/encode.js';
import { perWall, type Clip } from './clip.js';

const FITTED = {
  stretch: 'it is stretched to fit',
  contain: 'it is scaled to fit inside the wall',
  cover: 'it is scaled to cover the wall',
};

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
  let fitted = decode(firstSize);
  const fittedTo = (size: Size): FittedPicture =>
    isSameSize(fitted.frames[0]!.picture, size) ? fitted : (fitted = decode(size));
  const isStill = fitted.frames.length === 1;
  return {
    isStill,
    *frames() {
      for (const [index, { durationMs }] of fitted.frames.entries())
        yield {
          durationMs: isStill ? Infinity : durationMs,
          slots: perWall((wall) => encodePicture(wall, fittedTo(wall).frames[index]!.picture)),
        };
    },
    close: () => undefined,
  };
}
